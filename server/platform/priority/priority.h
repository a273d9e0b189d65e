/* Lets heavy work leave the processors to the line. It makes a difference only while they are all busy.
 * Nothing here fails: work whose priority cannot be lowered runs as it is. Safe from any thread. */
#pragma once

#include <glib.h>

/* For the calling thread, and for the threads and programs that it starts. It cannot be undone. */
void priority_lower_thread(void);

/* Calls `work` at the lower priority and waits for it. The caller keeps its own priority. */
void priority_run_low(void (*work)(void *user), void *user);

/* For a process of this machine. Linux may refuse for a moment, so call it before each piece of work. */
void priority_lower_process(int pid);
