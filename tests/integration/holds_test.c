#include "tests/support/plant.h"
#include "tests/support/postgres.h"

#define LG "LC320WUD-SBA1"
#define CMO "M220Z1-L01"
#define PACK "POST /containers/%s/items {'code':'%s'}"
#define STEP "POST /scans {'code':'%s','step':'assembly'}"
#define FIT "POST /scans {'code':'%s','step':'assembly','components':[{'part':'ic','lot':'%s'}]}"
#define HOLD "POST /holds {'match':{'%s':'%s'},'reason':'Suspect'}"
#define SHIP "POST /shipments {'customer':'Example Monitors','order':'PO-1','containers':['%s']}"
#define RETURN "POST /returns {'code':'%s','reason':'RMA'}"
#define ROUNDS 25

static json_t *ready_lot(int quantity)
{
    api_ok("PUT /products/ready {'serials':[{'scheme':'cpt-house'}]}");
    return line_issue("ready", quantity);
}

static json_t *release(json_t *hold)
{
    return api_ok("POST /holds/%s/release {'reason':'Cleared'}", test_text_at(hold, "id"));
}

static bool is_held(const char *code)
{
    return json_is_true(test_at(api_ok("GET /trace/%s", code), "held"));
}

static void a_hold_stops_steps_packing_and_shipping(void)
{
    const char *loose = line_serial(line_issue(LG, 1), 0);
    json_t *hold = api_ok(HOLD, "serial", loose);
    CHECK_JSON(CHECK_REFUSED(409, "held", STEP, loose), "{'hold':'%s'}", test_text_at(hold, "id"));

    json_t *lot = ready_lot(6);
    const char *boxes[] = {line_box(lot, 0, 2), line_box(lot, 2, 2)};
    const char *pallet = line_open("pallet", "ready", 2);
    api_ok(PACK, pallet, boxes[0]);
    hold = api_ok(HOLD, "serial", line_serial(lot, 3));
    CHECK_REFUSED(409, "held", PACK, pallet, boxes[1]);
    CHECK_REFUSED(409, "held", SHIP, boxes[1]);
    release(hold);
    hold = api_ok(HOLD, "serial", line_serial(lot, 0));
    CHECK_REFUSED(409, "held", PACK, pallet, boxes[1]);
    api_ok("POST /containers/%s/close {'reason':'Short'}", pallet);
    CHECK_REFUSED(409, "held", SHIP, pallet);
    CHECK(is_held(pallet) && is_held(boxes[0]) && !is_held(boxes[1]), "the wrong containers are held");

    api_ok("POST /containers/%s/unpack {'code':'%s','reason':'x'}", pallet, boxes[0]);
    api_ok("POST /containers/%s/unpack {'code':'%s','reason':'x'}", boxes[0], line_serial(lot, 0));
    CHECK(!is_held(boxes[0]), "the box is still held");
    CHECK_REFUSED(409, "held", PACK, boxes[0], line_serial(lot, 0));
}

/* Modules are read in clusters of 32, and these lie at their edges and around gaps. */
static void a_hold_leaves_the_modules_between_its_own(void)
{
    static const int places[] = {64, 0, 2, 31, 32, 63, 2};
    json_t *lot = ready_lot(70);
    g_autoptr(GString) serials = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(places); i++)
        g_string_append_printf(serials, "%s'%s'", i ? "," : "", line_serial(lot, places[i]));
    json_t *hold = api_ok("POST /holds {'match':{'serial':[%s]},'reason':'Suspect'}", serials->str);
    CHECK_JSON(hold, "{'module_count':6}");
    CHECK_JSON(api_ok("GET /recall?hold=%s", test_text_at(hold, "id")), "{'module_count':6,'held_count':6}");
    for (size_t i = 0; i < G_N_ELEMENTS(places); i++)
        CHECK(is_held(line_serial(lot, places[i])), "module %d is not held", places[i]);
    release(hold);
    CHECK_JSON(api_ok("GET /modules?lot=%s&held=true", test_text_at(lot, "lot")), "{'total':0}");
}

static void a_second_hold_of_the_same_names_the_first(void)
{
    const char *box = line_box(ready_lot(1), 0, 1);
    json_t *first = api_ok(HOLD, "container", box);
    CHECK_JSON(first, "{'warnings':[]}");
    json_t *second = api_ok(HOLD, "container", box);
    CHECK_CONTAINS(test_text_at(second, "warnings.0"), test_text_at(first, "id"));
    release(first);
    release(second);
    CHECK_JSON(api_ok(HOLD, "container", box), "{'warnings':[]}");
}

