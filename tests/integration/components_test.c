#include "tests/support/plant.h"
#include "tests/support/postgres.h"

#define LG "LC320WUD-SBA1"
#define FIT "POST /components {'code':'%s','components':[{'part':'%s','lot':'%s'}]}"
#define REMOVE "POST /components/remove {'code':'%s','part':'%s','reason':'x'}"
#define NEST "POST /components {'code':'%s','components':[{'part':'cell','serial':'%s'}]}"

static void no_spelling_hides_a_component_lot(void)
{
    static const char *const spellings[] = {"HX-2209/a", "hx2209a", " HX 2209.A ", "ＨＸ－２２０９Ａ",
                                            "HX\u20112209_A"};
    json_t *lot = line_issue(LG, G_N_ELEMENTS(spellings) + 1);
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++)
        api_ok("POST /scans {'code':'%s','step':'assembly','components':[{'part':'Driver IC','lot':'%s'}]}",
               line_serial(lot, i), spellings[i]);
    CHECK_JSON(api_ok("GET /modules?component_lot=Hx-2209-A"), "{'total':5}");
    CHECK_JSON(api_ok("GET /modules?component_lot=HX2209A&component_part=driver-ic"), "{'total':5}");
    CHECK_JSON(api_ok("GET /modules?component_lot=HX2209A&component_part=cell"), "{'total':0}");
    CHECK_JSON(api_ok("GET /modules?component_lot=HX2209"), "{'total':0}");
    CHECK_JSON(api_ok("GET /trace/%s", line_serial(lot, 0)),
               "{'components':[{'part':'Driver IC','lot':'HX-2209/a'}]}");
    CHECK_REFUSED(422, "invalid_request", "GET /modules?component_part=cell");
    CHECK_REFUSED(422, "invalid_component", FIT, line_serial(lot, 0), "cell", "--");
    CHECK_REFUSED(422, "invalid_component",
                  "POST /scans {'code':'%s','step':'assembly','components':[{'part':'cell'}]}",
                  line_serial(lot, 5));
    CHECK_JSON(api_ok("GET /trace/%s", line_serial(lot, 5)), "{'steps_passed':0}");
}

static void a_replaced_component_stays_only_in_the_history(void)
{
    json_t *lot = line_issue(LG, 3);
    const char *id = test_text_at(lot, "lot");
    const char *serial = line_serial(lot, 0);
    CHECK_JSON(api_ok(FIT, id, "backlight", "BL-1"), "{'added':1,'components':[{'module_count':3}]}");
    CHECK_JSON(api_ok(FIT, id, "backlight", "bl1"), "{'added':0}");
    api_ok("POST /repairs {'code':'%s','action':'New "
           "backlight','components':[{'part':'backlight','lot':'BL-2'}]}",
           serial);
    CHECK_JSON(api_ok("GET /modules?component_lot=BL-1"), "{'total':2}");
    CHECK_JSON(api_ok("GET /modules?component_lot=BL-2"), "{'total':1,'items':[{'serial':'%s'}]}", serial);
    json_t *trace = api_ok("GET /trace/%s", serial);
    CHECK_JSON(
        trace,
        "{'components':[{'lot':'BL-1','whole_lot':true},{'lot':'BL-2','removed_at':null}],'events':[{},"
        "{'kind':'component_fitted'},{'kind':'repaired'},{'kind':'component_removed'},{'kind':'component_"
        "fitted'}]}");
    CHECK(test_text_at(trace, "components.0.removed_at"), "BL-1 still counts as fitted");
    CHECK_JSON(api_ok("GET /trace/%s", id),
               "{'components':[{'lot':'BL-1','module_count':2},{'lot':'BL-2','module_count':1}]}");
    CHECK_JSON(api_ok("GET /components?component_lot=BL-1"), "{'items':[{'within':'%s'}]}", id);

    CHECK_REFUSED(409, "component_not_fitted",
                  "POST /components/remove {'code':'%s','part':'backlight','lot':'BL-9','reason':'x'}", id);
    api_ok("POST /components/remove {'code':'%s','part':'backlight','reason':'Wrong lot entered'}", id);
    CHECK_JSON(api_ok("GET /modules?component_lot=BL-1"), "{'total':0}");
    CHECK_JSON(api_ok("GET /modules?component_lot=BL-2"), "{'total':1}");
}

