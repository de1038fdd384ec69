# SPDX-License-Identifier: MIT
# libconcds, static and shared, in build/lib.

top := $(abspath ../..)
BUILD := $(top)/build
out := $(BUILD)/lib
soname := libconcds.so.1
objects := $(patsubst %.c,$(out)/%.o,$(wildcard *.c))

CFLAGS ?= -O2 -g
flags := -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -fPIC -pthread -I$(top)/uapi

all: $(out)/libconcds.a $(out)/libconcds.so

$(out)/%.o: %.c $(wildcard *.h) $(top)/uapi/concds.h Makefile
	@mkdir -p $(@D)
	$(CC) $(flags) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

$(out)/libconcds.a: $(objects)
	$(RM) $@
	$(AR) rcs $@ $^

$(out)/$(soname): $(objects)
	$(CC) -shared -pthread -Wl,-soname,$(soname),-z,defs $(CFLAGS) \
		$(LDFLAGS) -o $@ $^ -luring

$(out)/libconcds.so: $(out)/$(soname)
	ln -sf $(soname) $@

clean:
	$(RM) -r $(out)

.PHONY: all clean