static void the_stock_says_why_a_box_cannot_be_shipped(void)
{
    const char *box = line_box(ready_lot(1), 0, 1);
    const char *hold = test_text_at(api_ok(HOLD, "container", box), "id");
    g_auto(TestRun) run = test_run(NULL, "lotmark shipping-stock | grep %s", box);
    CHECK_CONTAINS(run.out, hold);
}

static void holds_overlap_and_are_released_one_by_one(void)
{
    json_t *lot = ready_lot(3);
    json_t *whole = api_ok(HOLD, "lot", test_text_at(lot, "lot"));
    json_t *one = api_ok(HOLD, "serial", line_serial(lot, 0));
    CHECK_JSON(release(whole), "{'active':false,'module_count':3,'still_held_count':1}");
    CHECK_JSON(api_ok("GET /modules?lot=%s&held=true", test_text_at(lot, "lot")), "{'total':1}");
    CHECK_REFUSED(409, "already_released", "POST /holds/%s/release {'reason':'x'}",
                  test_text_at(whole, "id"));
    CHECK_REFUSED(422, "invalid_request", "POST /holds/%s/release {}", test_text_at(one, "id"));
    CHECK_JSON(api_ok("GET /holds?lot=%s&active=true", test_text_at(lot, "lot")), "{'items':[{'id':'%s'}]}",
               test_text_at(one, "id"));
    release(one);
    CHECK_JSON(api_ok("GET /trace/%s", line_serial(lot, 0)),
               "{'held':false,'events':[{},{'kind':'held'},{'kind':'held'},{'kind':'hold_released'},{'kind':'"
               "hold_released'}]}");
    CHECK_REFUSED(404, "unknown_hold", "GET /holds/HD99999999");
}

static void a_match_must_say_something(void)
{
    CHECK_REFUSED(422, "empty_match", "POST /holds {'match':{},'reason':'x'}");
    CHECK_REFUSED(422, "unknown_field", HOLD, "field.source_driver", "Himax");
    CHECK_REFUSED(404, "unknown_code", HOLD, "lot", "LT99999999");
    CHECK_REFUSED(409, "nothing_matches", HOLD, "container", line_open("box", LG, 1));
}

static void a_hold_catches_what_comes_to_match(void)
{
    static const char issue[] =
        "POST /lots {'product':'" CMO "','quantity':2,'fields':{'source_driver_ic':'%s'}}";
    api_ok(issue, "Novatec");
    json_t *hold = api_ok(HOLD, "field.source_driver_ic", "novatek");
    CHECK_JSON(hold, "{'module_count':2,'standing':true}");
    CHECK(is_held(line_serial(api_ok(issue, "Novatec"), 1)), "a later lot escaped");
    CHECK(!is_held(line_serial(api_ok(issue, "Himax"), 1)), "another IC is held");
    CHECK_JSON(release(hold), "{'module_count':4}");
    CHECK(!is_held(line_serial(api_ok(issue, "Novatec"), 1)), "a released hold still catches");

    api_ok("POST /holds {'match':{'from':'2009-03-10','to':'2009-03-20'},'reason':'x'}");
    json_t *old = api_ok("POST /registrations {'product':'" LG
                         "','as_of':'2009-12-31','serials':['3209300000042','3209400000042']}");
    CHECK(is_held("3209300000042") && !is_held("3209400000042"), "the dates caught the wrong modules");
    api_ok(HOLD, "lot", test_text_at(old, "lot"));
    api_ok("POST /registrations {'product':'" LG "','lot':'%s','serials':['3209400000043']}",
           test_text_at(old, "lot"));
    CHECK(is_held("3209400000043"), "a module added to a held lot escaped");

    hold = api_ok(HOLD, "component_lot", "IC-LATE");
    json_t *lot = line_issue(LG, 3);
    CHECK_JSON(api_ok(FIT, line_serial(lot, 0), "iclate"), "{'result':'pass','held':true}");
    CHECK_JSON(api_ok(FIT, line_serial(lot, 1), "IC-GOOD"), "{'held':false}");
    api_ok("POST /components {'code':'%s','components':[{'part':'ic','lot':'IC-LATE'}]}",
           test_text_at(lot, "lot"));
    api_ok("POST /registrations {'product':'" LG "','lot':'%s','serials':['3209400000044']}",
           test_text_at(lot, "lot"));
    CHECK_JSON(api_ok("GET /modules?hold=%s", test_text_at(hold, "id")), "{'total':4}");
}

