# SPDX-License-Identifier: GPL-2.0-only
# The test programs that run in the VM, in build/tests.

top := $(abspath ../..)
BUILD := $(top)/build
out := $(BUILD)/tests
library := $(BUILD)/lib/libconcds.a
headers := $(wildcard abi/*.h) $(top)/uapi/concds.h ../lib/libconcds.h \
	$(top)/uapi/concds_bench.h
objects := $(patsubst abi/%.c,$(out)/abi-%.o,$(wildcard abi/*.c))

CFLAGS ?= -O2 -g
flags := -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -Wno-unused-parameter \
	-pthread -I$(top)/uapi -I../lib

all: $(out)/abi $(out)/abi32 $(out)/fuzz-abi $(out)/pressure

$(out)/abi: $(objects) $(library)
	$(CC) -pthread $(CFLAGS) $(LDFLAGS) -o $@ $^ -lcmocka -luring

$(out)/abi-%.o: abi/%.c $(headers) Makefile
	@mkdir -p $(@D)
	$(CC) $(flags) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

$(out)/fuzz-abi: $(wildcard fuzz/*.[ch]) $(headers) $(library)
	@mkdir -p $(@D)
	$(CC) $(flags) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ \
		$(filter %.c %.a,$^) -luring

$(out)/pressure: drivers/pressure.c Makefile
	@mkdir -p $(@D)
	$(CC) $(flags) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $<

# With no C library, so that it needs no 32-bit package.
$(out)/abi32: abi/compat/client.c $(headers) Makefile
	@mkdir -p $(@D)
	$(CC) $(flags) -O2 -m32 -ffreestanding -fno-stack-protector -fno-pie \
		-nostdlib -static -o $@ $< \
		-idirafter /usr/include/$(shell $(CC) -print-multiarch)

$(library): FORCE
	$(MAKE) -C ../lib

clean:
	$(RM) -r $(out)

.PHONY: all clean FORCE
