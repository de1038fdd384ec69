# SPDX-License-Identifier: GPL-2.0-only
# probed.h defines HAVE_NAME for each PROBE_NAME of probes.c that compiles.

compat-header := kmod/compat/probed.h
ccflags-y += -I$(obj)/kmod

quiet_cmd_probe = PROBE   $@
      cmd_probe = \
	mkdir -p $(@D); : > $@; \
	for name in $$(sed -n 's/^.ifdef PROBE_//p' $<); do \
		! $(CC) $(filter-out -Wp$(comma)-M%,$(c_flags)) \
			-DPROBE_$$name -fsyntax-only $< 2>/dev/null || \
			printf '\043define HAVE_%s\n' $$name >> $@; \
	done

$(obj)/$(compat-header): $(concds-top)/kmod/compat/probes.c FORCE
	$(call if_changed,probe)

targets += $(compat-header)
clean-files += $(compat-header)

compat-users := $(foreach module,$(obj-y) $(obj-m),$($(module:.o=-y)))
$(addprefix $(obj)/,$(compat-users)): $(obj)/$(compat-header)

# Or it would be made with the flags of whichever object asked first.
$(obj)/$(compat-header): private c_flags = $(NOSTDINC_FLAGS) $(LINUXINCLUDE) \
	-include $(srctree)/include/linux/compiler_types.h $(KBUILD_CPPFLAGS) \
	$(KBUILD_CFLAGS) $(ccflags-y) -DKBUILD_MODNAME=\"concds\"
