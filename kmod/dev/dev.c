// SPDX-License-Identifier: GPL-2.0-only
/* The misc device and its open files. */
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "dev/dev.h"
#include "dev/job.h"
#include "dev/uring.h"
#include "lib/alloc.h"

/* The operations up to this one are the device's. */
#define DEVICE_OPS GENMASK(_IOC_NR(CONCDS_OP_CREATE), 0)

static int concds_open(struct inode *inode, struct file *filp)
{
	struct concds_quota *quota = concds_quota_create();
	struct concds_client *client;

	if (!quota)
		return -ENOMEM;
	client = concds_zalloc(sizeof(*client));
	if (!client) {
		concds_quota_put(quota);
		return -ENOMEM;
	}
	concds_file_init(&client->file, "device", DEVICE_OPS, quota);
	kref_init(&client->ref);
	INIT_LIST_HEAD(&client->shares);
	xa_init_flags(&client->jobs, XA_FLAGS_ALLOC | XA_FLAGS_ACCOUNT);
	/*
	 * Like jiffies, handles start near the wrap, so that every use tests
	 * it.
	 */
	client->next_handle = INT_MAX - 2;
	filp->private_data = &client->file;
	return nonseekable_open(inode, filp);
}

static int concds_flush(struct file *filp, fl_owner_t id)
{
	concds_jobs_flush(filp->private_data);
	return concds_waits_flush(filp, id);
}

static void free_client(struct kref *ref)
{
	struct concds_client *client = container_of(ref, typeof(*client), ref);

	concds_quota_put(client->file.quota);
	kfree(client);
}

void concds_client_put(struct concds_client *client)
{
	kref_put(&client->ref, free_client);
}

static int concds_release(struct inode *inode, struct file *filp)
{
	struct concds_client *client = to_client(filp->private_data);

	concds_jobs_release(&client->file);
	xa_destroy(&client->jobs);
	concds_client_put(client);
	return 0;
}

static const struct file_operations concds_fops = {
	.owner = THIS_MODULE,
	.open = concds_open,
	.flush = concds_flush,
	.release = concds_release,
	.unlocked_ioctl = concds_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.uring_cmd = concds_uring_cmd,
};

static struct miscdevice concds_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "concds",
	.fops = &concds_fops,
	.mode = 0600,
};

int concds_dev_init(void)
{
	int err = concds_uring_init();

	if (err)
		return err;
	err = concds_job_pools_init();
	if (err)
		goto exit_uring;
	err = misc_register(&concds_device);
	if (!err)
		return 0;

	concds_job_pools_exit();
exit_uring:
	concds_uring_exit();
	return err;
}

void concds_dev_exit(void)
{
	misc_deregister(&concds_device);
	concds_job_pools_exit();
	concds_uring_exit();
}
