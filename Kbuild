# SPDX-License-Identifier: GPL-2.0-only
# Each directory lists its own objects in a Kbuild.include.

# The kernel's configuration is not read for "make clean".
ifdef CONFIG_MODULES
ifndef CONFIG_64BIT
$(error concds needs a 64-bit kernel, and this one is 32-bit)
endif
endif

ccflags-y += -I$(src)/kmod/include -I$(src)/kmod -I$(src)

# The kinds that exist to be compared with. "make CONFIG_CONCDS_COMPARISON=n"
# leaves them out.
CONFIG_CONCDS_COMPARISON ?= y
ccflags-$(CONFIG_CONCDS_COMPARISON) += -DCONFIG_CONCDS_COMPARISON

obj-m += concds.o
concds-y := kmod/main.o
include $(sort $(wildcard $(src)/kmod/*/Kbuild.include))

include $(src)/kunit/torture/Kbuild.include
ifdef CONCDS_TESTS
include $(src)/kunit/stories/Kbuild.include
endif

ifdef CONFIG_KUNIT
include $(wildcard $(src)/kunit/Kbuild.include)
obj-m += $(if $(concds_kunit-y),concds_kunit.o)
endif
