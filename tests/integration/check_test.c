#include "tests/support/plant.h"
#include "tests/support/postgres.h"

#include <signal.h>

#define PRODUCT "M220Z1-L01"

static void fail_repair_and_scrap(json_t *lot)
{
    const char *repaired = line_serial(lot, 0);
    api_ok("POST /scans {'code':'%s','step':'assembly'}", repaired);
    api_ok("POST /scans {'code':'%s','step':'aging','result':'fail','defect':'mura'}", repaired);
    api_ok("POST /repairs {'code':'%s','action':'New film','restart_at':'assembly'}", repaired);
    api_ok("POST /scans {'code':'%s','step':'assembly'}", repaired);
    api_ok("POST /failures {'code':'%s','defect':'scratch'}", line_serial(lot, 1));
    api_ok("POST /scraps {'code':'%s','reason':'Dropped'}", line_serial(lot, 2));
    for (size_t i = 3; i < 5; i++)
        api_ok("POST /components {'code':'%s','components':[{'part':'cell %zu','serial':'%s'}]}", repaired, i,
               line_serial(lot, i));
    api_ok("POST /components/remove {'code':'%s','part':'cell 4','reason':'Wrong one'}", repaired);
}

static void pack_ship_and_return(json_t *lot)
{
    const char *pallet = line_open("pallet", PRODUCT, 3);
    const char *boxes[4];
    for (size_t i = 0; i < 4; i++)
        boxes[i] = line_box(lot, 2 * i, 2);
    for (size_t i = 0; i < 3; i++)
        api_ok("POST /containers/%s/items {'code':'%s'}", pallet, boxes[i]);
    api_ok("POST /containers/%s/unpack {'code':'%s'}", boxes[3], line_serial(lot, 7));
    api_ok("POST /shipments {'customer':'Example Monitors','containers':['%s']}", pallet);
    const char *returned[] = {line_serial(lot, 0), line_serial(lot, 1), boxes[1], pallet};
    for (size_t i = 0; i < G_N_ELEMENTS(returned); i++)
        api_ok("POST /returns {'code':'%s','reason':'Damaged'}", returned[i]);
    api_ok("POST /shipments {'customer':'Example Monitors','containers':['%s']}", pallet);
}

static void test_and_hold(json_t *lot)
{
    for (size_t i = 8; i < 11; i++) {
        const char *run = test_text_at(
            api_ok("POST /reliability-runs {'lot':'%s','test':'high-temperature-storage','samples':['%s']}",
                   test_text_at(lot, "lot"), line_serial(lot, i)),
            "id");
        api_ok("POST /reliability-runs/%s/checks {'result':'pass'}", run);
        api_ok("POST /reliability-runs/%s/start {'chamber':'oven'}", run);
        if (i > 8)
            api_ok("POST /reliability-runs/%s/cancel {'reason':'Power cut'}", run);
    }
    api_ok("POST /samples/release {'codes':['%s'],'reason':'Unharmed'}", line_serial(lot, 10));
    json_t *hold = api_ok("POST /holds {'match':{'lot':'%s'},'reason':'Suspect'}", test_text_at(lot, "lot"));
    for (int i = 0; i < 2; i++)
        api_ok("POST /holds {'match':{'serial':'%s'},'reason':'Faulty'}", line_serial(lot, 11));
    api_ok("POST /holds/%s/release {'reason':'Cleared'}", test_text_at(hold, "id"));
}

/* Every kind of event that changes state, and every way back from one. */
static void live_a_day(void)
{
    static bool lived;
    if (lived)
        return;
    lived = true;
    fail_repair_and_scrap(line_issue(PRODUCT, 5));
    json_t *lot = line_issue(PRODUCT, 12);
    line_pass_route(lot);
    pack_ship_and_return(lot);
    test_and_hold(lot);
}

static void a_sound_plant_passes(void)
{
    CHECK_JSON(api_ok("GET /check"), "{'ok':true,'total':0,'items':[]}");
    live_a_day();
    CHECK_JSON(api_ok("GET /check"), "{'ok':true,'items':[],'module_count':17,'container_count':5}");
    g_auto(TestRun) run = test_run(NULL, "lotmark check");
    CHECK_INT(run.status, 0);
    CHECK_CONTAINS(run.out, "The state agrees with the history.");
}

/* From the list of a check, every "kind.what" that stands in it, sorted. */
static const char *const KINDS_FOUND =
    "select string_agg(distinct (d->>'kind') || '.' || (d->>'what') collate \"C\", ' ') "
    "from jsonb_array_elements(check_plant('{\"limit\": 1000}')->'items') d";

