/* SPDX-License-Identifier: GPL-2.0-only */
/* Relacy, as C sees it: threads to switch among, and their memory model. */
#ifndef MODEL_RELACY_H
#define MODEL_RELACY_H

#define RELACY_THREADS		6
/* How many of the last stores to a location a load may choose from. */
#define RELACY_VERSIONS		3
#define RELACY_LOCATIONS	16384

/* Run schedules until relacy_again() says no. */
void relacy_run(void);
void relacy_switch(unsigned int thread);
/* Count what follows as done by @thread, without a switch. */
void relacy_act_as(unsigned int thread);
/* The running thread's vector clock. */
unsigned long *relacy_clock(void);

/* Start @location afresh, with version 0 seen by everyone. */
void relacy_reset(unsigned int location);
/* These return the version that was read, or written. */
unsigned int relacy_load(unsigned int location, bool acquire);
unsigned int relacy_load_latest(unsigned int location);
unsigned int relacy_store(unsigned int location, bool release);
unsigned int relacy_rmw(unsigned int location, bool acquire, bool release);
void relacy_fence(bool acquire, bool release);

/* Relacy calls these. Thread 0 starts; when it returns, the others must too. */
void relacy_thread(unsigned int thread);
bool relacy_again(void);
/* Whether a load that is allowed to should miss one more store. */
bool relacy_stale(void);

#endif /* MODEL_RELACY_H */
