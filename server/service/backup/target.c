#include "server/service/backup/target.h"

#include "server/platform/files/data_dir.h"
#include "server/platform/postgres/client_program.h"
#include "server/platform/postgres/folder.h"

#include <fcntl.h>
#include <unistd.h>

#define TIMEOUT_S (24 * 3600)

struct Target {
    Cluster *cluster; /* when it runs for this command alone */
    char *conninfo;
    Db *db;
    GCancellable *cancel;
};

static char *embedded_conninfo(Target *target, const char *data_dir, bool create, GError **error)
{
    char *running = cluster_find(data_dir, NULL);
    if (running)
        return running;
    g_autofree char *url = data_dir_url(data_dir);
    if (url) {
        problem_set(error, 409, "database_unknown",
                    "The server of %s uses a database elsewhere. Name it with --database.", data_dir);
        return NULL;
    }
    if (!create && !cluster_exists(data_dir)) {
        problem_set(error, 404, "database_unknown",
                    "There is no database in %s. Name the plant's with --data-dir or --database.", data_dir);
        return NULL;
    }
    target->cluster = cluster_start(data_dir, error);
    return target->cluster ? g_strdup(cluster_conninfo(target->cluster)) : NULL;
}

static void object_if_cancelled(int pid G_GNUC_UNUSED, void *cancel, GError **error)
{
    g_cancellable_set_error_if_cancelled(cancel, error);
}

Target *target_open(const TargetPlace *place, bool create, GError **error)
{
    g_autoptr(Target) target = g_new0(Target, 1);
    target->conninfo = place->database ? g_strdup(place->database)
                                       : embedded_conninfo(target, place->data_dir, create, error);
    target->db = target->conninfo ? db_connect(target->conninfo, TIMEOUT_S, error) : NULL;
    target->cancel = place->cancel;
    if (target->db && target->cancel)
        db_watch(target->db, object_if_cancelled, target->cancel);
    return target->db ? g_steal_pointer(&target) : NULL;
}

void target_close(Target *target)
{
    if (!target)
        return;
    db_free(target->db);
    cluster_stop(target->cluster);
    g_free(target->conninfo);
    g_free(target);
}

Db *target_db(const Target *target)
{
    return target->db;
}

/* 0 for a program that is missing. It answers with a line such as "pg_dump (PostgreSQL) 15.4". */
static int major_version_of(const char *program)
{
    g_autoptr(GSubprocess) process = g_subprocess_new(
        G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE, NULL, program, "--version", NULL);
    g_autofree char *said = NULL;
    const char *end = process && g_subprocess_communicate_utf8(process, NULL, NULL, &said, NULL, NULL)
                          ? strchr(said, ')')
                          : NULL;
    return end ? (int)g_ascii_strtoll(end + 1, NULL, 10) : 0;
}

/* The program of the server's own version, and else the nearest newer one. An older one refuses the server,
 * and a newer one may write settings that the server lacks. */
static char *find_program(const Target *target, const char *name, GError **error)
{
    int wanted = db_major_version(target->db);
    g_autofree char *version = g_strdup_printf("%d", wanted);
    g_autofree char *bin = program_find_bin(version, NULL);
    g_autofree char *beside_server = bin ? g_build_filename(bin, name, NULL) : NULL;
    g_autofree char *of_client = g_build_filename("/usr/lib/postgresql", version, "bin", name, NULL);
    const char *const candidates[] = {beside_server, of_client, name};
    const char *best = NULL;
    int best_version = G_MAXINT;
    for (size_t i = 0; i < G_N_ELEMENTS(candidates) && best_version != wanted; i++) {
        int found = candidates[i] ? major_version_of(candidates[i]) : 0;
        if (found >= wanted && found < best_version) {
            best = candidates[i];
            best_version = found;
        }
    }
    if (!best)
        problem_set(error, 409, "program_missing",
                    "The database runs PostgreSQL %d, and this machine has no %s for it. Install the package "
                    "postgresql-client-%d, or name the folder of its programs in LOTMARK_PG_BIN.",
                    wanted, name, wanted);
    return g_strdup(best);
}

/* `launch.argv` begins with the program's name. */
static ClientProgram *start(const Target *target, ClientLaunch launch, GError **error)
{
    char *program = find_program(target, launch.argv[0], error);
    if (!program)
        return NULL;
    g_auto(GStrv) words = g_strdupv((char **)launch.argv);
    g_free(words[0]);
    words[0] = program;
    launch.argv = (const char *const *)words;
    return client_program_start(&launch, error);
}

bool target_run(const Target *target, const char *const *argv, int input, int output, GError **error)
{
    ClientLaunch launch = {.argv = argv, .conninfo = target->conninfo, .input = input, .output = output};
    return client_program_finish(start(target, launch, error), target->cancel, error);
}

/* Takes over `source`. */
static void give_lines(const Target *target, int source, TargetLineFunc take, void *user)
{
    FILE *lines = fdopen(source, "r");
    char *line = NULL;
    size_t room = 0;
    while (lines && !g_cancellable_is_cancelled(target->cancel) && getline(&line, &room, lines) > 0)
        take(line, user);
    free(line);
    if (lines)
        fclose(lines);
    else
        close(source);
}

bool target_unpack(const Target *target, int archive, TargetLineFunc take, void *user, GError **error)
{
    static const char *const UNPACK[] = {"pg_restore", "--data-only", "--file=-", NULL};
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return folder_fail("run", UNPACK[0], error);
    ClientProgram *program =
        start(target, (ClientLaunch){.argv = UNPACK, .input = archive, .output = ends[1]}, error);
    close(ends[1]);
    give_lines(target, ends[0], take, user);
    return client_program_finish(program, target->cancel, error);
}
