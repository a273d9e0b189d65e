#include "tests/support/plant.h"
#include "tests/support/postgres.h"
#include "tests/support/traffic.h"

#include <signal.h>

#define PRODUCT "LC320WUD-SBA1"

static const char *seal(void)
{
    return test_text_at(api_ok("POST /seals"), "digest");
}

/* Gives the digest of a short history with awkward texts and numbers. */
static const char *sealed_history(void)
{
    static const char *digest;
    if (digest)
        return digest;
    json_t *lot = line_issue(PRODUCT, 4);
    /* The cell counts as a record of release 1.0.0. */
    api_ok("POST /components {'code':'%s','components':[{'part':'cell','lot':'C-1'}]}", line_serial(lot, 1));
    g_autoptr(Db) db = plant_db(plant());
    g_assert_true(db_run(db, "select setup_event('components_reread', 'Read again')", NULL));
    api_ok("POST /components {'code':'%s','components':[{'part':'driver-ic','lot':'HX-2209'}]}",
           test_text_at(lot, "lot"));
    api_ok("POST /components {'code':'%s','components':[{'part':'t-con','lot':'TC-1','serial':'TC-0001'},"
           "{'part':'film','lot':'F-1'}]}",
           line_serial(lot, 0));
    api_ok("POST /components/remove {'code':'%s','part':'film','reason':'Wrong one'}", line_serial(lot, 0));
    api_ok("POST /components/remove {'code':'%s','part':'t-con','reason':'Wrong one'}", line_serial(lot, 0));
    api_ok("POST /corrections {'event':%lld,'reason':'Wrong module'}",
           json_integer_value(test_at(api_ok("GET /events?kinds=component_removed"), "items.1.id")));
    seal();
    api_ok("POST /relabels {'code':'%s','reason':'Torn \\\"라벨\\\" \\\\ 😀'}", line_serial(lot, 3));
    json_array_remove(json_object_get(lot, "serials"), 3);
    api_ok("POST /scans {'code':'%s','step':'assembly','station':'조립 "
           "1','measurements':{'blue_x':0.1450001,'contrast_ratio':1.2e3}}",
           line_serial(line_issue(PRODUCT, 1), 0));
    line_pass_route(lot);
    api_ok("POST /shipments {'customer':'Example Monitors','order':'PO-1','containers':['%s']}",
           line_box(lot, 0, 2));
    return digest = seal();
}

static void another_program_computes_the_same_digest(void)
{
    const char *digest = sealed_history();
    g_autofree char *conninfo = plant_conninfo(plant());
    g_autofree char *tables = postgres_value(
        conninfo,
        "select json_build_object('event', (select json_agg(t) from event t where id <= (select "
        "max(last_event) from seal)), 'event_link', (select json_agg(t) from event_link t), "
        "'batch', (select json_agg(t) from batch t), 'module', (select json_agg(t) from module t))");
    g_auto(TestRun) judge = test_run(tables, "/usr/bin/python3 tests/judges/seal.py");
    CHECK_TEXT(g_strchomp(judge.out), digest);
    g_auto(TestRun) again = test_run(NULL, "lotmark seal");
    CHECK_TEXT(g_strchomp(again.out), digest);
    CHECK_JSON(api_ok("GET /events?kinds=sealed"), "{'items':[{},{'data':{'digest':'%s'}}]}", digest);
    CHECK_JSON(api_ok("GET /seals?limit=1"), "{'items':[{'digest':'%s'}]}", digest);
}

