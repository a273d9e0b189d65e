#include "server/platform/postgres/cluster.h"

#include "server/platform/postgres/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

G_DEFINE_QUARK(cluster - error, cluster_error)

enum { POLL_MS = 5, FIRST_PAUSE_MS = 100, LONGEST_PAUSE_MS = 5000, LOCK_TRIES = 40 };
enum { LOG_LIMIT = 10 * 1024 * 1024, LOG_EXCERPT = 1000 };

struct Cluster {
    char *data_dir;
    char *path; /* DIR/postgres */
    char *bin;
    char *conninfo;
    int lock; /* DIR, locked while this process runs it */
    ProgramSetting setting;
    off_t log_start; /* where this run's lines begin */
    GThread *supervisor;

    GMutex mutex; /* guards the rest */
    GCond changed;
    GPid postmaster; /* 0 when there is none to signal */
    bool started;
    bool stopping;
    GError *failure; /* of the first start */
};

bool cluster_exists(const char *data_dir)
{
    g_autofree char *path = g_build_filename(data_dir, "postgres", NULL);
    /* A folder that may not be entered counts, so that starting it names the real cause. */
    return access(path, F_OK) == 0 || errno == EACCES;
}

static char *conninfo_file(const char *data_dir)
{
    return g_build_filename(data_dir, "postgres.conninfo", NULL);
}

static bool lock_data_dir(Cluster *cluster, GError **error)
{
    if (g_mkdir_with_parents(cluster->data_dir, S_IRWXU) != 0)
        return folder_fail("make the data folder", cluster->data_dir, error);
    g_auto(Descriptor) lock = open(cluster->data_dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0)
        return folder_fail("open the data folder", cluster->data_dir, error);
    /* cluster_find() holds the lock for an instant. */
    for (int tries = 0; flock(lock, LOCK_EX | LOCK_NB) != 0; tries++) {
        if (errno != EWOULDBLOCK)
            return folder_fail("lock the data folder", cluster->data_dir, error);
        if (tries == LOCK_TRIES) {
            g_set_error(error, CLUSTER_ERROR, CLUSTER_ERROR_IN_USE,
                        "another lotmark is already running on the data folder %s", cluster->data_dir);
            return false;
        }
        g_usleep(POLL_MS * G_TIME_SPAN_MILLISECOND);
    }
    cluster->lock = g_steal_fd(&lock);
    g_autofree char *stale = conninfo_file(cluster->data_dir);
    unlink(stale);
    return true;
}

static bool open_log(Cluster *cluster, GError **error)
{
    struct stat status;
    if (fstatat(cluster->lock, "postgres.log", &status, 0) == 0 && status.st_size > LOG_LIMIT)
        renameat(cluster->lock, "postgres.log", cluster->lock, "postgres.log.old");
    int log = openat(cluster->lock, "postgres.log", O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC,
                     S_IRUSR | S_IWUSR);
    cluster->setting.log = log;
    if (log < 0)
        return folder_fail("write postgres.log in", cluster->data_dir, error);
    /* So that a start by root does not lock the folder's owner out. */
    if (geteuid() == 0 && fchown(log, cluster->setting.account.uid, cluster->setting.account.gid) != 0)
        return folder_fail("change the owner of postgres.log in", cluster->data_dir, error);
    cluster->log_start = lseek(log, 0, SEEK_END);
    return true;
}

/* Adds the last lines that PostgreSQL's programs wrote, which name the cause. */
static void quote_log(const Cluster *cluster, GError *error)
{
    char text[LOG_EXCERPT + 1] = "";
    off_t start = MAX(cluster->log_start, lseek(cluster->setting.log, 0, SEEK_END) - LOG_EXCERPT);
    if (pread(cluster->setting.log, text, LOG_EXCERPT, start) <= 0)
        return;
    g_autofree char *plain = error->message;
    g_autofree char *lines = g_utf8_make_valid(g_strchomp(text), -1);
    error->message = g_strdup_printf("%s; %s/postgres.log ends:\n%s", plain, cluster->data_dir, lines);
}

