// SPDX-License-Identifier: GPL-2.0-only
/*
 * The registered job types. A job holds a reference to its type's module until
 * it is freed, so unregistering has nothing to wait for.
 */
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/string.h>

#include "dev/registry.h"

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789_"

static DEFINE_MUTEX(offers_lock);
static unsigned int nr_types;
static struct concds_type_ref types[CONCDS_JOB_MAX_TYPES];

static struct concds_type_ref *find(const char *name)
{
	unsigned int i;

	lockdep_assert_held(&offers_lock);
	for (i = 0; i < nr_types; i++)
		if (!strncmp(types[i].type->name, name, CONCDS_NAME_LEN))
			return &types[i];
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
	else if (nr_types == ARRAY_SIZE(types))
		err = -ENOSPC;
	else
		types[nr_types++] = (struct concds_type_ref){ type, module };
	mutex_unlock(&offers_lock);
	return err;
}
EXPORT_SYMBOL_GPL(__concds_job_register);

void concds_job_unregister(const struct concds_job_type *type)
{
	unsigned int i, kept = 0;

	mutex_lock(&offers_lock);
	for (i = 0; i < nr_types; i++)
		if (types[i].type != type)
			types[kept++] = types[i];
	nr_types = kept;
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

bool concds_registry_get(const char *name, struct concds_type_ref *ref)
{
	const struct concds_type_ref *found;

	mutex_lock(&offers_lock);
	found = find(name);
	if (found && hold(found->module))
		*ref = *found;
	else
		found = NULL;
	mutex_unlock(&offers_lock);
	return found;
}

bool concds_registry_name(unsigned int index, char name[CONCDS_NAME_LEN])
{
	bool found;

	mutex_lock(&offers_lock);
	found = index < nr_types;
	if (found)
		strscpy(name, types[index].type->name, CONCDS_NAME_LEN);
	mutex_unlock(&offers_lock);
	return found;
}