static void one_of_two_lots_of_a_part_is_replaced(void)
{
    const char *serial = line_serial(line_issue(LG, 1), 0);
    api_ok(FIT, serial, "driver-ic", "REEL-1");
    api_ok(FIT, serial, "driver-ic", "REEL-2");
    api_ok("POST /repairs "
           "{'code':'%s','action':'x','components':[{'part':'driver-ic','lot':'REEL-3','replaces':'reel1'}]}",
           serial);
    for (int reel = 1; reel <= 3; reel++)
        CHECK_JSON(api_ok("GET /modules?component_lot=REEL-%d", reel), "{'total':%d}", reel > 1);
}

static void a_serial_is_in_one_module(void)
{
    json_t *lot = line_issue(LG, 2);
    api_ok(NEST, line_serial(lot, 0), "C-0001");
    CHECK_JSON(CHECK_REFUSED(409, "component_in_use", NEST, line_serial(lot, 1), "c0001"), "{'serial':'%s'}",
               line_serial(lot, 0));
    CHECK_REFUSED(422, "invalid_component", NEST, test_text_at(lot, "lot"), "C-0002");
    CHECK_JSON(api_ok("GET /modules?component_serial=C0001"), "{'items':[{'serial':'%s'}]}",
               line_serial(lot, 0));
}

static void modules_nest_and_are_traced_both_ways(void)
{
    json_t *lot = line_issue(LG, 3);
    line_pass_route(lot);
    const char *outer = line_serial(lot, 0);
    const char *middle = line_serial(lot, 1);
    const char *inner = line_serial(lot, 2);
    api_ok(FIT, inner, "glass", "G-77");
    api_ok(NEST, outer, middle);
    api_ok(NEST, middle, inner);
    CHECK_REFUSED(409, "component_cycle", NEST, inner, outer);
    CHECK_REFUSED(409, "component_cycle", NEST, outer, outer);
    CHECK_REFUSED(409, "fitted", NEST, outer, inner);
    CHECK_JSON(api_ok("GET /trace/%s", inner), "{'place':'fitted','fitted_in':'%s'}", middle);
    CHECK_JSON(api_ok("GET /trace/%s", outer),
               "{'components':[{'module':'%s'},{'module':'%s'},{'lot':'G-77','within':'%s'}]}", middle, inner,
               inner);
    CHECK_JSON(api_ok("GET /recall?component_lot=G-77"),
               "{'module_count':3,'places':{'fitted':2,'on_line':1}}");

    const char *box = line_open("box", LG, 1);
    CHECK_REFUSED(409, "fitted", "POST /containers/%s/items {'code':'%s'}", box, inner);
    json_t *hold = api_ok("POST /holds {'match':{'serial':'%s'},'reason':'x'}", inner);
    CHECK_JSON(hold, "{'module_count':3}");
    api_ok("POST /holds/%s/release {'reason':'x'}", test_text_at(hold, "id"));
    api_ok("POST /failures {'code':'%s'}", inner);
    CHECK_REFUSED(409, "needs_repair", "POST /containers/%s/items {'code':'%s'}", box, outer);
    api_ok("POST /repairs {'code':'%s','action':'x'}", inner);
    CHECK_REFUSED(409, "route_incomplete", "POST /containers/%s/items {'code':'%s'}", box, outer);
    api_ok("POST /components/remove {'code':'%s','part':'cell','reason':'x'}", middle);
    api_ok("POST /containers/%s/items {'code':'%s'}", box, outer);
    CHECK_JSON(api_ok("GET /trace/%s", inner), "{'place':'on_line'}");
}

#define RING 6

typedef struct {
    json_t *lot;
    int status[RING];
} Ring;

static void link_ring(int index, void *user)
{
    Ring *ring = user;
    g_auto(Reply) reply =
        api("POST /scans {'code':'%s','step':'assembly','components':[{'part':'cell','serial':'%s'}]}",
            line_serial(ring->lot, (size_t)index), line_serial(ring->lot, (size_t)(index + 1) % RING));
    ring->status[index] = reply.status;
}

