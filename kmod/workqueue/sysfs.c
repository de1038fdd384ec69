// SPDX-License-Identifier: GPL-2.0-only
/*
 * /sys/kernel/concds_workqueue has a folder for each queue that asks for one.
 */
#include <linux/kobject.h>
#include <linux/slab.h>
#include <linux/sysfs.h>

#include "workqueue/workqueue.h"

/* It may outlive its queue, but its files do not. */
struct concds_wq_kobject {
	struct kobject kobject;
	struct concds_workqueue_struct *wq;
};

static struct kobject *folder;

static struct concds_workqueue_struct *queue_of(struct kobject *kobject)
{
	return container_of(kobject, struct concds_wq_kobject, kobject)->wq;
}

static ssize_t per_cpu_show(struct kobject *kobject,
			    struct kobj_attribute *attribute, char *text)
{
	return sysfs_emit(text, "%d\n",
			  !(queue_of(kobject)->flags & CONCDS_WQ_UNBOUND));
}

static ssize_t max_active_show(struct kobject *kobject,
			       struct kobj_attribute *attribute, char *text)
{
	return sysfs_emit(text, "%d\n", queue_of(kobject)->max_active);
}

static ssize_t rescues_show(struct kobject *kobject,
			    struct kobj_attribute *attribute, char *text)
{
	return sysfs_emit(text, "%lu\n", concds_rescues(queue_of(kobject)));
}

static struct kobj_attribute per_cpu_attribute = __ATTR_RO(per_cpu);
static struct kobj_attribute max_active_attribute = __ATTR_RO(max_active);
static struct kobj_attribute rescues_attribute = __ATTR_RO(rescues);

static struct attribute *queue_attrs[] = {
	&per_cpu_attribute.attr,
	&max_active_attribute.attr,
	&rescues_attribute.attr,
	NULL
};
ATTRIBUTE_GROUPS(queue);

static void release(struct kobject *kobject)
{
	kfree(container_of(kobject, struct concds_wq_kobject, kobject));
}

static const struct kobj_type queue_type = {
	.release = release,
	.sysfs_ops = &kobj_sysfs_ops,
	.default_groups = queue_groups,
};

int concds_sysfs_add(struct concds_workqueue_struct *wq)
{
	struct concds_wq_kobject *shown = kzalloc(sizeof(*shown), GFP_KERNEL);
	int err;

	if (!shown)
		return -ENOMEM;
	shown->wq = wq;
	err = kobject_init_and_add(&shown->kobject, &queue_type, folder, "%s",
				   wq->name);
	if (err)
		kobject_put(&shown->kobject);
	else
		wq->kobject = &shown->kobject;
	return err;
}

void concds_sysfs_remove(struct concds_workqueue_struct *wq)
{
	kobject_del(wq->kobject);
	kobject_put(wq->kobject);
}

int concds_sysfs_init(void)
{
	folder = kobject_create_and_add("concds_workqueue", kernel_kobj);
	return folder ? 0 : -ENOMEM;
}

void concds_sysfs_exit(void)
{
	kobject_put(folder);
}
