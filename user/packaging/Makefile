# SPDX-License-Identifier: GPL-2.0-only
# "make install" and "make uninstall". Both go by one list of files.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
UDEVDIR ?= $(PREFIX)/lib/udev

top := $(abspath ../..)
build := $(top)/build
version := $(shell sed -n 's/^PACKAGE_VERSION=//p' $(top)/dkms.conf)
source := $(PREFIX)/src/concds-$(version)
share := $(PREFIX)/share
made := $(build)/install
registered := /var/lib/dkms/concds/$(version)
unregister := sudo dkms remove --all concds/$(version)

sources := dkms.conf Kbuild \
	$(shell cd $(top) && find kmod uapi -type f ! -name '*~' | sort)

# Each entry is MODE:FROM:TO.
files := \
	755:$(build)/bin/concds:$(PREFIX)/bin/concds \
	755:../port/concds-port:$(PREFIX)/bin/concds-port \
	644:../port/workqueue.cocci:$(share)/concds/workqueue.cocci \
	644:$(build)/man/concds-port.1:$(share)/man/man1/concds-port.1 \
	755:$(made)/concds-key:$(PREFIX)/sbin/concds-key \
	644:$(build)/lib/libconcds.so.1:$(LIBDIR)/libconcds.so.1 \
	644:$(build)/lib/libconcds.a:$(LIBDIR)/libconcds.a \
	644:$(made)/libconcds.pc.in:$(LIBDIR)/pkgconfig/libconcds.pc \
	644:$(top)/uapi/concds.h:$(PREFIX)/include/concds.h \
	644:$(top)/user/lib/libconcds.h:$(PREFIX)/include/libconcds.h \
	644:$(made)/concds.mk.in:$(share)/concds/concds.mk \
	644:completion.bash:$(share)/bash-completion/completions/concds \
	644:$(build)/man/concds.1:$(share)/man/man1/concds.1 \
	644:$(build)/man/libconcds.3:$(share)/man/man3/libconcds.3 \
	644:$(build)/man/concds-key.8:$(share)/man/man8/concds-key.8 \
	644:60-concds.rules:$(UDEVDIR)/rules.d/60-concds.rules \
	755:keep-symbols:$(source)/keep-symbols \
	$(foreach file,$(sources),644:$(top)/$(file):$(source)/$(file))
link := $(LIBDIR)/libconcds.so

ifneq ($(words $(PREFIX) $(LIBDIR) $(UDEVDIR))$(findstring :,$(PREFIX)),3)
$(error PREFIX, LIBDIR and UDEVDIR must each be a path with no space or colon)
endif

# Run $(1) for each entry, with $$mode, $$from and $$to set.
each = printf '%s\n' $(files) | while IFS=: read -r mode from to; do \
	$(1) || exit; done
# Staged files and a user's own are not the loader's business.
ldconfig = [ -n "$(DESTDIR)" ] || [ "$$(id -u)" != 0 ] || ldconfig

.PHONY: all install uninstall
all:
	$(MAKE) -C ../cli
	sphinx-build -q -W -b man -d $(build)/doctrees/man \
		$(top)/Documentation $(build)/man

install: all
	@mkdir -p $(made)
	@for file in concds-key concds.mk.in libconcds.pc.in; do \
		sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|' \
			-e 's|@SOURCE@|$(source)|; s|@VERSION@|$(version)|g' \
			$$file >$(made)/$$file || exit; \
	done
	@$(call each,install -D -m $$mode $$from "$(DESTDIR)$$to")
	@ln -sf libconcds.so.1 "$(DESTDIR)$(link)"
	@$(ldconfig)
	@# What sudo built must not get in the way of the tree's owner.
	@[ -z "$$SUDO_UID" ] || chown -hR --reference=$(top) $(build)
	@[ -n "$(DESTDIR)" ] || { echo 'To build the module, run:'; \
		[ ! -d $(registered) ] || echo '  $(unregister)'; \
		echo '  sudo groupadd --system --force concds'; \
		echo '  sudo dkms install $(source)'; }

uninstall:
	@# DKMS cannot remove a module whose source has gone.
	@[ -n "$(DESTDIR)" ] || ! [ $(registered)/source -ef $(source) ] || \
		{ echo 'DKMS uses this source; first run: $(unregister)' >&2; false; }
	@$(call each,rm -f "$(DESTDIR)$$to")
	@rm -f "$(DESTDIR)$(link)"
	@for own in "$(DESTDIR)$(source)" "$(DESTDIR)$(share)/concds"; do \
		[ ! -d "$$own" ] || find "$$own" -type d -empty -delete; \
	done
	@$(ldconfig)
	@[ -n "$(DESTDIR)" ] || [ ! -d $(registered) ] || \
		echo 'DKMS still has the module; run: $(unregister)'
