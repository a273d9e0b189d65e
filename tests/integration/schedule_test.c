/* The backups that the service takes, and the other work that it does by the clock. */
#include "tests/support/plant.h"
#include "tests/support/postgres.h"

#include <signal.h>

static void check_value(const char *sql, const char *wanted)
{
    g_autofree char *conninfo = plant_conninfo(plant());
    g_autofree char *found = postgres_value(conninfo, sql);
    CHECK(g_strcmp0(found, wanted) == 0, "%s gives %s", sql, found);
}

static void await_value(const char *sql, const char *wanted)
{
    g_autofree char *conninfo = plant_conninfo(plant());
    postgres_await(conninfo, sql, wanted);
}

static void check_metric(const char *line)
{
    g_auto(Reply) reply = api_send(&(Request){.path = "/metrics", .at_root = true});
    CHECK_CONTAINS(reply.body->str, line);
}

static void one_of_two_servers_takes_the_backup_that_is_due(void)
{
    CHECK_JSON(api_ok("GET /backups"), "{'schedule':{'enabled':true,'keep':7},'last_good':null,'items':[]}");
    check_metric("\nlotmark_backup_success_timestamp_seconds 0\n");
    line_issue("M220Z1-L01", 3);
    g_autofree char *conninfo = plant_conninfo(plant());
    g_autoptr(Plant) second = plant_start("second", "--database", conninfo, NULL);
    /* While the backup lasts, nobody else is given it. */
    g_autoptr(Db) blocker = plant_db(plant());
    g_assert_true(db_run(blocker, "begin; lock table station", NULL));
    check_value("update migration set applied_at = now() - interval '2 days'", "");
    await_value("select state from backup", "running");
    check_value("select backup_begin('{}')", "null");
    db_run(blocker, "rollback", NULL);
    await_value("select string_agg(state, ' ') from backup", "good");

    json_t *good = test_at(api_ok("GET /backups"), "last_good");
    g_auto(TestRun) run = test_run(
        NULL, "cd '%s' && stat -c %%a . * && lotmark restore '%s' --data-dir '%s/copy' --advance 0 --json",
        test_text_at(good, "folder"), test_text_at(good, "file"), test_folder());
    CHECK(g_str_has_prefix(run.out, "700\n600\n{") && strstr(run.out, "\"modules\":3"), "%s%s", run.out,
          run.err);
    check_metric("\nlotmark_backup_success_timestamp_seconds 1");
    check_value("select backup_next_at() > now() and to_char(backup_next_at() at time zone 'Asia/Seoul', "
                "'HH24:MI') = '02:00'",
                "t");
}

static void it_keeps_a_set_number_and_leaves_other_files_alone(void)
{
    g_auto(TestRun) run = test_run(
        NULL, "set -e; cd \"$LOTMARK_DATA_DIR\"; mkdir -p backups; cd backups; rm -f *; touch mine.backup "
              "scheduled-1.backup.partial-AbCdEf; lotmark backups schedule --keep 1 >/dev/null;"
              "lotmark backups now >/dev/null; kept=$(lotmark backups now --json | jq -r .file); ls | sed "
              "\"s/$kept/KEPT/\"");
    CHECK_TEXT(run.out, "mine.backup\nKEPT\n");
    CHECK_JSON(api_ok("GET /backups"), "{'schedule':{'every_hours':24,'keep':1}}");
}

/* PostgreSQL's programs, of which pg_dump does its work through `filter`. */
static char *programs_with(const char *filter)
{
    g_auto(TestRun) made = test_run(
        filter,
        "set -e; real=$(ls -d /usr/lib/postgresql/*/bin | sort -V | tail -n 1); bin='%s/bin'; mkdir -p $bin;"
        "ln -sf $real/pg_restore $bin; printf '#!/bin/bash\\nreal=%%s\\n[[ $1 != --version ]] || exec $real "
        "$1\\n' "
        "$real/pg_dump >$bin/pg_dump; cat >>$bin/pg_dump; chmod +x $bin/pg_dump; printf $bin",
        test_folder());
    return g_steal_pointer(&made.out);
}

