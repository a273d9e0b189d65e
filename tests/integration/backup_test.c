#include "tests/support/postgres.h"
#include "tests/support/traffic.h"

#include <signal.h>

/* Of every table: its name, and a digest of its rows. Left out are those that a start or a restore adds to.
 */
#define CONTENTS                                                                                             \
    "select string_agg(relname || ' ' || md5(query_to_xml(format('select t::text from %s t %s order by 1', " \
    "oid::regclass, case relname when 'event' then 'where id not in (select event_id from event_link where " \
    "kind = ''setup'')' when 'event_link' then 'where kind <> ''setup''' "                                   \
    "when 'setting' then 'where name <> ''unconfirmed_restore''' end), true, true, '')::text), "             \
    "e'\\n' order by relname) from pg_class where relkind = 'r' and relnamespace = 'lotmark'::regnamespace " \
    "and relname not in ('token', 'printer', 'print_verification', 'serial_block', 'scan_block') and "       \
    "relname !~ 'tally'"

#define IN_FOLDER(...) in_folder(__LINE__, __VA_ARGS__)

/* Runs a command in test_folder(), and checks its status and a part of what it says. */
static void in_folder(int line, int status, const char *says, const char *command)
{
    g_auto(TestRun) run = test_run(NULL, "cd '%s' && { %s; } 2>&1", test_folder(), command);
    test_check(__FILE__, line, run.status == status && strstr(run.out, says), "%s: status %d, %s", command,
               run.status, run.out);
}

static char *value_in(const Plant *server, const char *sql)
{
    g_autofree char *conninfo = plant_conninfo(server);
    char *value = postgres_value(conninfo, sql);
    g_assert_nonnull(value);
    return value;
}

static json_t *post(const Plant *server, const char *path, const char *body)
{
    g_autofree char *json = g_strdelimit(g_strdup(body), "'", '"');
    g_auto(Reply) reply = api_send(&(Request){.plant = server, .method = "POST", .path = path, .body = json});
    CHECK(reply.status == 201, "%s: %s", body, reply.body->str);
    return json_incref(reply.json);
}

static void a_backup_taken_under_load_is_one_moment_and_a_quiet_one_is_everything(void)
{
    Traffic *traffic = traffic_start(plant(), NULL);
    traffic_await(traffic, 300);
    IN_FOLDER(0, "Wrote busy.backup", "lotmark backup busy.backup");
    g_autofree char *conninfo = plant_conninfo(plant());
    traffic_finish(traffic, conninfo);
    IN_FOLDER(0, "600", "lotmark backup quiet.backup && stat -c %a quiet.backup");

    IN_FOLDER(0, "\"modules\":", "lotmark restore busy.backup --data-dir busy --advance 0 --json");
    g_autoptr(Plant) busy = plant_start("busy", NULL);
    g_autofree char *whole = value_in(
        busy, "select (select count(*) from module) > 0 "
              "and (select count(*) from module) = (select sum(count) from batch) "
              "and (select sum(steps_passed) from module) = (select count(*) from event where data ? 'step') "
              "and (select sum(count) from container) = (select count(*) from event where kind = 'packed')");
    CHECK_TEXT(whole, "t");

    IN_FOLDER(0, "", "lotmark restore quiet.backup --data-dir quiet --advance 0");
    g_autoptr(Plant) quiet = plant_start("quiet", NULL);
    g_autofree char *original = value_in(plant(), CONTENTS);
    g_autofree char *restored = value_in(quiet, CONTENTS);
    CHECK_CONTAINS(original, "module ");
    CHECK_TEXT(restored, original);
    /* The tallies move on by themselves, so they are compared with the records. */
    g_autofree char *differences = value_in(busy, "select count(*) from check_derived()");
    CHECK_TEXT(differences, "0");
    g_auto(Reply) zone = api_send(&(Request){.plant = quiet, .path = "/plant", .token = plant()->token});
    CHECK_JSON(zone.json, "{'timezone':'Asia/Seoul'}");
}

static void numbers_printed_since_the_backup_are_not_given_again(void)
{
    static const struct {
        const char *path, *body, *member;
    } LOST[] = {
        /* A counter that is in the backup, and one that is not. */
        {"/lots", "{'product':'LC320WUD-SBA1','quantity':30,'date':'2009-03-15'}", "serials.-1"},
        {"/lots", "{'product':'LC320WUD-SBA1','quantity':30,'date':'2009-04-02'}", "serials.-1"},
        {"/lots", "{'product':'M220Z1-L01','quantity':30,'date':'2009-04-02'}", "serials.-1"},
        {"/lots", "{'product':'M220Z1-L01','quantity':1,'date':'2009-04-02'}", "lot"},
        {"/containers", "{'kind':'box','product':'LC320WUD-SBA1'}", "id"},
        {"/containers", "{'kind':'pallet','product':'LC320WUD-SBA1'}", "id"},
        {"/containers", "{'kind':'pallet','product':'LC320WUD-SBA1'}", "sscc"},
    };
    api_ok("POST /lots {'product':'LC320WUD-SBA1','quantity':5,'date':'2009-03-15'}");
    IN_FOLDER(0, "", "lotmark gs1 put 0614141 && lotmark backup old.backup");
    IN_FOLDER(2, "--advance N", "lotmark restore old.backup --data-dir older");
    IN_FOLDER(0, "100", "lotmark restore old.backup --data-dir older --advance 100 --until 2009-04-02");
    g_autoptr(Plant) older = plant_start("older", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(LOST); i++) {
        json_auto_t *lost = post(plant(), LOST[i].path, LOST[i].body);
        json_auto_t *anew = post(older, LOST[i].path, LOST[i].body);
        const char *first =
            test_text_at(anew, g_str_has_prefix(LOST[i].member, "serials") ? "serials.0" : LOST[i].member);
        CHECK(g_strcmp0(first, test_text_at(lost, LOST[i].member)) > 0, "%s may be on a label already",
              first);
    }

    /* A monthly counter is in doubt for the rest of its month; a daily one is not. */
    json_auto_t *month = post(older, "/lots", "{'product':'LM240WU2-SLA1','quantity':1,'date':'2009-04-20'}");
    CHECK_TEXT(line_serial(month, 0), "2409400000101");
    json_auto_t *next_month =
        post(older, "/lots", "{'product':'LC320WUD-SBA1','quantity':1,'date':'2009-05-01'}");
    CHECK_TEXT(line_serial(next_month, 0), "3209500000001");
    json_auto_t *next_day = post(older, "/lots", "{'product':'M220Z1-L01','quantity':1,'date':'2009-04-03'}");
    CHECK(g_str_has_suffix(line_serial(next_day, 0), "0001"), "%s", line_serial(next_day, 0));

    IN_FOLDER(0, "Check the reel at each station", "lotmark counters advance 1000 --data-dir older");
    json_auto_t *further =
        post(older, "/lots", "{'product':'LC320WUD-SBA1','quantity':1,'date':'2009-05-01'}");
    CHECK_TEXT(line_serial(further, 0), "3209500001002");
}

