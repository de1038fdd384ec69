// SPDX-License-Identifier: GPL-2.0-only
/*
 * The job types on offer. A job holds a reference to its type's module until it
 * is freed, so unregistering has nothing to wait for.
 */
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/string.h>

#include "dev/registry.h"

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789_"

static DEFINE_MUTEX(offers_lock);
static unsigned int nr_offers;
static struct concds_offer offers[CONCDS_JOB_MAX_TYPES];

static struct concds_offer *find(const char *name)
{
	unsigned int i;

	lockdep_assert_held(&offers_lock);
	for (i = 0; i < nr_offers; i++)
		if (!strncmp(offers[i].type->name, name, CONCDS_NAME_LEN))
			return &offers[i];
	return NULL;
}

static bool is_valid(const struct concds_job_type *type)
{
	size_t len = strlen(type->name ?: "");

	return len && len < CONCDS_NAME_LEN &&
	       strspn(type->name, NAME_LETTERS) == len && type->run &&
	       type->inputs <= CONCDS_JOB_MAX_INPUTS;
}

int __concds_job_register(const struct concds_job_type *type,
			  struct module *module)
{
	int err = 0;

	if (!is_valid(type))
		return -EINVAL;
	mutex_lock(&offers_lock);
	if (find(type->name))
		err = -EEXIST;
	else if (nr_offers == ARRAY_SIZE(offers))
		err = -ENOSPC;
	else
		offers[nr_offers++] = (struct concds_offer){ type, module };
	mutex_unlock(&offers_lock);
	return err;
}
EXPORT_SYMBOL_GPL(__concds_job_register);

void concds_job_unregister(const struct concds_job_type *type)
{
	unsigned int i, kept = 0;

	mutex_lock(&offers_lock);
	for (i = 0; i < nr_offers; i++)
		if (offers[i].type != type)
			offers[kept++] = offers[i];
	nr_offers = kept;
	mutex_unlock(&offers_lock);
}
EXPORT_SYMBOL_GPL(concds_job_unregister);

/* A module whose init fails is freed whoever holds it, so wait for that. */
static bool hold(struct module *module)
{
#ifdef CONFIG_MODULES
	if (module && READ_ONCE(module->state) != MODULE_STATE_LIVE)
		return false;
#endif
	return try_module_get(module);
}

bool concds_offer_get(const char *name, struct concds_offer *offer)
{
	const struct concds_offer *found;

	mutex_lock(&offers_lock);
	found = find(name);
	if (found && hold(found->module))
		*offer = *found;
	else
		found = NULL;
	mutex_unlock(&offers_lock);
	return found;
}

bool concds_offer_name(unsigned int index, char name[CONCDS_NAME_LEN])
{
	bool found;

	mutex_lock(&offers_lock);
	found = index < nr_offers;
	if (found)
		strscpy(name, offers[index].type->name, CONCDS_NAME_LEN);
	mutex_unlock(&offers_lock);
	return found;
}
