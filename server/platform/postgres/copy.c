#include "server/platform/postgres/copy.h"

#include "server/platform/postgres/client_program.h"
#include "server/platform/postgres/cluster.h"
#include "server/platform/postgres/folder.h"

#include <fcntl.h>

/* One of `input` and `output` is an end of the pipe, which this takes over. The other is -1. */
static ClientProgram *start(const char *const *argv, const char *conninfo, int input, int output,
                            GError **error)
{
    ClientProgram *program = client_program_start(
        &(ClientLaunch){.argv = argv, .conninfo = conninfo, .input = input, .output = output, .bare = true},
        error);
    close(MAX(input, output));
    return program;
}

bool copy_database(const char *bin, const char *from_conninfo, const char *to_conninfo, GError **error)
{
    g_autofree char *pg_dump = g_build_filename(bin, "pg_dump", NULL);
    g_autofree char *pg_restore = g_build_filename(bin, "pg_restore", NULL);
    const char *const dump[] = {pg_dump, "--format=custom", "--compress=0", NULL};
    const char *const restore[] = {pg_restore, "--exit-on-error", "--no-owner", "--no-privileges", NULL};
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return folder_fail("make a pipe for", pg_dump, error);
    g_autoptr(GError) unread = NULL;
    g_autoptr(GError) unwritten = NULL;
    ClientProgram *reader = start(restore, to_conninfo, ends[0], -1, &unread);
    ClientProgram *writer = start(dump, from_conninfo, -1, ends[1], &unwritten);
    bool dumped = client_program_finish(writer, NULL, &unwritten);
    if (client_program_finish(reader, NULL, &unread) && dumped)
        return true;
    /* The failure of one makes the other fail, so either may name the cause. */
    g_set_error(error, CLUSTER_ERROR, CLUSTER_ERROR_FAILED, "the copy failed: %s%s%s",
                unread ? unread->message : "", unread && unwritten ? "\n" : "",
                unwritten ? unwritten->message : "");
    return false;
}

static bool copy_setting(const char *from_data_dir, const char *to_data_dir, const char *name, GError **error)
{
    g_autofree char *from = g_build_filename(from_data_dir, "postgres", name, NULL);
    g_autofree char *to = g_build_filename(to_data_dir, "postgres", name, NULL);
    g_autofree char *text = NULL;
    /* Written in place, so that the file keeps its owner. */
    return access(from, F_OK) != 0 ||
           (g_file_get_contents(from, &text, NULL, error) &&
            g_file_set_contents_full(to, text, -1, G_FILE_SET_CONTENTS_DURABLE, 0600, error));
}

bool copy_settings(const char *from_data_dir, const char *to_data_dir, GError **error)
{
    return copy_setting(from_data_dir, to_data_dir, "postgresql.conf", error) &&
           copy_setting(from_data_dir, to_data_dir, "postgresql.auto.conf", error);
}