static void it_outlasts_a_restore_into_another_locale_and_time_zone(void)
{
    const char *digest = sealed_history();
    g_autofree char *conninfo = plant_conninfo(plant());
    g_autoptr(Db) db = plant_db(plant());
    g_assert_true(db_run(
        db, "create database other template template0 locale_provider icu icu_locale 'sv-u-kn'", NULL));
    g_assert_true(db_run(
        db,
        "alter database other set datestyle = 'German'; alter database other set extra_float_digits = -3;"
        "alter database other set bytea_output = 'escape'",
        NULL));
    g_autofree char *other = g_strconcat(conninfo, " dbname=other", NULL);
    g_auto(TestRun) moved =
        test_run(NULL, "cd '%s'; lotmark backup b && lotmark restore b --advance 9 --database \"%s\"",
                 test_folder(), other);
    g_autoptr(Plant) restored =
        plant_start("restored", "--database", other, "--timezone", "America/St_Johns", NULL);
    g_auto(TestRun) run =
        test_run(NULL, "export LOTMARK_DATA_DIR='%s'; lotmark seal && lotmark check --digest '%.32s'",
                 restored->data_dir, digest);
    CHECK(run.status == 0, "%s%s", run.out, run.err);
    CHECK_CONTAINS(run.out, "The digest is that of the history up to event");
}

#define RESEAL "delete from seal; delete from event where kind = 'sealed'; select seal_extend('{}')"

static void each_change_to_the_past_is_reported(void)
{
    static const char *const CASES[][2] = {
        {"update event set actor = 'someone' where kind = 'step'", "seal.digest"},
        {"update event set happened_at = happened_at + interval '1 us' where kind = 'issued'", "seal.digest"},
        {"update event set data = data || '{\"note\": 1}' where kind = 'shipped'", "seal.digest"},
        {"delete from event where kind = 'timezone_set'", "seal.digest seal.event_count"},
        {"delete from event_link where kind = 'lot'", "seal.digest"},
        {"update batch set made_on = made_on - 1", "seal.digest"},
        {"update batch set made_until = made_until - 1", "lot.made_until"},
        {"update batch set made_on = made_on - 1 where relabelled_id is not null", "event.batch"},
        {"update module set batch_id = id >> 20", "module.batch"},
        {"insert into event overriding system value select 0, module_id, happened_at, recorded_at, kind, "
         "actor, "
         "station, summary, data from event where kind = 'timezone_set'",
         "event.exists"},
        {"insert into correction select min(id) filter (where kind = 'opened'), "
         "min(id) filter (where kind = 'corrected') from event",
         "event.withdrawn_by"},
        {"update lot set supplier_key = 'X'", "lot.supplier_key"},
        {"update component set lot = 'X', lot_key = 'X' where part = 'cell'", ""},
        {"delete from component where part = 'cell'", "component.record"},
        {"update code set code = 'X' where target = 1 << 20 and kind = 'module';"
         "update module set serials = '{X}' where id = 1 << 20",
         "seal.digest"},
        {"delete from seal where last_event = (select max(last_event) from seal)", "seal.event seal.exists"},
        {"update event set actor = 'someone';" RESEAL, "seal.exists"},
        {"alter table event disable trigger append_only", "trigger.state"},
        {"drop trigger append_only on event_link", "trigger.state"},
        {"create or replace trigger append_only before delete on event execute function refuse_rewrite()",
         "trigger.state"},
        {"create or replace function lotmark.refuse_rewrite() returns trigger language plpgsql as 'begin "
         "return null; end'",
         "trigger.state"},
        {"update shipment set customer = 'Another'", "shipment.customer"},
        {"update shipment set order_reference = null, shipped_at = now()",
         "shipment.order shipment.shipped_at"},
        {"update shipment_item set module_id = module_id + 2", "shipment.modules"},
        {"update lot set supplier = 'Another'", "lot.required_steps lot.route lot.supplier"},
        {"update component set lot = 'HX-1', lot_key = 'HX1' where module_id is null", "component.record"},
        {"update component set lot_key = 'X'", "component.key"},
        {"update component set module_id = module_id + 1 where serial is not null", "component.record"},
        {"update component set lot_id = 2 where serial is not null", "component.host_lot"},
        {"delete from component where serial is not null", "component.record"},
        {"update component set removed_event = (select max(removed_event) from component)",
         "component.removed"},
        {"update component set removed_event = (select event_id from correction) where serial is not null",
         "component.removed"},
        {"update component set removed_event = null", "component.removed"},
        {"insert into component_exception select id, 1 << 20, event_id from component where module_id is "
         "null",
         "component.removed"},
        {"select", ""},
    };
    const char *digest = sealed_history();
    g_autoptr(Db) db = plant_db(plant());
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GError) error = NULL;
        g_autofree char *found =
            db_run(db, "set jit = off; begin; set local session_replication_role = replica", &error) &&
                    db_run(db, CASES[i][0], &error)
                ? db_query(db,
                           "select string_agg(distinct (d->>'kind') || '.' || (d->>'what') collate \"C\", ' "
                           "') from "
                           "jsonb_array_elements(check_plant(jsonb_build_object('limit', 99, 'digest', "
                           "$1::text))->'items') d",
                           digest, &error)
                : NULL;
        CHECK(g_strcmp0(found, CASES[i][1]) == 0, "%s: %s", CASES[i][0], error ? error->message : found);
        db_run(db, "rollback", NULL);
    }
    CHECK_REFUSED(422, "invalid_digest", "GET /check?digest=%.16s", digest);
}