static bool prepare_folder(Cluster *cluster, GError **error)
{
    if (!folder_account(cluster->data_dir, &cluster->setting.account, error) || !open_log(cluster, error))
        return false;
    bool exists = cluster_exists(cluster->data_dir);
    g_autofree char *version_file = g_build_filename(cluster->path, "PG_VERSION", NULL);
    g_autofree char *version = NULL;
    if (exists && !g_file_get_contents(version_file, &version, NULL, error))
        return false;
    cluster->bin = program_find_bin(version ? g_strstrip(version) : NULL, error);
    cluster->setting.bin = cluster->bin;
    return cluster->bin && (exists || folder_create(cluster->data_dir, cluster->setting, error));
}

static bool publish_conninfo(Cluster *cluster, GError **error)
{
    /* libpq splits a host at commas, and a socket's path is short. Other paths go through our descriptor. */
    struct sockaddr_un address;
    bool usable = strlen(cluster->path) + sizeof "/.s.PGSQL.5432" <= sizeof address.sun_path &&
                  !strpbrk(cluster->path, ",'\\\n");
    g_autofree char *host = usable ? g_strdup(cluster->path)
                                   : g_strdup_printf("/proc/%d/fd/%d/postgres", getpid(), cluster->lock);
    cluster->conninfo = g_strdup_printf("host='%s' port=5432 user=lotmark dbname=lotmark", host);
    g_autofree char *file = conninfo_file(cluster->data_dir);
    return g_file_set_contents_full(file, cluster->conninfo, -1, G_FILE_SET_CONTENTS_CONSISTENT,
                                    S_IRUSR | S_IWUSR, error);
}

/* Returns 0 on failure, and without an error when the cluster is stopping. */
static GPid launch(Cluster *cluster, GError **error)
{
    /* On the command line, so that no settings file can give up privacy or durability. */
    static const char *const POSTGRES[] = {"postgres",
                                           "-D",
                                           PROGRAM_FOLDER,
                                           "-k",
                                           PROGRAM_FOLDER,
                                           "--port=5432",
                                           "--listen_addresses=",
                                           "--fsync=on",
                                           "--synchronous_commit=on",
                                           NULL};
    g_auto(Descriptor) folder = folder_claim(cluster->path, cluster->setting.account, error);
    if (folder < 0)
        return 0;
    ProgramSetting setting = cluster->setting;
    setting.folder = folder;
    g_mutex_lock(&cluster->mutex);
    GPid pid = cluster->stopping ? 0 : program_start(&setting, POSTGRES, NULL, error);
    cluster->postmaster = pid;
    g_mutex_unlock(&cluster->mutex);
    return pid;
}

/* Leaves the child unreaped, so that its number cannot pass to another process yet. */
static bool has_ended(GPid pid, int options)
{
    siginfo_t info = {0};
    return TEMP_FAILURE_RETRY(waitid(P_PID, pid, &info, WEXITED | WNOWAIT | options)) != 0 || info.si_pid;
}

/* Runs one postmaster to its end. Returns whether it ever accepted connections. */
static bool run_postmaster(Cluster *cluster, GError **error)
{
    GPid pid = launch(cluster, error);
    if (!pid)
        return false;
    bool ready = false;
    while (!ready && !has_ended(pid, WNOHANG)) {
        g_usleep(POLL_MS * G_TIME_SPAN_MILLISECOND);
        ready = folder_is_ready(cluster->path, pid);
    }
    g_mutex_lock(&cluster->mutex);
    cluster->started |= ready;
    g_cond_broadcast(&cluster->changed);
    g_mutex_unlock(&cluster->mutex);

    has_ended(pid, 0);
    g_mutex_lock(&cluster->mutex);
    cluster->postmaster = 0;
    g_mutex_unlock(&cluster->mutex);
    waitpid(pid, NULL, 0);
    g_set_error_literal(error, CLUSTER_ERROR, CLUSTER_ERROR_FAILED,
                        ready ? "PostgreSQL stopped" : "PostgreSQL did not start");
    return ready;
}

