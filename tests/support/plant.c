#include "tests/support/plant.h"

#include "server/platform/files/data_dir.h"
#include "server/platform/postgres/cluster.h"

#include <curl/curl.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>

static Plant *the_plant;

static void die_with_log(const Plant *self, const char *what)
{
    g_auto(TestRun) tail = test_run(NULL, "tail -n 60 '%s'", self->log);
    g_error("the server %s:\n%s", what, tail.out);
}

/* A test that aborts leaves no server behind. */
static void end_with_parent(void *unused G_GNUC_UNUSED)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}

/* See tests/blank. A folder that the test has prepared is left as it is. */
static void copy_blank_cluster(const char *data_dir)
{
    const char *blank = g_getenv("BLANK_CLUSTER");
    if (!blank || g_file_test(data_dir, G_FILE_TEST_EXISTS))
        return;
    g_auto(TestRun) copy = test_run(NULL, "mkdir -m 700 '%s' && cp -a '%s' '%s'", data_dir, blank, data_dir);
    if (copy.status != 0)
        g_error("cannot copy the blank cluster: %s", copy.err);
}

static void launch(Plant *self, va_list options)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_add_many(builder, test_program(), "serve", "--data-dir", self->data_dir, "--listen",
                            self->url ? strstr(self->url, "//") + 2 : "127.0.0.1:0", NULL);
    for (const char *option; (option = va_arg(options, const char *));)
        g_strv_builder_add(builder, option);
    g_auto(GStrv) words = g_strv_builder_end(builder);
    if (!g_strv_contains((const char *const *)words, "--database"))
        copy_blank_cluster(self->data_dir);

    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDERR_MERGE);
    g_subprocess_launcher_take_stdout_fd(launcher,
                                         open(self->log, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600));
    g_subprocess_launcher_set_child_setup(launcher, end_with_parent, NULL, NULL);
    g_autoptr(GError) error = NULL;
    self->process = g_subprocess_launcher_spawnv(launcher, (const char *const *)words, &error);
    g_assert_no_error(error);

    g_free(self->url);
    while (!(self->url = data_dir_url(self->data_dir))) {
        if (!g_subprocess_get_identifier(self->process))
            die_with_log(self, "did not start");
        g_usleep(10000);
    }
    g_free(self->token);
    self->token = data_dir_read_token(self->data_dir, NULL);
}

Plant *plant_start(const char *name, ...)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
    Plant *self = g_new0(Plant, 1);
    self->data_dir = g_build_filename(test_folder(), name, NULL);
    self->log = g_strconcat(self->data_dir, ".log", NULL);
    va_list options;
    va_start(options, name);
    launch(self, options);
    va_end(options);
    return self;
}

void plant_restart(Plant *plant, ...)
{
    va_list options;
    va_start(options, plant);
    launch(plant, options);
    va_end(options);
}

int plant_stop(Plant *plant, int signal)
{
    g_autoptr(GSubprocess) process = g_steal_pointer(&plant->process);
    g_subprocess_send_signal(process, signal);
    g_subprocess_wait(process, NULL, NULL);
    return g_subprocess_get_if_exited(process) ? g_subprocess_get_exit_status(process) : -1;
}

void plant_free(Plant *plant)
{
    if (plant->process && plant_stop(plant, SIGTERM) != 0)
        die_with_log(plant, "did not stop cleanly");
    g_free(plant->data_dir);
    g_free(plant->url);
    g_free(plant->token);
    g_free(plant->log);
    g_free(plant);
}

static void free_the_plant(void)
{
    /* The cause of a 500 is in the log alone. */
    g_auto(TestRun) faults = test_run(NULL, "grep -a SQLSTATE '%s' | tail -n 5", the_plant->log);
    fputs(faults.out, stderr);
    plant_free(the_plant);
}

Plant *plant(void)
{
    if (!the_plant) {
        the_plant = plant_start("plant", "--timezone", "Asia/Seoul", NULL);
        g_setenv("LOTMARK_DATA_DIR", the_plant->data_dir, TRUE);
        test_at_end(free_the_plant);
    }
    return the_plant;
}

char *plant_conninfo(const Plant *plant)
{
    g_autoptr(GError) error = NULL;
    char *conninfo = cluster_find(plant->data_dir, &error);
    g_assert_no_error(error);
    return conninfo;
}

Db *plant_db(const Plant *plant)
{
    g_autofree char *conninfo = plant_conninfo(plant);
    g_autoptr(GError) error = NULL;
    Db *db = db_connect(conninfo, 120, &error);
    g_assert_no_error(error);
    return db;
}
