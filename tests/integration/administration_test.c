/* The short cases of `./run drills`: what systemd and an administrator do with the service. */
#include "server/platform/postgres/folder.h"
#include "server/service/continuity.h"
#include "tests/support/plant.h"
#include "tests/support/postgres.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>

typedef struct {
    const char *input;
    int status;
    const char *words;
} Case;

static void check_run(const TestRun *run, const Case *wanted)
{
    CHECK(run->status == wanted->status &&
              (strstr(run->out, wanted->words) || strstr(run->err, wanted->words)),
          "%s gave %d: %s%s", wanted->input, run->status, run->out, run->err);
}

static void the_settings_file_is_checked(void)
{
    static const Case CASES[] = {
        {"LOTMARK_OPTIONS=\"--timezone Asia/Seoul\"\n", 0, "valid"},
        {"# Seoul\r\n LOTMARK_TIMEZONE = 'Asia/Seoul'\r\nPGPASSWORD=it's#1\r\n", 0, "valid"},
        {"LOTMARK_OPTIONS=\"--timezone Asia/Seoul \\\n  --log-level debug\"\n", 0, "valid"},
        {"LOTMARK_OPTIONS=--timzone Asia/Seoul\n", 1, "--timzone"},
        {"LOTMARK_TIME_ZONE=Asia/Seoul\n", 1, "LOTMARK_TIME_ZONE is not a setting"},
        {"LOTMARK_TIMEZONE=Asia/Soul\n", 1, "not a time zone"},
        {"\nexport LOTMARK_TIMEZONE=Asia/Seoul\n", 1, "line 2: systemd does not know \"export\""},
        {"LOTMARK_TIMEZONE=Asia/Seoul # plant\n", 1, "a line of its own"},
        {"LOTMARK_OPTIONS=\"--timezone Asia/Seoul\n", 1, "not closed"},
        {"--timezone Asia/Seoul\n", 1, "NAME=VALUE"},
        {"LOTMARK_LISTEN=192.0.2.1:443\n", 1, "tls create"},
        {"LOTMARK_TLS_CERT=/absent.pem\nLOTMARK_TLS_KEY=/absent.key\n", 1, "/absent.pem"},
        {"LOTMARK_BACKUP_DIR=/proc/absent/backups\n", 1, "cannot use /proc/absent"},
        {"LOTMARK_BACKUP_DIR=/dev/shm/not-made-yet\n", 0, "valid"},
        {"LOTMARK_BACKUP_DIR=/var/tmp\n", 1, "deletes it at each stop"},
        {"LOTMARK_BACKUP_DIR=/usr/local/backups\n", 1, "write there"},
        {"LOTMARK_TLS_CERT=/home/kim/plant.pem\nLOTMARK_TLS_KEY=/plant.key\n", 1, "hides this folder"},
        {"LOTMARK_DATABASE=postgresql:/lotmark:secret@db1/lotmark\n", 1, "not of the form"},
        {"LOTMARK_STOP_TIMEOUT=soon\n", 1, "--stop-timeout"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(TestRun) run = test_run(CASES[i].input,
                                       "cd '%s'; { cat; echo LOTMARK_DATA_DIR=$PWD; } >settings; "
                                       "LOTMARK_LOG_LEVEL=loud lotmark config check settings",
                                       test_folder());
        check_run(&run, &CASES[i]);
    }
    g_auto(TestRun) listed = test_run(
        NULL,
        "set -o pipefail; lotmark serve --help | sed -nE 's/^  --([a-z-]+).*/\\1/p' | tr a-z- A-Z_ | "
        "while read -r name; do grep -q \"^#LOTMARK_$name=\" packaging/lotmark.default || echo $name; done");
    CHECK_TEXT(listed.out, "DATA_DIR\nJSON\n");
}

static void systemd_is_told_when_it_is_ready_and_what_is_wrong(void)
{
    g_autofree char *path = g_build_filename(test_folder(), "notify", NULL);
    g_autoptr(GSocket) manager = g_socket_new(G_SOCKET_FAMILY_UNIX, G_SOCKET_TYPE_DATAGRAM, 0, NULL);
    g_autoptr(GSocketAddress) address = g_unix_socket_address_new(path);
    CHECK(g_socket_bind(manager, address, FALSE, NULL), "cannot bind %s", path);
    g_socket_set_timeout(manager, 60);
    g_autofree char *database = plant_conninfo(plant());
    g_setenv("NOTIFY_SOCKET", path, TRUE);
    g_autoptr(Plant) server = plant_start("notifying", "--database", database, NULL);
    CHECK_INT(plant_stop(server, SIGTERM), 0);
    g_auto(TestRun) wrong = test_run(NULL,
                                     "lotmark serve --data-dir '%s' --listen 127.0.0.1:0 --database \"%s\" "
                                     "--timezone Asia/Soul",
                                     server->data_dir, database);
    g_unsetenv("NOTIFY_SOCKET");
    CHECK_INT(wrong.status, 2);
    for (const char *const *wanted = (const char *[]){"READY=1", "STOPPING=1", "STATUS=\"Asia/Soul\"", NULL};
         *wanted; wanted++) {
        char told[BUFSIZ] = "";
        g_socket_receive(manager, told, sizeof told - 1, NULL, NULL);
        CHECK_CONTAINS(told, *wanted);
    }
}

static void the_unit_does_not_serve_a_database_that_lacks_the_history(void)
{
    g_auto(TestRun) run =
        test_run("exec 2>&1; until [[ -s $1/last-event ]] || ((SECONDS > 60)); do sleep 0.1; done\n"
                 "mkdir emptied; echo 999999 >emptied/last-event\n"
                 "serve() { NOTIFY_SOCKET=$PWD/none timeout 60 lotmark serve --data-dir emptied --listen "
                 "127.0.0.1:0 \"$@\"; echo $?; }\n"
                 "serve; serve --database \"$(<$1/postgres.conninfo)\"; ls emptied $1/last-event\n",
                 "cd '%s'; bash -s '%s'", test_folder(), plant()->data_dir);
    CHECK(g_regex_match_simple("is empty, but.*\n2\n.*lacks events.*\n2\n", run.out, 0, 0) &&
              !strstr(run.out, "\npostgres\n") && run.status == 0,
          "%s", run.out);
}

static void the_note_of_the_last_event_never_moves_backwards(void)
{
    g_autoptr(Db) db = plant_db(plant());
    g_autofree char *conninfo = plant_conninfo(plant());
    g_autofree char *path = g_build_filename(test_folder(), "last-event", NULL);
    g_assert_true(g_file_set_contents(path, "999999", -1, NULL));
    CHECK(continuity_note(test_folder(), db, NULL), "the note failed");
    CHECK(!continuity_check(test_folder(), conninfo, NULL), "the loss is forgotten");
}

static ino_t note_last_event(Db *db)
{
    g_autofree char *path = g_build_filename(test_folder(), "last-event", NULL);
    struct stat file = {0};
    CHECK(continuity_note(test_folder(), db, NULL) && stat(path, &file) == 0, "the note failed");
    return file.st_ino;
}

static void the_note_is_written_only_after_new_events(void)
{
    g_autoptr(Db) db = plant_db(plant());
    g_autofree char *path = g_build_filename(test_folder(), "last-event", NULL);
    g_assert_true(g_file_set_contents(path, "", -1, NULL));
    ino_t first = note_last_event(db);
    CHECK(note_last_event(db) == first, "the same note was written again");
    line_issue("LC320WUD-SBA1", 1);
    CHECK(note_last_event(db) != first, "the new event was not noted");
}

static void sighup_reloads_the_settings_of_postgresql(void)
{
    g_autofree char *database = plant_conninfo(plant());
    g_free(postgres_value(database, "alter system set work_mem = '24MB'"));
    g_subprocess_send_signal(plant()->process, SIGHUP);
    postgres_await(database, "show work_mem", "24MB");
    CHECK_JSON(line_issue("LC320WUD-SBA1", 3), "{'module_count':3}");
}

static bool readiness_becomes(int status)
{
    for (int tries = 0; tries < 600; tries++, g_usleep(G_USEC_PER_SEC / 10)) {
        g_auto(Reply) reply = api_send(&(Request){.path = "/readyz", .at_root = true});
        if (reply.status == status)
            return true;
    }
    return false;
}

static void it_is_not_ready_while_new_connections_fail(void)
{
    g_autofree char *database = plant_conninfo(plant());
    g_autofree char *other = g_strconcat(database, " dbname=postgres", NULL);
    CHECK(readiness_becomes(200), "it is not ready");
    g_free(postgres_value(other, "alter database lotmark allow_connections false"));
    CHECK(readiness_becomes(503), "it stays ready");
    g_free(postgres_value(other, "alter database lotmark allow_connections true"));
    CHECK(readiness_becomes(200), "it does not recover");
}

static void commands_find_the_installed_service(void)
{
    /* Only these commands see the two mounts. */
    g_auto(TestRun) run =
        test_run("set -e; mount -t tmpfs tmpfs /etc/default; mount -t tmpfs tmpfs /etc/apt/apt.conf.d\n"
                 "echo LOTMARK_OPTIONS=--data-dir=$1 >/etc/default/lotmark\n"
                 "lotmark backup found.backup; lotmark database keep; apt-config dump APT::NeverAutoRemove\n",
                 "cd '%s'; ((EUID == 0)) || as_user='--map-current-user --keep-caps'\n"
                 "env -u LOTMARK_DATA_DIR XDG_DATA_HOME=$PWD/home unshare --mount $as_user bash -s '%s'",
                 test_folder(), plant()->data_dir);
    g_autofree char *database = plant_conninfo(plant());
    g_autofree char *rule =
        postgres_value(database, "select format('\"^postgresql(-client)?-%s$\"', "
                                 "current_setting('server_version_num')::integer / 10000)");
    CHECK(run.status == 0, "%s", run.err);
    CHECK_CONTAINS(run.out, rule);
}

static void it_stops_in_time_although_postgresql_is_frozen(void)
{
    plant_stop(plant(), SIGTERM);
    plant_restart(plant(), "--stop-timeout", "1", NULL);
    const char *serial = line_serial(line_issue("LC320WUD-SBA1", 1), 0);
    g_autofree char *path = g_build_filename(plant()->data_dir, "postgres", NULL);
    g_auto(Descriptor) folder = open(path, O_RDONLY | O_CLOEXEC);
    folder_signal(folder, SIGSTOP);
    CHECK_INT(plant_stop(plant(), SIGTERM), 1);
    plant_restart(plant(), NULL);
    CHECK_JSON(api_ok("GET /trace/%s", serial), "{'serial':'%s'}", serial);
}

static void check_upgrade(Case wanted)
{
    g_auto(TestRun) run = test_run(NULL, "lotmark database upgrade %s", wanted.input);
    check_run(&run, &wanted);
}

/* Where only one version is installed, --rebuild takes the same steps. The drill "major" moves from 15 to 17.
 */
static void the_old_folder_stays_until_the_copy_passes_the_check(void)
{
    line_pass_route(line_issue("LC320WUD-SBA1", 2));
    g_autofree char *database = plant_conninfo(plant());
    g_free(postgres_value(database, "alter system set work_mem = '24MB'"));
    /* No tally counts by this column, so none keeps the damage after it is mended. */
    g_free(postgres_value(database,
                          "update lotmark.module set steps_tried = steps_tried - 1 where steps_passed > 0"));
    check_upgrade((Case){"--rebuild", 1, "Stop it first"});
    plant_stop(plant(), SIGTERM);
    check_upgrade((Case){"", 0, "Nothing was changed"});
    check_upgrade((Case){"--to 99", 1, "install postgresql-99"});
    check_upgrade((Case){"--data-dir /proc/absent", 1, "no embedded database"});
    g_auto(TestRun) linked = test_run(NULL,
                                      "cd '%s'; mkdir linked; ln -s '%s/postgres' linked; lotmark database "
                                      "upgrade --rebuild --data-dir linked",
                                      test_folder(), plant()->data_dir);
    CHECK_CONTAINS(linked.err, "is a link");
    check_upgrade((Case){"--rebuild", 1, "does not pass the check"});

    plant_restart(plant(), NULL);
    g_free(postgres_value(database,
                          "update lotmark.module set steps_tried = steps_tried + 1 where steps_passed > 0"));
    json_t *before = api_ok("GET /modules");
    plant_stop(plant(), SIGTERM);
    check_upgrade((Case){"--rebuild", 0, "passed the check"});
    check_upgrade((Case){"--rebuild", 1, "left from an earlier upgrade"});
    plant_restart(plant(), NULL);
    CHECK(json_equal(api_ok("GET /modules"), before), "the modules differ");
    CHECK_JSON(line_issue("LC320WUD-SBA1", 2), "{'module_count':2}");
    g_autofree char *setting = postgres_value(database, "show work_mem");
    CHECK_TEXT(setting, "24MB");
}

const Test administration_test[] = {
    SUITE(administration),
    TEST(the_settings_file_is_checked),
    TEST(systemd_is_told_when_it_is_ready_and_what_is_wrong),
    TEST(the_unit_does_not_serve_a_database_that_lacks_the_history),
    TEST(the_note_of_the_last_event_never_moves_backwards),
    TEST(the_note_is_written_only_after_new_events),
    TEST(sighup_reloads_the_settings_of_postgresql),
    TEST(it_is_not_ready_while_new_connections_fail),
    TEST(commands_find_the_installed_service),
    TEST(it_stops_in_time_although_postgresql_is_frozen),
    TEST(the_old_folder_stays_until_the_copy_passes_the_check),
    {0},
};
