#include "server/platform/priority/priority.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

/* About a ninth of the processor time of normal work. */
enum { LOW_NICE = 10 };

/* On Linux, each thread has its own nice value, and 0 means the calling thread. */
static void lower(id_t id)
{
    if (getpriority(PRIO_PROCESS, id) < LOW_NICE)
        setpriority(PRIO_PROCESS, id, LOW_NICE);
}

void priority_lower_thread(void)
{
    lower(0);
}

typedef struct {
    void (*work)(void *user);
    void *user;
} Errand;

static void *run_errand(void *self)
{
    const Errand *errand = self;
    priority_lower_thread();
    errand->work(errand->user);
    return NULL;
}

void priority_run_low(void (*work)(void *user), void *user)
{
    Errand errand = {work, user};
    GThread *thread = g_thread_try_new("heavy", run_errand, &errand, NULL);
    if (thread)
        g_thread_join(thread);
    else
        work(user);
}

/* Linux may share the processors between sessions first, and then heeds only a session's own nice value. It
 * takes one change in a tenth of a second. See "The autogroup feature" in sched(7). */
static void lower_session(int leader)
{
    g_autofree char *path = g_strdup_printf("/proc/%d/autogroup", leader);
    int file = open(path, O_RDWR | O_CLOEXEC);
    if (file < 0)
        return;
    char text[64] = "";
    const char *nice = read(file, text, sizeof text - 1) > 0 ? strrchr(text, ' ') : NULL;
    if (nice && g_ascii_strtoll(nice, NULL, 10) < LOW_NICE)
        dprintf(file, "%d", LOW_NICE);
    close(file);
}

void priority_lower_process(int pid)
{
    lower((id_t)pid);
    if (getsid(pid) == pid)
        lower_session(pid);
}
