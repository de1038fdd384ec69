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

$(OUT)/%.c.o: $(TOP)/%.c | $(OUT)/include
	@mkdir -p $(@D)
	$(CC) $(FLAGS) $(SHIM_FLAGS) -c -o $@ $<

$(OUT)/%.cpp.o: $(TOP)/%.cpp
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) -I$(TOP) -I$(TOP)/kmod -std=c++17 -DNDEBUG -fopenmp -c -o $@ $<

.PHONY: $(OUT)/include
$(OUT)/include:
	@shim/empty-headers $(TOP)/kmod $@

include checks.mk
include ../bench/bench.mk
include ../bench/scale/scale.mk

-include $(shell find $(OUT) -name '*.d' 2>/dev/null)