static void a_shipment_takes_closed_containers_once(void)
{
    json_t *lot = ready_lot(5);
    const char *pallet = line_open("pallet", "ready", 1);
    const char *inner = line_box(lot, 0, 2);
    const char *single = line_box(lot, 2, 2);
    CHECK_REFUSED(409, "container_open", SHIP, pallet);
    api_ok(PACK, pallet, inner);
    CHECK_REFUSED(409, "box_on_pallet", SHIP, inner);
    CHECK_REFUSED(409, "wrong_kind", SHIP, line_serial(lot, 4));
    CHECK_REFUSED(422, "invalid_request", "POST /shipments {'customer':'C','containers':['%s','%s']}", single,
                  single);
    const char *id = test_text_at(
        api_ok("POST /shipments {'customer':'C','containers':['%s','%s']}", pallet, single), "id");
    CHECK_JSON(
        api_ok("GET /trace/%s", id),
        "{'kind':'shipment','module_count':4,'box_count':2,'pallet_count':1,'events':[{'kind':'shipped'}]}");
    CHECK_JSON(api_ok("GET /trace/%s", line_serial(lot, 0)), "{'shipment':'%s','customer':'C','pallet':'%s'}",
               id, pallet);
    CHECK_JSON(api_ok("GET /trace/%s", inner), "{'shipment':'%s'}", id);
    CHECK_REFUSED(409, "already_shipped", SHIP, single);
    CHECK_REFUSED(409, "already_shipped", "POST /containers/%s/unpack {'all':true,'reason':'x'}", single);
    CHECK_REFUSED(409, "already_shipped", PACK, line_open("pallet", "ready", 1), single);
    CHECK_CONTAINS(test_text_at(CHECK_REFUSED(409, "serial_exists",
                                              "POST /registrations {'product':'ready','serials':['%s']}",
                                              line_serial(lot, 0)),
                                "detail"),
                   "shipped to C");
    CHECK_JSON(api_ok(HOLD, "lot", test_text_at(lot, "lot")), "{'module_count':5,'shipped_count':4}");
    CHECK_JSON(api_ok("GET /trace/%s", line_serial(lot, 0)), "{'held':true,'place':'shipped'}");
}

static void a_return_reopens_the_history(void)
{
    json_t *lot = ready_lot(6);
    const char *pallet = line_open("pallet", "ready", 3);
    const char *boxes[] = {line_box(lot, 0, 2), line_box(lot, 2, 2), line_box(lot, 4, 2)};
    for (int i = 0; i < 3; i++)
        api_ok(PACK, pallet, boxes[i]);
    const char *serial = line_serial(lot, 0);
    CHECK_REFUSED(409, "not_shipped", RETURN, serial);
    const char *id = test_text_at(api_ok(SHIP, pallet), "id");

    api_ok("POST /returns {'code':'%s','reason':'RMA','defect':'mura'}", serial);
    CHECK_JSON(api_ok("GET /trace/%s", serial), "{'shipment':null,'box':null,'defect':'mura'}");
    api_ok("POST /repairs {'code':'%s','action':'x'}", serial);
    const char *again = test_text_at(api_ok(SHIP, line_box(lot, 0, 1)), "id");
    CHECK_JSON(api_ok(RETURN, boxes[1]), "{'module_count':2}");
    CHECK_JSON(api_ok("GET /trace/%s", boxes[1]), "{'shipment':null,'pallet':null,'closed':true,'count':2}");
    CHECK_JSON(api_ok(RETURN, id), "{'module_count':3}");
    CHECK_REFUSED(409, "not_shipped", RETURN, id);
    CHECK_JSON(api_ok("GET /trace/%s", id), "{'module_count':6,'returned_count':6}");
    CHECK_JSON(api_ok("GET /recall?shipment=%s", id),
               "{'places':{'shipped':1,'in_box':2,'on_pallet':3},'shipments':[{'id':'%s'}]}", again);
}

