#include "server/platform/postgres/client_program.h"

#include "server/platform/postgres/folder.h"
#include "server/platform/store/conninfo.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#define MOST_COMPLAINTS 2000

struct ClientProgram {
    GSubprocess *process;
    char *name;
    int complaints;
};

static void end_with_parent(void *unused G_GNUC_UNUSED)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}

static void add_connection(const char *conninfo, GSubprocessLauncher *launcher, GStrvBuilder *words)
{
    g_subprocess_launcher_setenv(launcher, "PGTARGETSESSIONATTRS", "read-write", FALSE);
    g_subprocess_launcher_setenv(launcher, "PGCONNECT_TIMEOUT", "10", FALSE);
    /* Every account on the machine can read a command line. */
    g_autofree char *password = NULL;
    g_autofree char *rest = conninfo_take_password(conninfo, &password);
    if (password)
        g_subprocess_launcher_setenv(launcher, "PGPASSWORD", password, TRUE);
    g_strv_builder_add_many(words, "--no-password", "--dbname", rest, NULL);
}

static GSubprocess *spawn(const ClientLaunch *launch, int complaints, GError **error)
{
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_NONE);
    if (launch->bare) {
        g_subprocess_launcher_set_environ(launcher, (char *[]){"LC_ALL=C", NULL});
        g_subprocess_launcher_set_cwd(launcher, "/");
    }
    g_subprocess_launcher_set_child_setup(launcher, end_with_parent, NULL, NULL);
    if (launch->input >= 0)
        g_subprocess_launcher_take_stdin_fd(launcher, fcntl(launch->input, F_DUPFD_CLOEXEC, 0));
    if (launch->output >= 0)
        g_subprocess_launcher_take_stdout_fd(launcher, fcntl(launch->output, F_DUPFD_CLOEXEC, 0));
    g_subprocess_launcher_take_stderr_fd(launcher, fcntl(complaints, F_DUPFD_CLOEXEC, 0));

    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_add(builder, launch->argv[0]);
    if (launch->conninfo)
        add_connection(launch->conninfo, launcher, builder);
    g_strv_builder_addv(builder, (const char **)launch->argv + 1);
    g_auto(GStrv) words = g_strv_builder_end(builder);
    return g_subprocess_launcher_spawnv(launcher, (const char *const *)words, error);
}

ClientProgram *client_program_start(const ClientLaunch *launch, GError **error)
{
    g_auto(Descriptor) complaints = memfd_create("complaints", MFD_CLOEXEC);
    if (complaints < 0) {
        folder_fail("run", launch->argv[0], error);
        return NULL;
    }
    GSubprocess *process = spawn(launch, complaints, error);
    if (!process)
        return NULL;
    ClientProgram *program = g_new(ClientProgram, 1);
    *program = (ClientProgram){.process = process,
                               .name = g_path_get_basename(launch->argv[0]),
                               .complaints = g_steal_fd(&complaints)};
    return program;
}

static bool await(const ClientProgram *program, GCancellable *cancel, GError **error)
{
    if (!g_subprocess_wait(program->process, cancel, error)) {
        g_subprocess_force_exit(program->process);
        g_subprocess_wait(program->process, NULL, NULL);
        return false;
    }
    if (g_subprocess_get_successful(program->process))
        return true;
    char said[MOST_COMPLAINTS];
    ssize_t size = pread(program->complaints, said, sizeof said, 0);
    g_autofree char *text =
        size > 0 ? g_utf8_make_valid(said, size) : g_strconcat(program->name, " died", NULL);
    g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_FAILED, g_strchomp(text));
    return false;
}

bool client_program_finish(ClientProgram *program, GCancellable *cancel, GError **error)
{
    if (!program)
        return false;
    bool succeeded = await(program, cancel, error);
    g_object_unref(program->process);
    close(program->complaints);
    g_free(program->name);
    g_free(program);
    return succeeded;
}
