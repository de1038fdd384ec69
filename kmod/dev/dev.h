/* SPDX-License-Identifier: GPL-2.0-only */
/* /dev/concds. It needs the system pool for as long as it is there. */
#ifndef _CONCDS_DEV_DEV_H
#define _CONCDS_DEV_DEV_H

int concds_dev_init(void);
void concds_dev_exit(void);

#endif /* _CONCDS_DEV_DEV_H */
