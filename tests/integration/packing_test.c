#include "tests/support/plant.h"

#define LG "LC320WUD-SBA1"
#define PACK "POST /containers/%s/items {'code':'%s'}"
#define PACK_AT "POST /containers/%s/items {'code':'%s','at':'%s'}"
#define CLOSE_AT "POST /containers/%s/close {'reason':'Short','at':'%s'}"

static json_t *ready_lot(const char *product, int quantity)
{
    json_t *lot = line_issue(product, quantity);
    line_pass_route(lot);
    return lot;
}

static void a_lot_fills_a_pallet(void)
{
    json_t *lot = ready_lot(LG, 24);
    const char *pallet = test_text_at(api_ok("POST /containers {'kind':'pallet','product':'" LG "'}"), "id");
    const char *box = NULL;
    for (int i = 0; i < 4; i++) {
        box = line_box(lot, 6 * (size_t)i, 6);
        CHECK_JSON(api_ok(PACK, pallet, box), "{'count':%d,'capacity':4,'closed':%s}", i + 1,
                   i == 3 ? "true" : "false");
    }
    json_t *module = api_ok("GET /trace/%s", line_serial(lot, 23));
    CHECK_JSON(
        module,
        "{'box':'%s','pallet':'%s','events':[{'kind':'issued'},{},{},{},{'kind':'packed'},{'kind':'closed'},"
        "{'kind':'packed','data':{'container':'%s'}},{'kind':'closed'}]}",
        box, pallet, pallet);
    CHECK_JSON(api_ok("GET /trace/%s", pallet), "{'kind':'pallet','module_count':24,'lots':['%s']}",
               test_text_at(lot, "lot"));
    CHECK_JSON(api_ok("GET /trace/%s", box), "{'kind':'box','module_count':6,'pallet':'%s'}", pallet);
    CHECK_JSON(api_ok("GET /trace/%s", test_text_at(lot, "lot")),
               "{'kind':'lot','module_count':24,'on_pallets':24}");
    CHECK_JSON(api_ok("GET /modules?container=%s", pallet), "{'total':24}");
}

static void only_a_finished_module_of_the_product_fits(void)
{
    const char *box = line_open("box", LG, 1);
    CHECK_JSON(CHECK_REFUSED(409, "route_incomplete", PACK, box, line_serial(line_issue(LG, 1), 0)),
               "{'due':'assembly'}");
    CHECK_REFUSED(409, "wrong_product", PACK, box, line_serial(ready_lot("LM240WU2-SLA1", 1), 0));
    json_t *lot = ready_lot(LG, 2);
    api_ok(PACK, box, line_serial(lot, 0));
    CHECK_REFUSED(409, "container_closed", PACK, box, line_serial(lot, 1));
    CHECK_JSON(CHECK_REFUSED(409, "already_packed", PACK, line_open("box", LG, 1), line_serial(lot, 0)),
               "{'container':'%s'}", box);
}

static void nothing_goes_inside_itself(void)
{
    const char *box = line_open("box", LG, 2);
    const char *pallet = line_open("pallet", LG, 2);
    CHECK_REFUSED(409, "wrong_kind", PACK, box, box);
    CHECK_REFUSED(409, "wrong_kind", PACK, box, pallet);
    CHECK_REFUSED(409, "wrong_kind", PACK, pallet, pallet);
    CHECK_REFUSED(409, "box_open", PACK, pallet, box);
}

static void a_count_that_no_sheet_gives_is_not_invented(void)
{
    json_t *refusal =
        CHECK_REFUSED(422, "capacity_unknown", "POST /containers {'kind':'box','product':'M220Z1-L01'}");
    CHECK_CONTAINS(test_text_at(refusal, "detail"), "packing.modules_per_box");
}

static void closing_short_needs_a_reason(void)
{
    json_t *lot = ready_lot(LG, 2);
    const char *box = line_open("box", LG, 6);
    CHECK_REFUSED(409, "container_empty", "POST /containers/%s/close {'reason':'x'}", box);
    api_ok(PACK, box, line_serial(lot, 0));
    CHECK_REFUSED(422, "invalid_request", "POST /containers/%s/close {'reason':' '}", box);
    CHECK_JSON(api_ok("POST /containers/%s/close {'reason':'End of lot'}", box), "{'closed':true,'count':1}");
    CHECK_TEXT(test_text_at(api_ok("GET /trace/%s", box), "events.-1.data.reason"), "End of lot");
    api_ok("POST /containers/%s/reopen", box);
    CHECK_JSON(api_ok(PACK, box, line_serial(lot, 1)), "{'count':2}");
}

