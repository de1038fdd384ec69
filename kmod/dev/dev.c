// SPDX-License-Identifier: GPL-2.0-only
/* The misc device, its open files, and the ioctl transport. */
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "dev/dev.h"
#include "dev/job.h"
#include "dev/uring.h"

static int concds_open(struct inode *inode, struct file *filp)
{
	struct concds_file *file = kzalloc(sizeof(*file), GFP_KERNEL_ACCOUNT);

	if (!file)
		return -ENOMEM;
	xa_init_flags(&file->jobs, XA_FLAGS_ALLOC | XA_FLAGS_ACCOUNT);
	/* Like jiffies, handles wrap early, so that all use tests it. */
	file->next_handle = INT_MAX - 2;
	filp->private_data = file;
	return nonseekable_open(inode, filp);
}

static int concds_flush(struct file *filp, fl_owner_t id)
{
	concds_jobs_flush(filp->private_data);
	return 0;
}

static int concds_release(struct inode *inode, struct file *filp)
{
	struct concds_file *file = filp->private_data;

	concds_jobs_release(file);
	xa_destroy(&file->jobs);
	kfree(file);
	return 0;
}

static long concds_ioctl(struct file *filp, unsigned int op, unsigned long arg)
{
	struct concds_call call = {
		.file = filp->private_data,
		.caller = current,
	};

	return concds_dispatch(&call, op, (const void __user *)arg);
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
	int err = concds_register_own_types() ?: concds_uring_init();

	if (err)
		return err;
	err = misc_register(&concds_device);
	if (err)
		concds_uring_exit();
	return err;
}

void concds_dev_exit(void)
{
	misc_deregister(&concds_device);
	concds_uring_exit();
}
