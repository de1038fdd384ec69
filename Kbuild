# SPDX-License-Identifier: GPL-2.0-only
# Each directory lists its own objects in a Kbuild.include.

# Outside a kernel tree nothing reads kmod/Kconfig. These are the defaults, and
# make's command line or environment sets the other options.
ifneq ($(KBUILD_EXTMOD),)
CONFIG_CONCDS := m
CONFIG_CONCDS_COMPARISON ?= y
CONFIG_CONCDS_DEV ?= y
CONFIG_CONCDS_JOBS ?= y
CONFIG_CONCDS_SETS ?= y
CONFIG_CONCDS_BENCH ?= m

# The dependencies that kmod/Kconfig states.
ifneq ($(CONFIG_CONCDS_DEV),y)
override CONFIG_CONCDS_JOBS := n
endif
ifneq ($(CONFIG_CONCDS_JOBS)$(CONFIG_CONCDS_SETS),yy)
override CONFIG_CONCDS_BENCH := n
override CONFIG_CONCDS_KUNIT_TEST := n
override CONFIG_CONCDS_TORTURE_TEST := n
endif
ccflags-y += $(foreach option,COMPARISON DEV JOBS SETS,\
	$(if $(filter y,$(CONFIG_CONCDS_$(option))),-DCONFIG_CONCDS_$(option)=1))

# The kernel's configuration is not read for "make clean".
ifdef CONFIG_MODULES
ifndef CONFIG_64BIT
$(error concds needs a 64-bit kernel, and this one is 32-bit)
endif
endif
endif

# Before Linux 6.10, $(src) is relative to the top of a kernel tree.
concds-top := $(if $(wildcard $(src)/kmod/main.c),$(src),$(srctree)/$(src))
ccflags-y += -I$(concds-top)/kmod/include -I$(concds-top)/kmod -I$(concds-top)

obj-$(CONFIG_CONCDS) += concds.o
concds-y := kmod/main.o
include $(sort $(wildcard $(concds-top)/kmod/*/Kbuild.include))
include $(wildcard $(concds-top)/kunit/Kbuild.include)
include $(sort $(wildcard $(concds-top)/kunit/*/Kbuild.include))

# After all the objects are known, since each needs the results.
include $(concds-top)/kmod/compat/probes.mk