static void a_backup_that_does_not_read_back_whole_is_none(void)
{
    static const char *const CASES[][2] = {
        {"$real \"$@\" | head -c -200", "cannot be read back"},
        {"$real \"$@\" --exclude-table-data=lotmark.event", "but the database had"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *bin = programs_with(CASES[i][0]);
        g_auto(TestRun) run =
            test_run(NULL, "cd '%s'; LOTMARK_PG_BIN=%s lotmark backup bad.backup || ls", test_folder(), bin);
        CHECK_CONTAINS(run.err, CASES[i][1]);
        CHECK(*run.out && !strstr(run.out, "bad.backup"), "%s", run.out);
    }
}

static void a_failure_is_shown_and_tried_again_and_costs_no_good_backup(void)
{
    g_autofree char *mount = g_build_filename(test_folder(), "mount", NULL);
    g_autofree char *folder = g_build_filename(mount, "lotmark", NULL);
    g_setenv("LOTMARK_BACKUP_DIR", folder, TRUE);
    plant_stop(plant(), SIGTERM);
    plant_restart(plant(), NULL);
    g_unsetenv("LOTMARK_BACKUP_DIR");
    g_auto(TestRun) run = test_run(NULL, "lotmark backups now");
    CHECK_INT(run.status, 1);
    CHECK_CONTAINS(run.err, "mount/lotmark: No such file");
    json_t *list = api_ok("GET /backups");
    CHECK_JSON(list, "{'last_good':{'state':'good'}}");
    CHECK_JSON(test_at(list, "items.0"), "{'state':'failed'}");
    CHECK_JSON(test_at(api_ok("GET /audit"), "items.0"), "{'kind':'backup_failed'}");
    check_metric("\nlotmark_backup_failures 1\n");

    g_mkdir_with_parents(mount, 0700);
    check_value("update backup set finished_at = finished_at - interval '15 minutes'", "");
    await_value("select state from backup order by id desc", "good");
    check_metric("\nlotmark_backup_failures 0\n");
}

static void a_stop_does_not_wait_for_a_backup(void)
{
    g_autofree char *conninfo = plant_conninfo(plant());
    g_autoptr(Db) blocker = plant_db(plant());
    g_assert_true(db_run(blocker, "begin; lock table station", NULL));
    api_ok("POST /backups");
    await_value("select state from backup order by id desc", "running");
    CHECK_INT(plant_stop(plant(), SIGTERM), 0);
    plant_restart(plant(), NULL);
    CHECK_CONTAINS(test_text_at(api_ok("GET /backups"), "items.0.error"), "The server stopped");
}

static void the_times_follow_the_plants_clock_through_its_changes(void)
{
    static const char *const CASES[][3] = {
        {"{'every_hours':24,'at':'02:30'}", "2026-03-28 02:30+01", "03-29 03:30"}, /* 02:30 does not exist */
        {"{'every_hours':24,'at':'02:30'}", "2026-03-29 03:30+02", "03-30 02:30"},
        {"{'every_hours':24,'at':'02:30'}", "2026-10-25 02:30+01", "10-26 02:30"}, /* it came twice */
        {"{'every_hours':8,'at':'6:00'}", "2026-06-01 22:00+02", "06-02 06:00"},
        {"{'every_hours':5,'at':'02:00'}", "2026-12-20 05:00+01", "12-20 07:00"},
        {"{'every_hours':5,'at':'02:00'}", "2026-12-20 22:00+01", "12-21 02:00"},
        {"{'every_hours':23,'at':'02:00'}", "2000-01-03 01:30+01", "01-04 00:00"},
        {"{'every_hours':168,'at':'04:00'}", "2026-06-01 12:00+02", "06-07 04:00"}, /* a Sunday */
    };
    check_value("update setting set value = '\"Europe/Warsaw\"' where name = 'timezone'", "");
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        api_ok("PUT /settings/backups %s", CASES[i][0]);
        g_autofree char *sql = g_strdup_printf(
            "select to_char(backup_time_after('%s') at time zone 'Europe/Warsaw', 'MM-DD HH24:MI')",
            CASES[i][1]);
        check_value(sql, CASES[i][2]);
    }
    CHECK_REFUSED(422, "invalid_request", "PUT /settings/backups {'keep':0}");
    api_ok("PUT /settings/backups {'enabled':false}");
    CHECK_JSON(api_ok("GET /backups"), "{'next_at':null}");
}

static void expiry_reads_only_the_answers_that_expire(void)
{
    /* Old and new lie side by side, as they do once the space of expired answers is used again. */
    check_value(
        "insert into answer select gen_random_uuid(), gen_random_uuid(), now() - case when n % 500 = 0 then "
        "interval '31 days' else n * interval '1 minute' end, 200, '' from generate_series(1, 20000) n",
        "");
    g_autoptr(Db) db = plant_db(plant());
    g_assert_true(db_run(db, "begin", NULL));
    json_auto_t *expired = db_call(db, "answers_expire", NULL, NULL);
    CHECK_JSON(expired, "{'count':40}");
    g_autofree char *read = db_query(
        db, "select seq_tup_read + idx_tup_fetch from pg_stat_xact_user_tables where relname = 'answer'",
        NULL, NULL);
    CHECK(g_ascii_strtoll(read, NULL, 10) < 100, "it read %s rows", read);
}

static void a_new_number_to_keep_leaves_the_schedule_off(void)
{
    g_auto(TestRun) run = test_run(NULL, "for options in --off '--keep 3' '' --off; do lotmark backups "
                                         "schedule $options --json | jq .enabled; done");
    CHECK_TEXT(run.out, "false\nfalse\ntrue\nfalse\n");
}

const Test schedule_test[] = {
    SUITE(schedule),
    TEST(one_of_two_servers_takes_the_backup_that_is_due),
    TEST(it_keeps_a_set_number_and_leaves_other_files_alone),
    TEST(a_backup_that_does_not_read_back_whole_is_none),
    TEST(a_failure_is_shown_and_tried_again_and_costs_no_good_backup),
    TEST(a_stop_does_not_wait_for_a_backup),
    TEST(the_times_follow_the_plants_clock_through_its_changes),
    TEST(expiry_reads_only_the_answers_that_expire),
    TEST(a_new_number_to_keep_leaves_the_schedule_off),
    {0},
};