static void *supervise(void *data)
{
    Cluster *cluster = data;
    int pause_ms = FIRST_PAUSE_MS;
    for (bool again = true; again;) {
        g_autoptr(GError) error = NULL;
        pause_ms = run_postmaster(cluster, &error) ? FIRST_PAUSE_MS : MIN(2 * pause_ms, LONGEST_PAUSE_MS);

        g_mutex_lock(&cluster->mutex);
        if (!cluster->started) {
            cluster->failure = g_steal_pointer(&error);
            g_cond_broadcast(&cluster->changed);
        } else if (!cluster->stopping) {
            g_message("%s; starting it again (see %s/postgres.log)", error->message, cluster->data_dir);
            g_cond_wait_until(&cluster->changed, &cluster->mutex,
                              g_get_monotonic_time() + pause_ms * G_TIME_SPAN_MILLISECOND);
        }
        again = cluster->started && !cluster->stopping;
        g_mutex_unlock(&cluster->mutex);
    }
    return NULL;
}

static bool start_supervisor(Cluster *cluster, GError **error)
{
    /* The thread inherits a full mask, so signals stay the caller's affair. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    cluster->supervisor = g_thread_new("postgres", supervise, cluster);
    pthread_sigmask(SIG_SETMASK, &before, NULL);

    g_mutex_lock(&cluster->mutex);
    while (!cluster->started && !cluster->failure)
        g_cond_wait(&cluster->changed, &cluster->mutex);
    bool started = cluster->started;
    if (!started)
        g_propagate_error(error, g_steal_pointer(&cluster->failure));
    g_mutex_unlock(&cluster->mutex);
    return started;
}

Cluster *cluster_start(const char *data_dir, GError **error)
{
    g_autoptr(Cluster) cluster = g_new0(Cluster, 1);
    cluster->data_dir = g_canonicalize_filename(data_dir, NULL);
    cluster->path = g_build_filename(cluster->data_dir, "postgres", NULL);
    cluster->lock = cluster->setting.log = -1;
    g_mutex_init(&cluster->mutex);
    g_cond_init(&cluster->changed);
    if (lock_data_dir(cluster, error) && prepare_folder(cluster, error) && start_supervisor(cluster, error) &&
        publish_conninfo(cluster, error))
        return g_steal_pointer(&cluster);
    if (error && cluster->setting.log >= 0)
        quote_log(cluster, *error);
    return NULL;
}

const char *cluster_conninfo(const Cluster *cluster)
{
    return cluster->conninfo;
}

void cluster_stop(Cluster *cluster)
{
    if (!cluster)
        return;
    if (cluster->supervisor) {
        g_mutex_lock(&cluster->mutex);
        cluster->stopping = true;
        if (cluster->postmaster)
            kill(cluster->postmaster, SIGINT); /* PostgreSQL's "fast" shutdown */
        g_cond_broadcast(&cluster->changed);
        g_mutex_unlock(&cluster->mutex);
        g_thread_join(cluster->supervisor);
    }
    if (cluster->conninfo) {
        g_autofree char *file = conninfo_file(cluster->data_dir);
        unlink(file);
    }
    if (cluster->setting.log >= 0)
        close(cluster->setting.log);
    if (cluster->lock >= 0)
        close(cluster->lock);
    g_cond_clear(&cluster->changed);
    g_mutex_clear(&cluster->mutex);
    g_free(cluster->data_dir);
    g_free(cluster->path);
    g_free(cluster->bin);
    g_free(cluster->conninfo);
    g_free(cluster);
}

char *cluster_find(const char *data_dir, GError **error)
{
    g_auto(Descriptor) folder = open(data_dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0 && errno != ENOENT) {
        folder_fail("open the data folder", data_dir, error);
        return NULL;
    }
    if (folder < 0 || flock(folder, LOCK_SH | LOCK_NB) == 0) {
        g_set_error(error, CLUSTER_ERROR, CLUSTER_ERROR_NOT_RUNNING,
                    "no lotmark is running on the data folder %s", data_dir);
        return NULL;
    }
    g_autofree char *file = conninfo_file(data_dir);
    char *conninfo = NULL;
    g_file_get_contents(file, &conninfo, NULL, error);
    return conninfo;
}