static void repacking_keeps_the_history(void)
{
    json_t *lot = ready_lot(LG, 2);
    const char *serial = line_serial(lot, 0);
    const char *first = line_box(lot, 0, 2);
    const char *pallet = line_open("pallet", LG, 1);
    api_ok(PACK, pallet, first);
    CHECK_REFUSED(409, "box_on_pallet", "POST /containers/%s/unpack {'code':'%s'}", first, serial);
    CHECK_JSON(api_ok("POST /containers/%s/unpack {'all':true}", pallet), "{'count':0,'closed':false}");
    CHECK_REFUSED(409, "not_in_container", "POST /containers/%s/unpack {'code':'%s'}", first,
                  line_serial(ready_lot(LG, 1), 0));
    CHECK_JSON(api_ok("GET /containers/%s", first), "{'closed':true}");
    CHECK_JSON(api_ok("POST /containers/%s/unpack {'code':'%s','reason':'Audit'}", first, serial),
               "{'closed':false,'contents':['%s']}", line_serial(lot, 1));
    const char *second = line_box(lot, 0, 1);

    json_t *trace = api_ok("GET /trace/%s", serial);
    CHECK_JSON(trace, "{'box':'%s','pallet':null}", second);
    CHECK_JSON(test_at(trace, "events.4"), "{'kind':'packed','data':{'container':'%s'}}", first);
    CHECK_JSON(test_at(trace, "events.-3"), "{'kind':'unpacked','data':{'container':'%s','reason':'Audit'}}",
               first);
}

enum { STATIONS = 8 };

typedef struct {
    const char *containers[STATIONS];
    const char *items[STATIONS];
    int accepted, refused;
} Race;

static void pack_own(int station, void *user)
{
    Race *race = user;
    g_auto(Reply) reply = api(PACK, race->containers[station], race->items[station]);
    g_atomic_int_add(&race->accepted, reply.status == 200);
    g_atomic_int_add(&race->refused, reply.status == 409);
}

static void check_one_winner(Race *race)
{
    run_together(STATIONS, pack_own, race);
    CHECK_INT(race->accepted, 1);
    CHECK_INT(race->refused, STATIONS - 1);
}

static void races_have_one_winner(void)
{
    for (int round = 0; round < 5; round++) {
        json_t *lot = ready_lot(LG, 2 * STATIONS + 2);
        const char *last_place = line_open("box", LG, 1);
        const char *last_on_pallet = line_open("pallet", LG, 1);
        const char *one_box = line_box(lot, 2 * STATIONS + 1, 1);
        Race races[4] = {0};
        for (size_t i = 0; i < STATIONS; i++) {
            races[0].containers[i] = line_open("box", LG, 2);
            races[0].items[i] = line_serial(lot, (size_t)2 * STATIONS);
            races[1].containers[i] = last_place;
            races[1].items[i] = line_serial(lot, i);
            races[2].containers[i] = line_open("pallet", LG, 2);
            races[2].items[i] = one_box;
            races[3].containers[i] = last_on_pallet;
            races[3].items[i] = line_box(lot, STATIONS + i, 1);
        }
        for (size_t i = 0; i < G_N_ELEMENTS(races); i++)
            check_one_winner(&races[i]);
        CHECK_JSON(api_ok("GET /trace/%s", last_place), "{'count':1,'module_count':1}");
    }
}

static void the_database_itself_refuses_to_overfill(void)
{
    json_t *lot = ready_lot(LG, 2);
    g_autofree char *sql = g_strdup_printf(
        "update module set box_id = code_target('%s', 'box') where id = code_target($1, 'module')",
        line_box(lot, 0, 1));
    g_autoptr(Db) db = plant_db(plant());
    g_autoptr(GError) error = NULL;
    g_free(db_query(db, sql, line_serial(lot, 1), &error));
    CHECK_CONTAINS(error ? error->message : NULL, "container_not_overfilled");
}

static void the_command_opens_the_next_box(void)
{
    json_t *lot = ready_lot("CLAA320WA01", 4);
    g_auto(TestRun) run = test_run(NULL,
                                   "lotmark modules --lot %s | awk '/^CPT/ {print $1}' | lotmark pack --new "
                                   "box --product CLAA320WA01 | cut -d, -f2",
                                   test_text_at(lot, "lot"));
    CHECK_TEXT(run.out, " 1 of 3\n 2 of 3\n 3 of 3; closed\n 1 of 3\n");
    g_auto(TestRun) misuse = test_run(NULL, "lotmark pack");
    CHECK_INT(misuse.status, 2);
}

static void a_refused_first_item_leaves_no_container(void)
{
    const char *unready = line_serial(line_issue(LG, 1), 0);
    json_t *lot = ready_lot(LG, 2);
    g_auto(TestRun) run = test_run(
        NULL, "lotmark pack --new box --product " LG " --capacity 1 --station first NOSUCH %s %s %s %s",
        unready, line_serial(lot, 0), line_serial(lot, 0), line_serial(lot, 1));
    CHECK_INT(run.status, 1);
    CHECK_JSON(api_ok("GET /containers?station=first"),
               "{'items':[{'count':1,'closed':true},{'count':1,'closed':true}]}");
}