static void no_race_closes_a_ring(void)
{
    for (int round = 0; round < 10; round++) {
        Ring ring = {.lot = line_issue(LG, RING)};
        run_together(RING, link_ring, &ring);
        int fitted = 0;
        for (int i = 0; i < RING; i++) {
            CHECK(ring.status[i] == 201 || ring.status[i] == 409, "status %d", ring.status[i]);
            fitted += ring.status[i] == 201;
        }
        CHECK_INT(fitted, RING - 1);
    }
}

static void a_recall_names_who_received_a_fitted_module(void)
{
    json_t *panels = line_issue(LG, 2);
    json_t *hosts = line_issue(LG, 2);
    line_pass_route(panels);
    line_pass_route(hosts);
    api_ok(NEST, line_serial(hosts, 1), line_serial(panels, 0));
    api_ok(NEST, line_serial(hosts, 0), line_serial(hosts, 1));
    const char *box = line_box(hosts, 0, 1);
    api_ok("POST /shipments {'customer':'Example Monitors','containers':['%s']}", box);
    const char *lot = test_text_at(panels, "lot");
    CHECK_JSON(api_ok("GET /recall?lot=%s", lot),
               "{'places':{'fitted':1,'on_line':1,'shipped':0},'shipment_count':1,"
               "'customers':[{'customer':'Example Monitors','module_count':1}]}");
    g_auto(Reply) rows = api("GET /exports/recall?lot=%s&format=csv", lot);
    CHECK_CONTAINS(rows.body->str, "Example Monitors");
    api_ok("POST /returns {'code':'%s','reason':'RMA'}", box);
    CHECK_JSON(api_ok("GET /recall?lot=%s", lot), "{'shipment_count':0}");
}

static void a_modules_own_record_outlives_its_lots(void)
{
    json_t *lot = line_issue(LG, 3);
    const char *id = test_text_at(lot, "lot");
    const char *kept = line_serial(lot, 0);
    const char *emptied = line_serial(lot, 1);
    api_ok(FIT, id, "board", "PCB-5");
    CHECK_JSON(api_ok(FIT, kept, "board", "PCB-5"), "{'added':1,'components':[{'whole_lot':false}]}");
    CHECK_JSON(api_ok(FIT, kept, "board", "pcb5"), "{'added':0}");
    api_ok(FIT, emptied, "board", "PCB-5");
    CHECK_JSON(api_ok("GET /recall?component_lot=PCB-5"), "{'module_count':3}");
    CHECK_JSON(api_ok("GET /trace/%s", id), "{'components':[{'module_count':3}]}");

    CHECK_JSON(api_ok(REMOVE, emptied, "board"), "{'removed':1,'components':[{'lot':'PCB-5'}]}");
    CHECK_JSON(api_ok("GET /recall?component_lot=PCB-5"), "{'module_count':2}");
    api_ok(REMOVE, id, "board");
    CHECK_JSON(api_ok("GET /modules?component_lot=PCB-5"), "{'total':1,'items':[{'serial':'%s'}]}", kept);
}

static void nothing_leaves_a_shipped_host_before_its_return(void)
{
    json_t *lot = line_issue(LG, 3);
    line_pass_route(lot);
    const char *outer = line_serial(lot, 0);
    const char *middle = line_serial(lot, 1);
    const char *inner = line_serial(lot, 2);
    api_ok(NEST, middle, inner);
    api_ok(NEST, outer, middle);
    const char *box = line_box(lot, 0, 1);
    api_ok("POST /shipments {'customer':'Example Monitors','containers':['%s']}", box);
    CHECK_REFUSED(409, "already_shipped", REMOVE, outer, "cell");
    CHECK_REFUSED(409, "already_shipped", REMOVE, middle, "cell");
    CHECK_REFUSED(409, "already_shipped",
                  "POST /repairs {'code':'%s','action':'x','components':[{'part':'cell','lot':'C-2'}]}",
                  middle);
    CHECK_CONTAINS(
        test_text_at(CHECK_REFUSED(409, "fitted", "POST /returns {'code':'%s','reason':'RMA'}", inner),
                     "detail"),
        outer);
    api_ok("POST /returns {'code':'%s','reason':'RMA'}", outer);
    CHECK_JSON(api_ok(REMOVE, middle, "cell"), "{'removed':1}");
}

