#include "server/platform/postgres/program.h"

#include "server/platform/postgres/cluster.h"

#include <errno.h>
#include <grp.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define DEBIAN_VERSIONS "/usr/lib/postgresql"

static char *debian_bin(const char *version)
{
    g_autofree char *initdb = g_build_filename(DEBIAN_VERSIONS, version, "bin", "initdb", NULL);
    return g_file_test(initdb, G_FILE_TEST_IS_EXECUTABLE) ? g_path_get_dirname(initdb) : NULL;
}

static char *newest_debian_bin(void)
{
    g_autoptr(GDir) versions = g_dir_open(DEBIAN_VERSIONS, 0, NULL);
    char *best = NULL;
    gint64 best_number = 0;
    for (const char *name; versions && (name = g_dir_read_name(versions));) {
        gint64 number = g_ascii_strtoll(name, NULL, 10);
        g_autofree char *bin = debian_bin(name);
        if (bin && number > best_number) {
            g_free(best);
            best = g_steal_pointer(&bin);
            best_number = number;
        }
    }
    return best;
}

char *program_find_installed(const char *version, GError **error)
{
    char *bin = version ? debian_bin(version) : newest_debian_bin();
    if (bin)
        return bin;
    g_autofree char *initdb = g_find_program_in_path("initdb");
    g_autofree char *on_path = initdb ? g_path_get_dirname(initdb) : NULL;
    if (on_path && (!version || program_version(on_path, NULL) == g_ascii_strtoll(version, NULL, 10)))
        return g_steal_pointer(&on_path);
    g_set_error(error, CLUSTER_ERROR, CLUSTER_ERROR_FAILED,
                "PostgreSQL's programs are not installed: install postgresql%s%s, or name their folder in "
                "LOTMARK_PG_BIN",
                version ? "-" : "", version ? version : "");
    return NULL;
}

char *program_find_bin(const char *version, GError **error)
{
    const char *chosen = g_getenv("LOTMARK_PG_BIN");
    return chosen && *chosen ? g_canonicalize_filename(chosen, NULL) : program_find_installed(version, error);
}

int program_version(const char *bin, GError **error)
{
    g_autofree char *program = g_build_filename(bin, "initdb", NULL);
    const char *argv[] = {program, "--version", NULL};
    g_autofree char *said = NULL;
    if (!g_spawn_sync("/", (char **)argv, NULL, G_SPAWN_DEFAULT, NULL, NULL, &said, NULL, NULL, error))
        return 0;
    int version = (int)g_ascii_strtoll(said + strcspn(said, "0123456789"), NULL, 10);
    if (!version)
        g_set_error(error, CLUSTER_ERROR, CLUSTER_ERROR_FAILED, "%s does not tell its version", program);
    return version;
}

typedef struct {
    Account account;
    pid_t parent;
} Child;

/* Runs between fork and exec. */
static void prepare_child(void *data)
{
    const Child *child = data;
    /* A session of its own keeps Ctrl-C from stopping the database under the requests in flight. */
    setsid();
    sigset_t none;
    sigemptyset(&none);
    signal(SIGINT, SIG_DFL);
    sigprocmask(SIG_SETMASK, &none, NULL);
    if (child->account.uid != geteuid() &&
        (setgroups(0, NULL) != 0 || setgid(child->account.gid) != 0 || setuid(child->account.uid) != 0))
        _exit(126);
    /* After setuid, which clears it. */
    if (prctl(PR_SET_PDEATHSIG, SIGINT) != 0 || getppid() != child->parent)
        _exit(126);
}

GPid program_start(const ProgramSetting *setting, const char *const *argv, const char *input, GError **error)
{
    /* Nothing is inherited: PGPORT, PGDATA and the like are meant for other clusters.
     * A backend keeps up to 16 MiB of freed memory, which it would otherwise fault in again for each
     * statement. See mallopt(3). */
    static const char *const ENVIRONMENT[] = {"PATH=/usr/bin:/bin",
                                              "LC_ALL=C",
                                              "TZ=UTC",
                                              "MALLOC_TRIM_THRESHOLD_=16777216",
                                              "MALLOC_MMAP_THRESHOLD_=16777216",
                                              NULL};
    g_auto(GStrv) words = g_strdupv((char **)argv);
    g_free(words[0]);
    words[0] = g_build_filename(setting->bin, argv[0], NULL);

    Child child = {.account = setting->account, .parent = getpid()};
    const int target = PROGRAM_FOLDER_FD;
    GPid pid = 0;
    int feed = -1;
    if (!g_spawn_async_with_pipes_and_fds("/", (const char *const *)words, ENVIRONMENT,
                                          G_SPAWN_DO_NOT_REAP_CHILD, prepare_child, &child, -1, setting->log,
                                          setting->log, &setting->folder, &target, 1, &pid,
                                          input ? &feed : NULL, NULL, NULL, error))
        return 0;
    if (input) {
        /* The write fails only if the program has ended, and then its status tells. */
        dprintf(feed, "%s", input);
        close(feed);
    }
    return pid;
}

bool program_run(const ProgramSetting *setting, const char *const *argv, const char *input, GError **error)
{
    GPid pid = program_start(setting, argv, input, error);
    if (!pid)
        return false;
    int status = -1;
    TEMP_FAILURE_RETRY(waitpid(pid, &status, 0));
    if (status != 0)
        g_set_error(error, CLUSTER_ERROR, CLUSTER_ERROR_FAILED, "%s failed", argv[0]);
    return status == 0;
}

char *program_answer(const ProgramSetting *setting, const char *const *argv)
{
    ProgramSetting captured = *setting;
    captured.log = memfd_create("answer", MFD_CLOEXEC);
    if (captured.log < 0)
        return NULL;
    char text[BUFSIZ] = "";
    bool answered = program_run(&captured, argv, NULL, NULL) && pread(captured.log, text, BUFSIZ - 1, 0) > 0;
    close(captured.log);
    if (!answered)
        return NULL;
    /* Any complaints come before the answer. */
    text[strlen(text) - 1] = '\0';
    const char *last = strrchr(text, '\n');
    return g_strdup(last ? last + 1 : text);
}
