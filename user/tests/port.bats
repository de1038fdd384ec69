#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# concds-port. The drivers that it ports are built and run by ./drivers.

TOP=$BATS_TEST_DIRNAME/../..

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	PATH=$TOP/user/port:$PATH
}

@test "each name of the header is ported, and nothing else changes" {
	grep -oP '\b(concds|CONCDS)_\K\w+' "$TOP/kmod/include/concds/workqueue.h" |
		sort -u | grep -vxE 'subqueue|run_table|wq_(run|flags)|work(queue)?' >names
	(($(wc -l <names) > 60))
	while read -r name; do
		case $name in
		*_struct | delayed_work) echo "struct $name *a_$name;" ;;
		*_t) echo "$name a_$name;" ;;
		DECLARE_*) echo "static $name(a_$name, f);" ;;
		WQ_* | *_wq) echo "void a_$name(void) { f($name); }" ;;
		*) echo "void a_$name(void) { $name(x,  y); }" ;;
		esac
	done <names >driver.c
	sed -E '1i #include <concds/workqueue.h>' driver.c >expected.c
	concds-port driver.c
	while read -r name; do
		grep -qE "\b(concds|CONCDS)_$name\b" driver.c
	done <names
	sed -E 's/\b(concds|CONCDS)_//' driver.c | diff -w - expected.c
}

@test "comments, strings, fields and local variables keep their names" {
	cat >driver.c <<-'END'
		/* Calls flush_work() in Köln. */
		#include <linux/module.h>
		#ifdef CONFIG_X
		#include <linux/x.h>
		#endif
		#include "own.h"

		#define KICK(d) queue_work((d)->wq, &(d)->flush_work)

		static int stop(struct dev *d, bool work_pending)
		{
			int current_work = d->ops->cancel_work(d);

			pr_info("queue_work(%d)\n", current_work + work_pending);
			return wait_with(flush_work, &d->flush_work);
		}
	END
	sed -e '2a #include <concds/workqueue.h>' \
		-e 's/) queue_work/) concds_queue_work/; s/(flush_work/(concds_flush_work/' \
		driver.c >expected.c
	chmod 640 driver.c
	ln -s driver.c link.c
	concds-port link.c
	diff driver.c expected.c
	[[ -L link.c && $(stat -c %a driver.c) == 640 ]]
	# A second time there is nothing to do.
	concds-port driver.c
	diff driver.c expected.c
}

@test "the include goes inside a header's guard, with the file's line ends" {
	printf '%s\r\n' '/* A */' '#ifndef A_H' '#define A_H' \
		'struct a { struct work_struct work; };' '#endif' >'-a b.h'
	concds-port -- '-a b.h'
	printf '%s\r\n' '/* A */' '#ifndef A_H' '#define A_H' \
		'#include <concds/workqueue.h>' \
		'struct a { struct concds_work_struct work; };' '#endif' |
		cmp - './-a b.h'
}

@test "each line that cannot be ported is named, and the rest is ported" {
	cat >driver.c <<-'END'
		static void stop(struct dev *d)
		{
			disable_work_sync(&d->work);
			flush_work(&d->work);
			flush_scheduled_work();
		}

		#define BEGIN(d) do { cancel_work(&(d)->work); for (
	END
	run concds-port driver.c
	((status == 1 && ${#lines[@]} == 3))
	[[ ${lines[0]} == 'driver.c:4: error: cannot port disable_work_sync: '* ]]
	[[ ${lines[1]} == 'driver.c:6: error: cannot port flush_scheduled_work: '* ]]
	[[ ${lines[2]} == 'driver.c:9: error: cannot port cancel_work: '* ]]
	grep concds_flush_work driver.c
}

@test "after a bad argument no file has changed" {
	echo 'struct work_struct work;' | tee good.c >before.c
	printf 'a\0b' >binary.c
	for bad in 'missing.c:no such file' '.:not a file' 'binary.c:null byte'; do
		run concds-port good.c "${bad%:*}"
		[[ $status == 2 && $output == *"'${bad%:*}'"*"${bad#*:}" ]]
		cmp good.c before.c
	done
}
