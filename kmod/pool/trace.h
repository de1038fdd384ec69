/* SPDX-License-Identifier: GPL-2.0-only */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM concds

#if !defined(_CONCDS_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define _CONCDS_TRACE_H

#include <linux/tracepoint.h>

#include "pool/pool.h"

TRACE_EVENT(concds_submit,
	    TP_PROTO(const struct concds_pool *pool,
		     const struct concds_work *work),
	    TP_ARGS(pool, work),
	    TP_STRUCT__entry(__field(unsigned int, pool)
			     __field(const void *, work)
			     __field(const void *, fn)),
	    TP_fast_assign(__entry->pool = pool->id;
			   __entry->work = work;
			   __entry->fn = work->fn;),
	    TP_printk("pool=%u work=%p fn=%ps", __entry->pool, __entry->work,
		      __entry->fn));

TRACE_EVENT(concds_cancel,
	    TP_PROTO(const struct concds_work *work),
	    TP_ARGS(work),
	    TP_STRUCT__entry(__field(const void *, work)
			     __field(const void *, fn)),
	    TP_fast_assign(__entry->work = work;
			   __entry->fn = work->fn;),
	    TP_printk("work=%p fn=%ps", __entry->work, __entry->fn));

/* The victim is named by its CPU, or -1 for a guest. */
TRACE_EVENT(concds_steal,
	    TP_PROTO(const struct concds_worker *victim, const void *fn),
	    TP_ARGS(victim, fn),
	    TP_STRUCT__entry(__field(unsigned int, pool)
			     __field(int, victim)
			     __field(const void *, fn)),
	    TP_fast_assign(__entry->pool = victim->pool->id;
			   __entry->victim = victim->home ?
					     victim->home->id : -1;
			   __entry->fn = fn;),
	    TP_printk("pool=%u victim=%d fn=%ps", __entry->pool,
		      __entry->victim, __entry->fn));

DECLARE_EVENT_CLASS(concds_worker,
		    TP_PROTO(const struct concds_worker *worker),
		    TP_ARGS(worker),
		    TP_STRUCT__entry(__field(unsigned int, pool)
				     __field(unsigned int, worker)),
		    TP_fast_assign(__entry->pool = worker->pool->id;
				   __entry->worker = worker->home->id;),
		    TP_printk("pool=%u worker=%u", __entry->pool,
			      __entry->worker));

DEFINE_EVENT(concds_worker, concds_sleep,
	     TP_PROTO(const struct concds_worker *worker), TP_ARGS(worker));

/* Fires in the waker. */
DEFINE_EVENT(concds_worker, concds_wake,
	     TP_PROTO(const struct concds_worker *worker), TP_ARGS(worker));

/* A spare gets its CPU's turn at the inboxes. */
DEFINE_EVENT(concds_worker, concds_takeover,
	     TP_PROTO(const struct concds_worker *worker), TP_ARGS(worker));

DEFINE_EVENT(concds_worker, concds_spare_start,
	     TP_PROTO(const struct concds_worker *worker), TP_ARGS(worker));

DEFINE_EVENT(concds_worker, concds_spare_retire,
	     TP_PROTO(const struct concds_worker *worker), TP_ARGS(worker));

#endif /* _CONCDS_TRACE_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH pool
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
