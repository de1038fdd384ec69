# SPDX-License-Identifier: GPL-2.0-only
# kmod/ in user space. Each FLAVOUR is a set of flags, and builds apart.
TOP := ../..
FLAVOUR ?= fast
WERROR ?= -Werror
OUT := $(TOP)/build/native/$(FLAVOUR)

# The kernel's dialect, for our code and for the peers alike.
FLAGS = -O2 -g -pthread -fno-strict-aliasing -fno-strict-overflow -fno-pie \
	-Wall $(WERROR) -MMD -MP $(FLAGS_$(FLAVOUR))
SHIM_FLAGS = -std=gnu11 -D_GNU_SOURCE -D_LGPL_SOURCE -include shim/kernel.h \
	-DCONFIG_CONCDS_COMPARISON \
	-I$(or $(BACKEND_$(FLAVOUR)),host) \
	-I$(OUT)/include -I$(TOP)/kmod/include -I$(TOP)/kmod -I$(TOP)
LIBS := -no-pie -lurcu-memb -lurcu-common -lm

# The objects of some sources, named from the top of the tree.
objects = $(patsubst $(TOP)/%,$(OUT)/%.o,$(wildcard $(addprefix $(TOP)/,$(1))))

KMOD := $(call objects,$(addsuffix /*.c,kmod/lib kmod/deque kmod/queue kmod/pool \
	kmod/parallel kmod/set kmod/sync user/native/shim user/native/host))
KMOD := $(filter-out %/debugfs.c.o,$(KMOD))

.PHONY: bench
bench: $(OUT)/bench

$(OUT)/bench: $(KMOD) $(call objects,kmod/bench/*.c user/native/bench/*.c \
		kmod/bench/queue/*.c user/native/bench/peers/*.c \
		$(addprefix kmod/jobs/,bfs.c formula.c levels.c sat.c search.c span.c) \
		user/cli/graph/*.c user/cli/papers/*.c \
		user/cli/measure/*.c user/native/bench/peers/*.cpp) \
		$(OUT)/kernel-sort.o
	$(CXX) $(FLAGS) -o $@ $^ $(LIBS) -ljson-c -ltbb -fopenmp

$(OUT)/%.c.o: $(TOP)/%.c | $(OUT)/include
	@mkdir -p $(@D)
	$(CC) $(FLAGS) $(SHIM_FLAGS) -c -o $@ $<

# The baseline is the kernel's own file, from the cache.
$(OUT)/kernel-sort.o: shim/lib_sort.h | $(OUT)/include
	source=$$($(TOP)/user/vm/kernel source) && \
	$(CC) $(FLAGS) $(SHIM_FLAGS) -include $< -c -o $@ "$$source/tree/lib/sort.c"

# So are ptr_ring and kfifo, less the part that copies for users and devices.
$(OUT)/kernel-rings.h: | $(OUT)/include
	source=$$($(TOP)/user/vm/kernel source) && \
	sed '/^#include/d; /^static .* kfifo_copy_from_user/,$$d' \
		"$$source"/tree/include/linux/ptr_ring.h \
		"$$source"/tree/include/linux/kfifo.h \
		"$$source"/tree/lib/kfifo.c >$@

LOCKED := $(OUT)/kmod/bench/queue/locked.c.o
$(LOCKED): $(OUT)/kernel-rings.h
$(LOCKED): SHIM_FLAGS += -include shim/lib_rings.h -include $(OUT)/kernel-rings.h

$(OUT)/kmod/bench/queue/rcq.c.o: SHIM_FLAGS += -include shim/wide_cas.h

# And the red-black tree.
$(OUT)/kernel-rbtree.h: | $(OUT)/include
	source=$$($(TOP)/user/vm/kernel source) && \
	sed '/^#include/d' \
		$(foreach part,_types.h .h _augmented.h,\
			"$$source"/tree/include/linux/rbtree$(part)) \
		"$$source"/tree/lib/rbtree.c >$@

SET := $(OUT)/kmod/bench/set.c.o
$(SET): $(OUT)/kernel-rbtree.h
$(SET): SHIM_FLAGS += -include shim/lib_rbtree.h -include $(OUT)/kernel-rbtree.h

$(OUT)/%.cpp.o: $(TOP)/%.cpp
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) -std=c++17 -DNDEBUG -fopenmp -c -o $@ $<

.PHONY: $(OUT)/include
$(OUT)/include:
	@shim/empty-headers $(TOP)/kmod $@

include checks.mk

-include $(shell find $(OUT) -name '*.d' 2>/dev/null)
