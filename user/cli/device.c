// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <grp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "device.h"
#include "message.h"
#include "options.h"

static bool file_has(const char *path, const char *text)
{
	FILE *file = fopen(path, "r");
	char line[64];
	bool found;

	if (!file)
		return false;
	found = fgets(line, sizeof(line), file) && strstr(line, text);
	fclose(file);
	return found;
}

/* Secure Boot brings one of these about, depending on the distribution. */
static bool needs_signature(void)
{
	return file_has("/sys/module/module/parameters/sig_enforce", "Y") ||
	       file_has("/sys/kernel/security/lockdown", "[integrity]") ||
	       file_has("/sys/kernel/security/lockdown", "[confidentiality]");
}

static _Noreturn void explain_absence(void)
{
	if (!access("/sys/module/concds", F_OK))
		die("the module is loaded, but %s is missing; a container must be given the device",
		    CONCDS_DEVICE);
	if (needs_signature())
		die("the module is not loaded, and this kernel loads only signed ones; if 'sudo modprobe concds' is refused, 'sudo concds-key' says which key to enrol");
	die("the module is not loaded, so there is no %s; load it with 'sudo modprobe concds' or 'sudo insmod concds.ko', or try it in a VM with 'make run'",
	    CONCDS_DEVICE);
}

static _Noreturn void explain_denial(void)
{
	const struct group *group;
	struct stat status;

	if (stat(CONCDS_DEVICE, &status) || !access(CONCDS_DEVICE, R_OK | W_OK))
		die("a security policy, a container or a mount option forbids opening %s",
		    CONCDS_DEVICE);
	group = getgrgid(status.st_gid);
	if (group && status.st_gid && (status.st_mode & 0060) == 0060)
		die("permission denied: %s is for the group '%s'; join it and log in again, or use sudo",
		    CONCDS_DEVICE, group->gr_name);
	die("permission denied: %s has mode %04o and belongs to user %u; use sudo",
	    CONCDS_DEVICE, status.st_mode & 0777, status.st_uid);
}

static _Noreturn void explain(int err)
{
	const char *why = strdupa(concds_why());
	struct concds *probe;

	/* io_uring's refusals have the same numbers as the device's. */
	if (!concds_open(&probe, CONCDS_VIA_IOCTL))
		die("%s; try --via ioctl", why);
	if (err == -ENOENT || err == -ENODEV || err == -ENXIO)
		explain_absence();
	if (err == -EACCES || err == -EPERM)
		explain_denial();
	die("%s", why);
}

static const char *why_no_uring(int err)
{
	if (err == -EPERM)
		return "kernel.io_uring_disabled or seccomp forbids it";
	return strerror(-err);
}

struct concds *device(void)
{
	static struct concds *dev;
	int err;

	if (dev)
		return dev;
	err = concds_open(&dev, settings.via ?: CONCDS_VIA_URING);
	if (!err)
		return dev;
	if (settings.via || concds_open(&dev, CONCDS_VIA_IOCTL))
		explain(err);
	note("using ioctl, as io_uring is not available: %s",
	     why_no_uring(err));
	return dev;
}

void device_info(struct concds_info *info)
{
	if (concds_get_info(device(), info, sizeof(*info)))
		die("%s", concds_why());
}

const char **device_names(const char **names, unsigned int list)
{
	char (*found)[CONCDS_NAME_LEN] = NULL;
	int i, count, room = 0, length = 0;

	/* Another module may add a name between two calls. */
	while ((count = concds_get_names(device(), list, found, room)) > room) {
		room = count;
		found = must(reallocarray(found, room, sizeof(*found)));
	}
	if (count < 0)
		die("%s", concds_why());

	while (names && names[length])
		length++;
	names = must(reallocarray(names, length + count + 1, sizeof(*names)));
	for (i = 0; i < count; i++)
		names[length++] = found[i];
	names[length] = NULL;
	return names;
}

void die_without_bench_module(void)
{
	die("the benchmarks are a module of their own; load it with 'sudo modprobe concds_bench' or 'sudo insmod concds_bench.ko'");
}
