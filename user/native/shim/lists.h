/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SHIM_LISTS_H
#define SHIM_LISTS_H

struct list_head {
	struct list_head *next, *prev;
};

#define LIST_HEAD(name) struct list_head name = { &(name), &(name) }

static inline void INIT_LIST_HEAD(struct list_head *head)
{
	*head = (struct list_head){ head, head };
}

static inline void list_add_tail(struct list_head *node, struct list_head *head)
{
	*node = (struct list_head){ .next = head, .prev = head->prev };
	head->prev->next = node;
	head->prev = node;
}

static inline void list_del(struct list_head *node)
{
	node->prev->next = node->next;
	node->next->prev = node->prev;
}

static inline void list_splice(struct list_head *list, struct list_head *head)
{
	if (list->next == list)
		return;
	list->prev->next = head->next;
	head->next->prev = list->prev;
	list->next->prev = head;
	head->next = list->next;
}

#define list_for_each_entry(item, head, member)				\
	for (struct list_head *_at = (head)->next;			\
	     _at != (head) &&						\
	     ((item) = container_of(_at, typeof(*(item)), member));	\
	     _at = _at->next)

#define list_add(node, head)	list_add_tail(node, (head)->next)
#define list_move(node, head)	(list_del(node), list_add(node, head))
#define list_empty(head)	((head)->next == (head))
#define list_last_entry(head, type, member) \
	container_of((head)->prev, type, member)
#define list_first_entry_or_null(head, type, member) \
	(list_empty(head) ? NULL : container_of((head)->next, type, member))

#define list_for_each_entry_safe(item, later, head, member)		\
	for (struct list_head *_at = (head)->next;			\
	     _at != (head) &&						\
	     ((item) = container_of(_at, typeof(*(item)), member),	\
	      (later) = container_of(_at->next, typeof(*(item)), member)); \
	     _at = &(later)->member)

static inline void list_add_tail_rcu(struct list_head *node,
				     struct list_head *head)
{
	*node = (struct list_head){ .next = head, .prev = head->prev };
	rcu_assign_pointer(head->prev->next, node);
	head->prev = node;
}

static inline void list_del_rcu(struct list_head *node)
{
	WRITE_ONCE(node->prev->next, node->next);
	node->next->prev = node->prev;
}

#define list_for_each_entry_rcu(item, head, member)			\
	for (struct list_head *_at = rcu_dereference((head)->next);	\
	     _at != (head) &&						\
	     ((item) = container_of(_at, typeof(*(item)), member));	\
	     _at = rcu_dereference(_at->next))

struct hlist_node {
	struct hlist_node *next, **pprev;
};

struct hlist_head {
	struct hlist_node *first;
};

#define hlist_empty(head) (!(head)->first)

#define hlist_for_each_entry(item, head, member)			\
	for (struct hlist_node *_at = (head)->first;			\
	     _at && ((item) = container_of(_at, typeof(*(item)), member)); \
	     _at = _at->next)

static inline void hlist_add_head(struct hlist_node *node,
				  struct hlist_head *head)
{
	*node = (struct hlist_node){ head->first, &head->first };
	if (node->next)
		node->next->pprev = &node->next;
	head->first = node;
}

static inline void hlist_del(struct hlist_node *node)
{
	*node->pprev = node->next;
	if (node->next)
		node->next->pprev = node->pprev;
}

struct llist_node {
	struct llist_node *next;
};

struct llist_head {
	struct llist_node *first;
};

#define llist_entry		container_of
#define llist_empty(head)	(!READ_ONCE((head)->first))
#define llist_del_all(head)	xchg(&(head)->first, NULL)

static inline void llist_add(struct llist_node *node, struct llist_head *head)
{
	struct llist_node *first = READ_ONCE(head->first);

	do {
		node->next = first;
	} while (!try_cmpxchg(&head->first, &first, node));
}

static inline struct llist_node *llist_reverse_order(struct llist_node *rest)
{
	struct llist_node *reversed = NULL;

	while (rest) {
		swap(rest->next, reversed);
		swap(rest, reversed);
	}
	return reversed;
}

#endif /* SHIM_LISTS_H */