static void labels_that_were_waiting_are_not_printed_again(void)
{
    /* Only a server of that name may drive the printer, so the job stays queued. */
    api_ok("PUT /printers/idle {'uri':'folder:idle','language':'zpl','dpi':203,'server':'elsewhere'}");
    json_t *job = api_ok("POST /print-jobs {'printer':'idle','lot':'%s'}",
                         test_text_at(line_issue("LC320WUD-SBA1", 3), "lot"));
    IN_FOLDER(
        0, "\"labels_in_doubt\":3",
        "lotmark backup queue.backup && lotmark restore queue.backup --data-dir queue --advance 0 --json");
    g_autoptr(Plant) restored = plant_start("queue", NULL);
    g_autofree char *path = g_strdup_printf("/print-jobs/%d", (int)json_integer_value(test_at(job, "id")));
    g_auto(Reply) reply = api_send(&(Request){.plant = restored, .path = path});
    CHECK_JSON(reply.json, "{'state':'in_doubt','counts':{'queued':0,'unknown':3}}");
}

static void what_cannot_be_restored_leaves_nothing_behind(void)
{
    line_issue("LC320WUD-SBA1", 1);
    IN_FOLDER(0, "", "lotmark backup good.backup");
    IN_FOLDER(1, "good.backup exists", "lotmark backup good.backup");
    IN_FOLDER(0, "", "lotmark backup good.backup --force");
    IN_FOLDER(1, "No such file", "lotmark backup nowhere/good.backup");
    IN_FOLDER(1, "There is no database", "lotmark backup none.backup --data-dir nowhere");
    IN_FOLDER(1, "already records", "lotmark restore good.backup --advance 0");
    IN_FOLDER(1, "is not a file that", "echo hello >text && lotmark restore text --data-dir new --advance 0");
    IN_FOLDER(
        1, "nothing was restored",
        "head -c -200 good.backup >cut.backup && lotmark restore cut.backup --data-dir new --advance 0");

    g_free(value_in(plant(), "insert into migration values (9999, '9999_future')"));
    IN_FOLDER(0, "", "lotmark backup newer.backup");
    g_free(value_in(plant(), "delete from migration where version = 9999"));
    IN_FOLDER(1, "schema version 9999", "lotmark restore newer.backup --data-dir new --advance 0");
    IN_FOLDER(1, "no Lotmark records", "lotmark backup none.backup --data-dir new");
    IN_FOLDER(0, "", "lotmark restore good.backup --data-dir new --advance 0");
    IN_FOLDER(0, "Wrote", "lotmark backup stopped.backup --data-dir new");
    IN_FOLDER(0, "", "! ls *partial*");
}

static void an_interrupted_restore_is_not_served_and_can_be_repeated(void)
{
    plant();
    IN_FOLDER(0, "", "lotmark backup whole.backup");
    g_autoptr(Plant) half = plant_start("half", NULL);
    g_free(value_in(half, "create schema lotmark_restoring"));
    plant_stop(half, SIGTERM);
    IN_FOLDER(1, "has not finished", "lotmark serve --data-dir half --listen 127.0.0.1:0");
    IN_FOLDER(0, "", "lotmark restore whole.backup --data-dir half --advance 0");
}

static void restores_into_a_database_of_an_ordinary_role(void)
{
    line_issue("LC320WUD-SBA1", 1);
    g_free(value_in(plant(), "create role tenant login password 'secret'"));
    g_free(value_in(plant(), "create database tenant owner tenant"));
    IN_FOLDER(0, "Wrote second.backup",
              "lotmark backup first.backup && "
              "export LOTMARK_DATABASE=\"$(cat plant/postgres.conninfo) user=tenant dbname=tenant "
              "password=secret\" && "
              "lotmark restore first.backup --advance 10 && lotmark backup second.backup");
}

const Test backup_test[] = {
    SUITE(backup),
    TEST(a_backup_taken_under_load_is_one_moment_and_a_quiet_one_is_everything),
    TEST(numbers_printed_since_the_backup_are_not_given_again),
    TEST(labels_that_were_waiting_are_not_printed_again),
    TEST(what_cannot_be_restored_leaves_nothing_behind),
    TEST(an_interrupted_restore_is_not_served_and_can_be_repeated),
    TEST(restores_into_a_database_of_an_ordinary_role),
    {0},
};
