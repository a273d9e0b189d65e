#include "server/service/backup/target.h"

#include "server/platform/files/data_dir.h"
#include "server/platform/postgres/program.h"
#include "server/platform/store/conninfo.h"

#include <gio/gio.h>
#include <signal.h>
#include <sys/prctl.h>
#include <unistd.h>

#define TIMEOUT_S (24 * 3600)

struct Target {
    Cluster *cluster; /* when it runs for this command alone */
    char *conninfo;
    Db *db;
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

Target *target_open(const TargetPlace *place, bool create, GError **error)
{
    g_autoptr(Target) target = g_new0(Target, 1);
    target->conninfo = place->database ? g_strdup(place->database)
                                       : embedded_conninfo(target, place->data_dir, create, error);
    target->db = target->conninfo ? db_connect(target->conninfo, TIMEOUT_S, error) : NULL;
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

/* The program of the server's own version, if there is one: a newer one writes settings that it lacks. */
static char *find_program(const Target *target, const char *name)
{
    g_autofree char *version =
        db_query(target->db, "select current_setting('server_version_num')::integer / 10000", NULL, NULL);
    g_autofree char *bin = program_find_bin(version, NULL);
    return bin ? g_build_filename(bin, name, NULL) : g_strdup(name);
}

static void end_with_parent(void *unused G_GNUC_UNUSED)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}

static GSubprocess *spawn(const Target *target, const char *const *argv, int input, int output,
                          GError **error)
{
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDERR_PIPE);
    g_subprocess_launcher_set_child_setup(launcher, end_with_parent, NULL, NULL);
    if (input >= 0)
        g_subprocess_launcher_take_stdin_fd(launcher, dup(input));
    if (output >= 0)
        g_subprocess_launcher_take_stdout_fd(launcher, dup(output));
    g_subprocess_launcher_setenv(launcher, "PGTARGETSESSIONATTRS", "read-write", FALSE);
    g_subprocess_launcher_setenv(launcher, "PGCONNECT_TIMEOUT", "10", FALSE);
    /* Every account on the machine can read a command line. */
    g_autofree char *password = NULL;
    g_autofree char *conninfo = conninfo_take_password(target->conninfo, &password);
    if (password)
        g_subprocess_launcher_setenv(launcher, "PGPASSWORD", password, TRUE);

    g_autofree char *program = find_program(target, argv[0]);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_add_many(builder, program, "--no-password", "--dbname", conninfo, NULL);
    g_strv_builder_addv(builder, (const char **)argv + 1);
    g_auto(GStrv) words = g_strv_builder_end(builder);
    return g_subprocess_launcher_spawnv(launcher, (const char *const *)words, error);
}

bool target_run(const Target *target, const char *const *argv, int input, int output, GError **error)
{
    g_autoptr(GSubprocess) process = spawn(target, argv, input, output, error);
    g_autoptr(GBytes) said = NULL;
    if (!process || !g_subprocess_communicate(process, NULL, NULL, NULL, &said, error))
        return false;
    if (g_subprocess_get_successful(process))
        return true;
    size_t size = 0;
    const char *bytes = g_bytes_get_data(said, &size);
    g_autofree char *text =
        size ? g_utf8_make_valid(bytes, (gssize)size) : g_strconcat(argv[0], " died", NULL);
    g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_FAILED, g_strchomp(text));
    return false;
}