static void earlier_work_keeps_its_time(void)
{
    json_t *lot = api_ok("POST /lots {'product':'" LG "','quantity':2,'at':'2026-03-02T08:00:00'}");
    CHECK_JSON(lot, "{'date':'2026-03-02'}");
    line_pass_route(lot);
    const char *box = test_text_at(api_ok("POST /containers {'kind':'box','product':'" LG
                                          "','capacity':2,'code':'%s','at':'2026-03-02T15:00:00'}",
                                          line_serial(lot, 0)),
                                   "id");
    CHECK_REFUSED(422, "time_in_future", PACK_AT, box, line_serial(lot, 1), "2999-03-02T15:00:00");
    CHECK_REFUSED(422, "time_before_made", PACK_AT, box, line_serial(lot, 1), "2016-03-02T15:00:00");
    CHECK_REFUSED(422, "time_out_of_order", PACK_AT, box, line_serial(lot, 1), "2026-03-02T14:00:00");
    CHECK_REFUSED(422, "time_in_future",
                  "POST /lots {'product':'" LG
                  "','quantity':1,'date':'2026-03-02','at':'2999-03-02T08:00:00'}");
    json_t *closed = api_ok(PACK_AT, box, line_serial(lot, 1), "2026-03-02T16:00:00");
    CHECK(g_str_has_prefix(test_text_at(closed, "opened_at"), "2026-03-02T15:00:00"), "when it was opened");
    CHECK(g_str_has_prefix(test_text_at(closed, "closed_at"), "2026-03-02T16:00:00"), "when it was closed");
    CHECK_CONTAINS(test_text_at(closed, "warnings.0"),
                   "lies before this in the history: \"Passed final-inspection");

    json_t *events = json_object_get(api_ok("GET /trace/%s", line_serial(lot, 0)), "events");
    size_t index;
    json_t *event;
    CHECK_INT(json_array_size(events), 6);
    json_array_foreach(events, index, event)
        CHECK(g_str_equal(test_text_at(event, "kind"), "step") ||
                  g_str_has_prefix(test_text_at(event, "at"), "2026-03-02"),
              "the day of event %zu", index);
}

static void a_short_box_is_closed_at_its_own_time(void)
{
    json_t *lot = api_ok("POST /lots {'product':'" LG "','quantity':1,'at':'2026-03-02T08:00:00'}");
    line_pass_route(lot);
    CHECK_REFUSED(422, "time_too_early",
                  "POST /containers {'kind':'box','product':'" LG "','at':'1970-01-01T00:00:00'}");
    const char *box = test_text_at(
        api_ok("POST /containers {'kind':'box','product':'" LG "','at':'2026-03-02T15:00:00'}"), "id");
    api_ok(PACK_AT, box, line_serial(lot, 0), "2026-03-02T16:00:00");
    CHECK_REFUSED(422, "time_in_future", CLOSE_AT, box, "2999-03-02T17:00:00");
    CHECK_REFUSED(422, "time_out_of_order", CLOSE_AT, box, "2026-03-02T14:00:00");
    g_auto(TestRun) run = test_run(NULL, "lotmark close %s --reason Short --at 2026-03-02T15:30:00", box);
    CHECK_CONTAINS(run.err, "lies before this in the history: \"Packed");
    CHECK_CONTAINS(test_text_at(api_ok("GET /containers/%s", box), "closed_at"), "2026-03-02T15:30:00");
}

static void a_first_item_of_another_product_names_no_container(void)
{
    json_t *lot = ready_lot("LM240WU2-SLA1", 2);
    const char *kinds[] = {"box", "pallet"};
    const char *items[] = {line_serial(lot, 0), line_box(lot, 1, 1)};
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
        CHECK_JSON(CHECK_REFUSED(409, "wrong_product",
                                 "POST /containers {'kind':'%s','product':'" LG "','code':'%s'}", kinds[i],
                                 items[i]),
                   "{'detail':'%s is of LM240WU2-SLA1, but " LG " was chosen for packing.'}", items[i]);
}

const Test packing_test[] = {
    SUITE(packing),
    TEST(a_lot_fills_a_pallet),
    TEST(a_refused_first_item_leaves_no_container),
    TEST(only_a_finished_module_of_the_product_fits),
    TEST(nothing_goes_inside_itself),
    TEST(a_count_that_no_sheet_gives_is_not_invented),
    TEST(closing_short_needs_a_reason),
    TEST(repacking_keeps_the_history),
    TEST(earlier_work_keeps_its_time),
    TEST(a_short_box_is_closed_at_its_own_time),
    TEST(a_first_item_of_another_product_names_no_container),
    TEST(races_have_one_winner),
    TEST(the_database_itself_refuses_to_overfill),
    TEST(the_command_opens_the_next_box),
    {0},
};
