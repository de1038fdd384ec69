// SPDX-License-Identifier: GPL-2.0-only
#include <crypto/hash.h>
#include <linux/err.h>
#include <linux/mm.h>
#include <linux/sizes.h>

#include "compat/hash.h"
#include "jobs/digest.h"
#include "lib/alloc.h"

/* The constants keep what the kernel lacks out of the module. */
#define HAVE_DRIVERS	IS_BUILTIN(CONFIG_CRYPTO_HASH)
#define HAVE_CRC32C	IS_BUILTIN(CONFIG_CRC32)
#define HAVE_SHA256	IS_BUILTIN(CONFIG_CRYPTO_LIB_SHA256)

/* Bytes between two pauses. A driver keeps preemption off meanwhile. */
#define STRIDE		((size_t)SZ_64K)

static_assert(CONCDS_SHA256_LEN == SHA256_DIGEST_SIZE);

/* Put the driver's name in @name, or return an error with its cause. */
int concds_digest_open(struct concds_digest *digest, struct concds_job *job,
		       bool is_crc, char *name, size_t name_size)
{
	const char *algorithm = is_crc ? "crc32c" : "sha256";
	struct crypto_shash *driver = NULL;

	/* Its pieces are joined by a built-in routine in any case. */
	if (is_crc && !HAVE_CRC32C)
		return concds_job_refuse(job, -EOPNOTSUPP,
					 "this kernel lacks CONFIG_CRC32=y");
	if (HAVE_DRIVERS && concds_has_headroom(PAGE_SIZE, GFP_MAY_FAIL))
		driver = crypto_alloc_shash(algorithm, 0, CRYPTO_NOLOAD);
	*digest = (struct concds_digest){ IS_ERR(driver) ? NULL : driver,
					  is_crc };
	if (!digest->driver && !is_crc && !HAVE_SHA256)
		return concds_job_refuse(job, -EOPNOTSUPP,
					 "this kernel lacks CONFIG_CRYPTO_LIB_SHA256=y");
	strscpy(name, digest->driver ? crypto_shash_driver_name(driver) :
				       "built-in", name_size);
	return 0;
}

void concds_digest_close(struct concds_digest *digest)
{
	if (HAVE_DRIVERS && digest->driver)
		crypto_free_shash(digest->driver);
}

/* Take the next stride off the data, and after that off the zeros. */
static size_t next_stride(const u8 **stride, const u8 **data, size_t *len,
			  size_t *zeros)
{
	size_t size = *len ? min(*len, STRIDE) : min(*zeros, PAGE_SIZE);

	*stride = *len ? *data : page_address(ZERO_PAGE(0));
	if (*len) {
		*data += size;
		*len -= size;
	} else {
		*zeros -= size;
	}
	return size;
}

/*
 * Digest @len bytes and then @zeros null bytes. @result gets a SHA-256 digest,
 * or a CRC as an __le32. Return 0, -ECANCELED or a driver's error.
 */
int concds_digest(const struct concds_digest *digest,
		  const struct concds_job_env *env, const u8 *data, size_t len,
		  size_t zeros, void *result)
{
	bool by_driver = HAVE_DRIVERS && digest->driver;
	SHASH_DESC_ON_STACK(desc, digest->driver);
	struct sha256_ctx sha;
	const u8 *stride;
	u32 crc = ~0;
	size_t size;
	int err = 0;

	desc->tfm = digest->driver;
	if (by_driver && len <= STRIDE && !zeros)
		return crypto_shash_digest(desc, data, len, result);
	if (by_driver)
		err = crypto_shash_init(desc);
	else if (HAVE_SHA256)
		sha256_init(&sha);

	while (!err && (size = next_stride(&stride, &data, &len, &zeros))) {
		if (by_driver)
			err = crypto_shash_update(desc, stride, size);
		else if (HAVE_CRC32C && digest->is_crc)
			crc = compat_crc32c(crc, stride, size);
		else if (HAVE_SHA256)
			sha256_update(&sha, stride, size);
		err = err ?: concds_job_stopped(env);
		cond_resched();
	}

	if (by_driver)
		return err ?: crypto_shash_final(desc, result);
	if (digest->is_crc)
		*(__le32 *)result = cpu_to_le32(~crc);
	else if (HAVE_SHA256)
		sha256_final(&sha, result);
	return err;
}
