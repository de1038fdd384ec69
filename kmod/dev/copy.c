// SPDX-License-Identifier: GPL-2.0-only
/* Copies between the kernel and the caller's buffers. */
#include <linux/sizes.h>
#include <linux/uaccess.h>

#include <concds/job.h>

#include "dev/call.h"

#define MAX_STRUCT	SZ_1M
#define COPY_CHUNK	SZ_256K

int concds_bad_address(struct concds_call *call, const char *what)
{
	return concds_refuse(call->why, -EFAULT, "bad address for the %s",
			     what);
}

static int check_struct(struct concds_call *call, const char *what,
			struct concds_buf buf)
{
	if (buf.len > MAX_STRUCT)
		return concds_refuse(call->why, -E2BIG,
			"%llu bytes for the %s; the limit is %u", buf.len, what,
			MAX_STRUCT);
	if (buf.len && !access_ok(u64_to_user_ptr(buf.addr), buf.len))
		return concds_bad_address(call, what);
	return 0;
}

int concds_get_struct(struct concds_call *call, const char *what, void *to,
		      size_t size, struct concds_buf from)
{
	int err = check_struct(call, what, from);

	if (err)
		return err;
	if (!from.len)
		from.addr = 0;
	err = copy_struct_from_user(to, size, u64_to_user_ptr(from.addr),
				    from.len);
	if (err == -E2BIG)
		return concds_refuse(call->why, err,
			"only %zu bytes of the %s are known; the rest must be 0",
			size, what);
	return err ? concds_bad_address(call, what) : 0;
}

int concds_put_struct(struct concds_call *call, const char *what,
		      struct concds_buf to, const void *from, size_t size)
{
	int err = check_struct(call, what, to);

	size = min_t(u64, size, to.len);
	err = err ?: concds_put_array(call, what, to.addr, from, size);
	if (!err && size < to.len &&
	    clear_user(u64_to_user_ptr(to.addr + size), to.len - size))
		return concds_bad_address(call, what);
	return err;
}

int concds_get_array(struct concds_call *call, const char *what, void *to,
		     u64 from, size_t len)
{
	size_t done, chunk;

	for (done = 0; done < len; done += chunk) {
		chunk = min_t(size_t, len - done, COPY_CHUNK);
		if (copy_from_user(to + done, u64_to_user_ptr(from + done),
				   chunk))
			return concds_bad_address(call, what);
		if (concds_job_yield())
			return -EINTR;
	}
	return 0;
}

int concds_put_array(struct concds_call *call, const char *what, u64 to,
		     const void *from, size_t len)
{
	size_t done, chunk;

	for (done = 0; done < len; done += chunk) {
		chunk = min_t(size_t, len - done, COPY_CHUNK);
		if (copy_to_user(u64_to_user_ptr(to + done), from + done,
				 chunk))
			return concds_bad_address(call, what);
		if (concds_job_yield())
			return -EINTR;
	}
	return 0;
}