static void each_kind_of_damage_is_reported(void)
{
    static const char *const CASES[][2] = {
        {"update module set steps_passed = 2 where steps_passed = 1", "module.steps_passed"},
        {"update module set steps_tried = 0", "module.steps_tried"},
        {"update module set failed = false", "module.failed"},
        {"update module set scrapped = true", "module.scrapped"},
        {"update module set holds = holds[1:1] where holds is not null", "module.holds"},
        {"update module set holds = '{1}' where holds is null", "module.holds"},
        {"update module set run_id = null", "module.run"},
        {"update module set sample = not sample", "module.sample"},
        {"update module set shipment_id = 1 where shipment_id = 2", "module.shipment"},
        {"update module set host_id = null", "module.host_id"},
        {"update module set lot_id = 2 where lot_id = 1",
         "component.host_lot component.module_inside module.lot_id"},
        {"update module set packed_event = 1", "module.packed_event"},
        {"update module set box_id = null", "box.contents module.box"},
        {"update module set serials[1] = 'X' where scrapped", "code.target"},
        {"delete from module where scrapped", "code.target lot.modules_of_batch_1 module.exists"},
        {"update container set count = count - 1 where count > 0", "box.count pallet.count"},
        {"update container set capacity = 9 where kind = 'box'", "box.capacity"},
        {"update container set closed = true", "box.closed"},
        {"update container set pallet_id = null", "box.pallet pallet.contents"},
        {"update container set shipment_id = null", "box.shipment pallet.shipment"},
        {"update container set product = 'other' where not closed", "box.product"},
        {"delete from container where count = 0", "code.target container.exists pallet.contents"},
        {"delete from code where kind = 'lot'", "code.target"},
        {"insert into code values (1, 'STRAY', 'box')", "code.target"},
        {"update batch set count = 4 where id = 1", "lot.module_count lot.modules_of_batch_1"},
        {"update shipment set module_count = 1", "shipment.module_count"},
        {"delete from shipment_item where returned_event is not null",
         "shipment.contents shipment.returned_count"},
        {"update shipment_item set returned_event = returned_event - 1", "shipment.returned"},
        {"update component set child_codes = null", "component.module_inside"},
        {"update run set result = 'passed'", "run.result"},
        {"update hold set released_at = null", "hold.active"},
        {"update hold set match = match || '{\"grade\": \"B\"}'", "hold.match"},
        {"update hold set reason = 'None', placed_by = 'kim'", "hold.placed_by hold.reason"},
        {"update lot set route[2] = 'rest'", "lot.route"},
        {"update lot set next_required[1] = 2", "lot.required_steps"},
        {"update lot set product_version = 2", "lot.product_version"},
        {"delete from event where kind = 'scrapped'", "module.scrapped"},
    };
    live_a_day();
    g_autoptr(Db) db = plant_db(plant());
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GError) error = NULL;
        /* As a replica, the session runs none of the triggers that guard the tables. */
        g_autofree char *found = db_run(db, "begin; set local session_replication_role = replica", &error) &&
                                         db_run(db, CASES[i][0], &error)
                                     ? db_query(db, KINDS_FOUND, NULL, &error)
                                     : NULL;
        CHECK(g_strcmp0(found, CASES[i][1]) == 0, "%s: %s", CASES[i][0], error ? error->message : found);
        db_run(db, "rollback", NULL);
    }
}

static void decoded_fields_must_follow_from_the_serials(void)
{
    static const char *const CASES[][2] = {
        {"terms = array_replace(terms, 'line=1', 'line=2')", "{'found':'line=2','expected':'line=1'}"},
        {"terms = array_remove(terms, 'zbd=false')", "{'found':null,'expected':'zbd=false'}"},
        {"markings = jsonb_set(markings, '{0,sequence_at}', '10')", "{'found':'cmo-serial sequence_at=10'}"},
        {"markings = jsonb_set(markings, '{1,fields,cell_line}', '2')",
         "{'found':'cmo-customer cell_line=2'}"},
        {"markings = replace(markings::text, '2006', '2016')::jsonb, terms = array_replace(terms, "
         "'year=2006', 'year=2016')",
         "{}"},
        {"markings = jsonb_set(markings, '{0,version}', '99')", "{}"},
        {"markings = '[]', terms = '{}'", "{}"},
    };
    json_t *lot = api_ok("POST /lots {'product':'" PRODUCT "','quantity':2,'date':'2006-12-31'}");
    api_ok("POST /relabels {'code':'%s','fields':{'line':3},'reason':'Torn'}", line_serial(lot, 0));
    g_autoptr(Db) db = plant_db(plant());
    g_assert_true(db_run(db,
                         "create temporary table sound as select * from batch where made_on = '2006-12-31' "
                         "order by id limit 1",
                         NULL));
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *damage =
            g_strdup_printf("update batch set %s where id = (select id from sound)", CASES[i][0]);
        g_assert_true(db_run(db, damage, NULL));
        json_t *answer = api_ok("GET /check");
        CHECK_JSON(answer, "{'ok':false,'total':1,'items':[{'code':'%s'}]}", test_text_at(lot, "lot"));
        CHECK_JSON(test_at(answer, "items.0"), "%s", CASES[i][1]);
        g_assert_true(db_run(
            db, "update batch set markings = s.markings, terms = s.terms from sound s where batch.id = s.id",
            NULL));
    }
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