static void one_command_finds_and_stops_a_bad_lot(void)
{
    json_t *lot = ready_lot(5);
    api_ok("POST /components {'code':'%s','components':[{'part':'driver-ic','lot':'BAD-7'}]}",
           test_text_at(lot, "lot"));
    const char *kept = line_box(lot, 2, 2);
    g_auto(TestRun) run = test_run(NULL,
                                   "lotmark ship %s --customer 'Example Monitors' --order PO-9 && "
                                   "lotmark recall --component-lot bad7 --hold 'Supplier notice'",
                                   line_box(lot, 0, 2));
    CHECK_INT(run.status, 0);
    CHECK_CONTAINS(run.out, "5 modules match, 5 on hold.");
    CHECK_CONTAINS(run.out, "shipped to Example Monitors");
    CHECK_CONTAINS(run.out, kept);
    CHECK_CONTAINS(run.out, "Already shipped: 2.");
    g_auto(TestRun) bare = test_run(NULL, "lotmark recall --hold Everything");
    CHECK_INT(bare.status, 2);
}

/* The first of two racers holds; the other makes the call. */
typedef struct {
    char *calls[2];
    int status[2];
    json_int_t shipped_count;
} Race;

static void race_one(int index, void *user)
{
    Race *race = user;
    g_auto(Reply) reply = api("%s", race->calls[index]);
    race->status[index] = reply.status;
    if (index == 0)
        race->shipped_count = json_integer_value(json_object_get(reply.json, "shipped_count"));
}

/* Takes over both calls. */
static Race race(char *hold, char *other)
{
    Race both = {.calls = {hold, other}};
    run_together(2, race_one, &both);
    CHECK_INT(both.status[0], 201);
    g_free(hold);
    g_free(other);
    return both;
}

/* The place of the first event of this kind in a history; -1 when there is none. */
static int place_of(json_t *trace, const char *kind)
{
    size_t index;
    json_t *event;
    json_array_foreach(test_at(trace, "events"), index, event)
        if (g_str_equal(test_text_at(event, "kind"), kind))
            return (int)index;
    return -1;
}

static void check_one_came_first(const char *serial, const char *kind, int status)
{
    json_t *trace = api_ok("GET /trace/%s", serial);
    CHECK_JSON(trace, "{'held':true}");
    if (status == 409)
        CHECK_INT(place_of(trace, kind), -1);
    else
        CHECK(place_of(trace, kind) > 0 && place_of(trace, kind) < place_of(trace, "held"),
              "%s was %s after its hold, with status %d", serial, kind, status);
}

static void a_hold_races_a_shipment(void)
{
    for (int round = 0; round < ROUNDS; round++) {
        json_t *lot = ready_lot(2);
        const char *box = line_box(lot, 0, 2);
        Race both = race(g_strdup_printf(HOLD, "lot", test_text_at(lot, "lot")), g_strdup_printf(SHIP, box));
        CHECK_INT(both.shipped_count, both.status[1] == 201 ? 2 : 0);
        check_one_came_first(line_serial(lot, 1), "shipped", both.status[1]);
    }
}

static void a_hold_races_packing(void)
{
    json_t *lot = ready_lot(ROUNDS);
    for (size_t round = 0; round < ROUNDS; round++) {
        const char *serial = line_serial(lot, round);
        Race both = race(g_strdup_printf(HOLD, "serial", serial),
                         g_strdup_printf(PACK, line_open("box", "ready", 1), serial));
        check_one_came_first(serial, "packed", both.status[1]);
    }
}

static void a_hold_races_what_would_come_to_match(void)
{
    json_t *lot = line_issue(LG, ROUNDS);
    for (size_t round = 0; round < ROUNDS; round++) {
        g_autofree char *reel = g_strdup_printf("REEL-%zu", round);
        Race fitted = race(g_strdup_printf(HOLD, "component_lot", reel),
                           g_strdup_printf(FIT, line_serial(lot, round), reel));
        CHECK_INT(fitted.status[1], 201);
        CHECK(is_held(line_serial(lot, round)), "a module fitted during the hold escaped");

        g_autofree char *product = g_strdup_printf("raced-%zu", round);
        api_ok("PUT /products/%s {'serials':[{'scheme':'cpt-house'}]}", product);
        race(g_strdup_printf(HOLD, "product", product),
             g_strdup_printf("POST /lots {'product':'%s','quantity':50}", product));
        CHECK_JSON(api_ok("GET /recall?product=%s", product), "{'module_count':50,'held_count':50}");
    }
}

