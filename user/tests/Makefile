# SPDX-License-Identifier: GPL-2.0-only
# The test programs that run in the guest, in build/tests.

top := $(abspath ../..)
out := $(top)/build/tests
library := $(top)/build/lib/libconcds.a
headers := $(wildcard abi/*.h) $(top)/uapi/concds.h ../lib/libconcds.h \
	$(top)/kmod/bench/module/protocol.h
objects := $(patsubst abi/%.c,$(out)/abi-%.o,$(wildcard abi/*.c))

CFLAGS ?= -O2 -g
flags := -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -Wno-unused-parameter \
	-pthread -I$(top)/uapi -I../lib

$(out)/abi: $(objects) $(library)
	$(CC) -pthread $(CFLAGS) $(LDFLAGS) -o $@ $^ -lcmocka -luring

$(out)/abi-%.o: abi/%.c $(headers) Makefile
	@mkdir -p $(@D)
	$(CC) $(flags) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

$(library): FORCE
	$(MAKE) -C ../lib

clean:
	$(RM) -r $(out)

.PHONY: clean FORCE
