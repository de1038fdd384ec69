// SPDX-License-Identifier: GPL-2.0-only
// xenium's Chase-Lev deque, with each of its arrays, timed as our deques are.
#include <cerrno>
#include <memory>
#include <stdexcept>
#include <xenium/chase_work_stealing_deque.hpp>

#include "peers.h"

namespace {

using growing = xenium::chase_work_stealing_deque<char>;
using fixed = xenium::chase_work_stealing_deque<
	char, xenium::policy::container<
		      xenium::detail::fixed_size_circular_array<char, 1 << 24>>>;

template <class Deque, bool steal> __s64 pass(Deque &deque, unsigned long count)
{
	__u64 start = local_clock(), sum = 0;
	char *item;

	for (unsigned long i = 0; i < count; i++)
		if (!deque.try_push(reinterpret_cast<char *>(i)))
			return -ENOMEM;
	while (steal ? deque.try_steal(item) : deque.try_pop(item))
		sum += reinterpret_cast<unsigned long>(item);
	return sum == count * (count - 1) / 2 ? local_clock() - start : -EILSEQ;
}

// Steals move the window through the array, so it takes two passes to touch.
template <class Deque, bool steal> __s64 time_pass(unsigned long count)
{
	auto deque = std::make_unique<Deque>();

	pass<Deque, steal>(*deque, count);
	if (steal)
		pass<Deque, steal>(*deque, count);
	return pass<Deque, steal>(*deque, count);
}

} // namespace

__s64 xenium_fixed(bench_sample *sample)
{
	return sample->variant ? time_pass<fixed, true>(sample->point) :
				 time_pass<fixed, false>(sample->point);
}

__s64 xenium_growing(bench_sample *sample)
{
	return sample->variant ? time_pass<growing, true>(sample->point) :
				 time_pass<growing, false>(sample->point);
}