static void scan_during_hold(int index, void *user)
{
    json_t *lot = user;
    g_auto(Reply) reply =
        index ? api(FIT, line_serial(lot, (size_t)index), "ANOTHER") : api(STEP, line_serial(lot, 0));
    g_assert_cmpint(reply.status, ==, 201);
}

/* The hold's transaction stays open, so a scan that waited for it would never end. */
static void a_hold_under_way_stalls_no_other_module(void)
{
    json_t *held = line_issue(LG, 50);
    json_t *other = line_issue(LG, 4);
    api_ok("POST /components {'code':'%s','components':[{'part':'ic','lot':'SLOW'}]}",
           test_text_at(held, "lot"));
    g_autoptr(Db) db = plant_db(plant());
    db_run(db, "begin", NULL);
    json_auto_t *hold =
        db_callf(db, "hold_place", NULL, "{s{ss} ss}", "match", "component_lot", "SLOW", "reason", "x");
    CHECK_JSON(hold, "{'module_count':50}");
    run_together(4, scan_during_hold, other);
    db_run(db, "commit", NULL);
    CHECK_REFUSED(409, "held", STEP, line_serial(held, 0));
}

static void *status_of_call(void *call)
{
    g_auto(Reply) reply = api("%s", (const char *)call);
    return GINT_TO_POINTER(reply.status);
}

static void a_box_that_waited_for_a_hold_stays_off_the_pallet(void)
{
    json_t *lot = ready_lot(1);
    const char *box = line_box(lot, 0, 1);
    g_autofree char *call = g_strdup_printf(PACK, line_open("pallet", "ready", 2), box);
    g_autofree char *conninfo = plant_conninfo(plant());
    g_autoptr(Db) db = plant_db(plant());
    db_run(db, "begin", NULL);
    json_auto_t *hold =
        db_callf(db, "hold_place", NULL, "{s{ss} ss}", "match", "serial", line_serial(lot, 0), "reason", "x");
    CHECK_JSON(hold, "{'module_count':1}");
    GThread *packer = g_thread_new("pack", status_of_call, call);
    postgres_await(conninfo, "select count(*) from pg_locks where not granted", "1");
    db_run(db, "commit", NULL);
    CHECK_INT(GPOINTER_TO_INT(g_thread_join(packer)), 409);
    CHECK_JSON(api_ok("GET /trace/%s", box), "{'held':true,'pallet':null}");
}

static void no_spelling_of_a_value_looks_like_no_module(void)
{
    static const char list[] = "GET /modules?lot=%s&field.%s";
    const char *lot =
        test_text_at(api_ok("POST /lots {'product':'" CMO "','quantity':2,'date':'2006-03-05'}"), "lot");
    CHECK_JSON(api_ok(list, lot, "month=03&field.day=05&field.line=01&field.internal_1=01"), "{'total':2}");
    CHECK_JSON(api_ok(list, lot, "month=04"), "{'total':0}");
    CHECK_JSON(api_ok(list, lot, "gate_driver_ic=novatek&field.cell_location=Tainan"), "{'total':2}");
    CHECK_JSON(api_ok(list, lot, "gate_driver_ic=Z"), "{'total':0}");
    CHECK_REFUSED(422, "unknown_field_value", list, lot, "gate_driver_ic=Novatech");
    CHECK_CONTAINS(
        test_text_at(CHECK_REFUSED(422, "unknown_field_value", HOLD, "field.source_driver_ic", "Himaks"),
                     "detail"),
        "Himax");
}

const Test holds_test[] = {
    SUITE(holds),
    TEST(a_hold_stops_steps_packing_and_shipping),
    TEST(holds_overlap_and_are_released_one_by_one),
    TEST(a_hold_leaves_the_modules_between_its_own),
    TEST(a_second_hold_of_the_same_names_the_first),
    TEST(the_stock_says_why_a_box_cannot_be_shipped),
    TEST(a_match_must_say_something),
    TEST(a_hold_catches_what_comes_to_match),
    TEST(a_shipment_takes_closed_containers_once),
    TEST(a_return_reopens_the_history),
    TEST(one_command_finds_and_stops_a_bad_lot),
    TEST(a_hold_races_a_shipment),
    TEST(a_hold_races_packing),
    TEST(a_hold_races_what_would_come_to_match),
    TEST(a_hold_under_way_stalls_no_other_module),
    TEST(a_box_that_waited_for_a_hold_stays_off_the_pallet),
    TEST(no_spelling_of_a_value_looks_like_no_module),
    {0},
};
