// SPDX-License-Identifier: GPL-2.0-only
/*
 * The adapter. Relacy's own schedulers are not used: the exhaustive one puts no
 * bound on stale loads, and the random one switches too often to stall a thread.
 */
#include <relacy/base.hpp>
#include <relacy/context.hpp>
#include <relacy/context_base_impl.hpp>
#include <relacy/atomic.hpp>
#include <relacy/stdlib/condition_variable.hpp>
#include <relacy/stdlib/event.hpp>
#include <relacy/stdlib/mutex.hpp>
#include <relacy/stdlib/semaphore.hpp>
#include <relacy/var.hpp>

extern "C" {
#include "relacy.h"
}

namespace {

using thread_info = rl::thread_info<RELACY_THREADS>;

static_assert(RELACY_VERSIONS == rl::atomic_history_size);

rl::atomic_data_impl<RELACY_THREADS> locations[RELACY_LOCATIONS];
rl::aligned<thread_info> *threads;
unsigned int wanted;

thread_info &self()
{
	return *static_cast<thread_info *>(rl::ctx().threadx_);
}

rl::thread_info_base &ops()
{
	return self();
}

struct suite : rl::test_suite<suite, RELACY_THREADS> {
	void thread(unsigned int index)
	{
		if (!index)
			threads = static_cast<rl::aligned<thread_info> *>(&self());
		relacy_thread(index);
	}
};

struct obedient : rl::scheduler<obedient, rl::scheduler_thread_info, RELACY_THREADS> {
	using scheduler::scheduler;
	struct task_t {};

	rl::thread_id_t schedule_impl(rl::unpark_reason &, unsigned int)
	{
		bool finished = threads_[wanted].state_ != rl::thread_state_running;

		return finished ? running_threads[0] : wanted;
	}

	rl::thread_id_t iteration_begin_impl() { return wanted = 0; }
	bool iteration_end_impl() { return !relacy_again(); }
	unsigned int rand_impl(unsigned int, rl::sched_type) { return relacy_stale(); }
	rl::iteration_t iteration_count_impl() { return 1; }
	void get_state_impl(std::ostream &) {}
	void set_state_impl(std::istream &) {}
	void on_thread_block(rl::thread_id_t, bool) {}
};

} // namespace

void relacy_run(void)
{
	std::ostream nowhere(nullptr);
	rl::test_params params;

	params.progress_stream = &nowhere;
	params.execution_depth_limit = -1;
	if (rl::run_test<suite, obedient>(params, nowhere, false))
		abort();
}

void relacy_switch(unsigned int thread)
{
	wanted = thread;
	rl::ctx().sched();
}

void relacy_act_as(unsigned int thread)
{
	rl::ctx().threadx_ = &threads[thread];
}

unsigned long *relacy_clock(void)
{
	return self().acq_rel_order_;
}

void relacy_reset(unsigned int location)
{
	auto &data = locations[location];
	auto &first = data.history_[0];

	for (auto &version : data.history_)
		version.busy_ = false;
	data.current_index_ = RELACY_VERSIONS;
	first = {};
	first.busy_ = true;
	std::fill_n(first.first_seen_order_, RELACY_THREADS, -1);
}

unsigned int relacy_load(unsigned int location, bool acquire)
{
	return acquire ? ops().atomic_load_acquire(&locations[location]) :
			 ops().atomic_load_relaxed(&locations[location]);
}

unsigned int relacy_load_latest(unsigned int location)
{
	return ops().atomic_load_relaxed_rmw(&locations[location]);
}

unsigned int relacy_store(unsigned int location, bool release)
{
	auto &data = locations[location];
	unsigned int version = ops().atomic_store_relaxed(&data);

	/* Unlike in C++11, a store does not carry on its thread's last release. */
	std::copy_n(release ? self().acq_rel_order_ : self().release_fence_order_,
		    RELACY_THREADS, data.history_[version].acq_rel_order_);
	return version;
}

unsigned int relacy_rmw(unsigned int location, bool acquire, bool release)
{
	auto *data = &locations[location];
	bool aba;

	if (acquire)
		return ops().atomic_rmw_acquire(data, aba);
	return release ? ops().atomic_rmw_release(data, aba) :
			 ops().atomic_rmw_relaxed(data, aba);
}

void relacy_fence(bool acquire, bool release)
{
	if (acquire && release)
		self().atomic_thread_fence_seq_cst(rl::ctx().seq_cst_fence_order_);
	else if (acquire)
		self().atomic_thread_fence_acquire();
	else if (release)
		self().atomic_thread_fence_release();
}