static void a_seal_stops_before_an_event_that_may_still_commit(void)
{
    const char *before = sealed_history();
    g_autoptr(Db) slow = plant_db(plant());
    g_assert_true(db_run(slow, "begin; select setup_event('timezone_set', 'Slow')", NULL));
    line_issue(PRODUCT, 1);
    CHECK_TEXT(seal(), before);
    g_assert_true(db_run(slow, "commit", NULL));
    CHECK(!g_str_equal(seal(), before), "nothing was sealed");
    CHECK_JSON(api_ok("GET /check?digest=%s", before), "{'ok':true,'given_seal':{'digest':'%s'}}", before);
}

static void seals_that_are_made_under_load_hold(void)
{
    g_autoptr(Plant) busy = plant_start("busy", NULL);
    Traffic *traffic = traffic_start(busy, NULL);
    for (int round = 0; round < 5; round++) {
        traffic_await(traffic, 20);
        g_auto(Reply) sealed = api_send(&(Request){.plant = busy, .method = "POST", .path = "/seals"});
        CHECK_INT(sealed.status, 200);
    }
    g_autofree char *conninfo = plant_conninfo(busy);
    traffic_finish(traffic, conninfo);
    g_auto(Reply) check = api_send(&(Request){.plant = busy, .path = "/check"});
    CHECK_JSON(check.json, "{'ok':true,'items':[]}");
    CHECK(json_integer_value(test_at(check.json, "sealed_count")) >= 50, "too little was sealed");
}

static void the_service_seals_after_an_hour(void)
{
    line_issue(PRODUCT, 1);
    g_autoptr(Db) db = plant_db(plant());
    json_auto_t *due = db_call(db, "seal_is_due", NULL, NULL);
    CHECK(json_is_false(due), "it is due too soon");
    g_assert_true(db_run(
        db,
        "set session_replication_role = replica; update seal set sealed_at = now() - interval '61 minutes'",
        NULL));
    plant_stop(plant(), SIGTERM);
    plant_restart(plant(), NULL);
    g_autofree char *conninfo = plant_conninfo(plant());
    postgres_await(conninfo, "select kind || ' ' || actor from event order by id desc limit 1",
                   "sealed system");
}

static void the_lot_report_prints_the_digest(void)
{
    const char *lot = test_text_at(line_issue(PRODUCT, 1), "lot");
    const char *digest = seal();
    g_auto(TestRun) run = test_run(NULL, "lotmark report lot %s -o - | pdftotext -layout - -", lot);
    CHECK_CONTAINS(run.out, digest);
}

const Test seal_test[] = {
    SUITE(seal),
    TEST(another_program_computes_the_same_digest),
    TEST(it_outlasts_a_restore_into_another_locale_and_time_zone),
    TEST(each_change_to_the_past_is_reported),
    TEST(a_seal_stops_before_an_event_that_may_still_commit),
    TEST(seals_that_are_made_under_load_hold),
    TEST(the_service_seals_after_an_hour),
    TEST(the_lot_report_prints_the_digest),
    {0},
};