/* The time limit, in milliseconds, of each check that is under way. */
static const char *const LIMITS_OF_CHECKS =
    "select coalesce(string_agg(objid::text, ' '), 'none') from pg_stat_activity join pg_locks using (pid) "
    "where classid = 9102 and wait_event = 'relation' and query like '%check_plant%'";

static void it_has_no_time_limit_but_ends_with_its_caller_or_the_service(void)
{
    g_autofree char *conninfo = plant_conninfo(plant());
    g_autoptr(Db) db = plant_db(plant());
    g_assert_true(db_run(db, "begin; lock table chamber_value", NULL));
    for (int stop_service = 0; stop_service < 2; stop_service++) {
        g_auto(TestRun) caller = test_run(NULL, "lotmark check >/dev/null 2>&1 & echo $!");
        postgres_await(conninfo, LIMITS_OF_CHECKS, "0");
        if (stop_service)
            CHECK_INT(plant_stop(plant(), SIGTERM), 0);
        /* Also after a stop, or it would try again and be in the way of later checks. */
        kill((pid_t)g_ascii_strtoll(caller.out, NULL, 10), SIGTERM);
        if (stop_service)
            plant_restart(plant(), NULL);
        postgres_await(conninfo, LIMITS_OF_CHECKS, "none");
    }
}

enum { MOST_CHECKS = 8 };

/* The one that is refused ends the wait of the others. */
static void check_or_let_go(int client G_GNUC_UNUSED, void *locker)
{
    g_auto(Reply) reply = api("GET /check");
    if (reply.status == 200)
        return;
    g_assert_cmpstr(test_text_at(reply.json, "code"), ==, "busy");
    g_autofree char *conninfo = plant_conninfo(plant());
    postgres_await(conninfo, LIMITS_OF_CHECKS, "0");
    api_ok("GET /search?q=anything");
    g_assert_true(db_run(locker, "rollback", NULL));
}

static void checks_take_turns_and_leave_room_for_reports(void)
{
    g_autoptr(Db) db = plant_db(plant());
    g_assert_true(db_run(db, "begin; lock table chamber_value", NULL));
    run_together(MOST_CHECKS + 1, check_or_let_go, db);
    CHECK(!db_in_transaction(db), "no check was refused");
}

static void scan_or_check(int client, void *results)
{
    for (int round = 0; round < 4; round++) {
        if (client == 0) {
            ((bool *)results)[round] = json_is_true(test_at(api_ok("GET /check"), "ok"));
            continue;
        }
        json_t *lot = line_issue(PRODUCT, 3);
        line_pass_route(lot);
        line_box(lot, 0, 3);
    }
}

static void work_in_progress_is_no_difference(void)
{
    plant();
    bool results[4] = {0};
    run_together(3, scan_or_check, results);
    for (size_t i = 0; i < G_N_ELEMENTS(results); i++)
        CHECK(results[i], "check %zu saw a difference", i);
}

static void the_command_lists_what_differs_and_fails(void)
{
    json_t *lot = line_issue(PRODUCT, 2);
    g_autoptr(Db) db = plant_db(plant());
    const char *sql = "update module set steps_passed = $1 where batch_id = (select max(id) from batch)";
    g_free(db_query(db, sql, "3", NULL));
    g_auto(TestRun) run = test_run(NULL, "lotmark check --limit 1");
    CHECK_INT(run.status, 1);
    g_autofree char *row = g_strdup_printf("module  %s  steps_passed  3      0\n", line_serial(lot, 0));
    CHECK_CONTAINS(run.out, row);
    CHECK_CONTAINS(run.out, "Differences: 2. --limit");
    g_free(db_query(db, sql, "0", NULL));
}

const Test check_test[] = {
    SUITE(check),
    TEST(a_sound_plant_passes),
    TEST(each_kind_of_damage_is_reported),
    TEST(decoded_fields_must_follow_from_the_serials),
    TEST(checks_take_turns_and_leave_room_for_reports),
    TEST(it_has_no_time_limit_but_ends_with_its_caller_or_the_service),
    TEST(work_in_progress_is_no_difference),
    TEST(the_command_lists_what_differs_and_fails),
    {0},
};