static void a_fitted_module_is_where_its_host_is(void)
{
    json_t *lot = line_issue(LG, 3);
    line_pass_route(lot);
    const char *outer = line_serial(lot, 0);
    const char *middle = line_serial(lot, 1);
    const char *inner = line_serial(lot, 2);
    api_ok(NEST, middle, inner);
    CHECK_JSON(api_ok("GET /trace/%s", inner), "{'where':'fitted in %s, which is ready to pack'}", middle);
    api_ok(NEST, outer, middle);
    const char *box = line_box(lot, 0, 1);
    CHECK_JSON(api_ok("GET /trace/%s", inner), "{'where':'fitted in %s, inside %s, which is in box %s'}",
               middle, outer, box);
    api_ok("POST /shipments {'customer':'Example Monitors','containers':['%s']}", box);
    CHECK_CONTAINS(test_text_at(api_ok("GET /trace/%s", inner), "where"),
                   "which was shipped to Example Monitors");
}

static void a_trace_ends_also_in_a_damaged_database(void)
{
    json_t *lot = line_issue(LG, 1);
    const char *serial = line_serial(lot, 0);
    g_autoptr(Db) db = plant_db(plant());
    g_free(db_query(db, "update lotmark.module set host_id = id where serials[1] = $1 returning id", serial,
                    NULL));
    CHECK_JSON(api_ok("GET /trace/%s", serial), "{'where':'fitted in %s'}", serial);
    CHECK_JSON(api_ok("GET /recall?serial=%s", serial), "{'module_count':1,'shipment_count':0}");
}

static void *replace_cell(void *serial)
{
    g_auto(Reply) reply =
        api("POST /repairs {'code':'%s','action':'a','components':[{'part':'cell','lot':'RACE2'}]}",
            (const char *)serial);
    return GINT_TO_POINTER(reply.status);
}

static void a_repair_sees_what_is_being_recorded_for_its_lot(void)
{
    json_t *lot = line_issue("LC320WUD-SBA1", 1);
    g_autofree char *conninfo = plant_conninfo(plant()), *serial = g_strdup(line_serial(lot, 0));
    g_autoptr(Db) db = plant_db(plant());
    db_run(db, "begin", NULL);
    json_auto_t *recorded = db_callf(db, "components_record", NULL, "{ss s[{ss ss}]}", "code",
                                     test_text_at(lot, "lot"), "components", "part", "cell", "lot", "RACE1");
    CHECK_JSON(recorded, "{'added':1}");
    GThread *repairer = g_thread_new("repair", replace_cell, serial);
    postgres_await(conninfo, "select count(*) from pg_locks where not granted", "1");
    db_run(db, "commit", NULL);
    CHECK_INT(GPOINTER_TO_INT(g_thread_join(repairer)), 201);
    CHECK_JSON(api_ok("GET /recall?component_lot=RACE1"), "{'module_count':0,'removed_count':1}");
}

const Test components_test[] = {
    SUITE(components),
    TEST(no_spelling_hides_a_component_lot),
    TEST(a_replaced_component_stays_only_in_the_history),
    TEST(one_of_two_lots_of_a_part_is_replaced),
    TEST(a_serial_is_in_one_module),
    TEST(modules_nest_and_are_traced_both_ways),
    TEST(no_race_closes_a_ring),
    TEST(a_recall_names_who_received_a_fitted_module),
    TEST(a_modules_own_record_outlives_its_lots),
    TEST(nothing_leaves_a_shipped_host_before_its_return),
    TEST(a_fitted_module_is_where_its_host_is),
    TEST(a_trace_ends_also_in_a_damaged_database),
    TEST(a_repair_sees_what_is_being_recorded_for_its_lot),
    {0},
};
