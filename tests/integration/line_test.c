#include "tests/support/plant.h"

#define LG "LC320WUD-SBA1"

static void steps_go_in_route_order(void)
{
    const char *serial = line_serial(line_issue(LG, 1), 0);
    json_t *early = CHECK_REFUSED(409, "step_out_of_order",
                                  "POST /scans {'code':'%s','step':'final-inspection'}", serial);
    CHECK_CONTAINS(test_text_at(early, "detail"), "assembly is due");
    CHECK_JSON(api_ok("POST /scans {'code':'%s','step':'assembly','station':'a1'}", serial),
               "{'result':'pass','due':'aging'}");
    CHECK_REFUSED(409, "already_passed", "POST /scans {'code':'%s','step':'assembly'}", serial);
    CHECK_REFUSED(409, "step_not_in_route", "POST /scans {'code':'%s','step':'polishing'}", serial);
    CHECK_JSON(api_ok("POST /scans {'code':'%s','step':'aging','result':'fail'}", serial),
               "{'result':'fail','due':'aging'}");
    CHECK_JSON(
        api_ok("GET /trace/%s", serial),
        "{'kind':'module','box':null,'pallet':null,'shipment':null,'held':false,'events':[{'kind':'issued'},"
        "{'kind':'step','station':'a1','actor':'admin'},{'data':{'step':'aging','result':'fail'}}]}");
}

static void a_lot_keeps_its_route(void)
{
    api_ok("PUT /products/changing {'serials':[{'scheme':'cpt-house'}],'route':['old']}");
    const char *serial = line_serial(line_issue("changing", 1), 0);
    api_ok("PUT /products/changing {'serials':[{'scheme':'cpt-house'}],'route':['new']}");
    CHECK_JSON(api_ok("POST /scans {'code':'%s','step':'old'}", serial), "{'due':null}");
}

static void every_entry_cleans_its_code(void)
{
    api_ok("POST /registrations {'product':'" LG "','serials':[']C03209a-0000 0042\\r\\n']}");
    json_t *scan = api_ok("POST /scans {'code':'3209ㅁ00000042','step':'assembly'}");
    CHECK_TEXT(test_text_at(scan, "serial"), "3209A00000042");
    CHECK_CONTAINS(test_text_at(scan, "warnings.0"), "Korean");
    CHECK_JSON(api_ok("GET /trace/%%5DQ13209a00000042%%04"), "{'serial':'3209A00000042'}");
    CHECK_JSON(api_ok("GET /modules?serial=3209a-00000042"), "{'total':1}");
    CHECK_JSON(CHECK_REFUSED(404, "unknown_code", "POST /scans {'code':'3209AOOOOOO42','step':'aging'}"),
               "{'suggestion':'3209A00000042'}");
    CHECK_JSON(CHECK_REFUSED(404, "unknown_code", "GET /trace/3209A00000043"),
               "{'decoded':{'scheme':'lg-lot-mark'}}");
}

static void a_scan_keeps_its_true_time(void)
{
    const char *serial = line_serial(line_issue_on(LG, 1, "2020-01-01"), 0);
    CHECK_REFUSED(422, "time_in_future",
                  "POST /scans {'code':'%s','step':'assembly','at':'2999-01-01T00:00:00Z'}", serial);
    api_ok("POST /scans {'code':'%s','step':'assembly','at':'2020-01-01T00:00:00Z'}", serial);
    CHECK_TEXT(test_text_at(api_ok("GET /trace/%s", serial), "events.1.at"), "2020-01-01T09:00:00+09:00");
}

enum { STATIONS = 24 };

typedef struct {
    json_t *lot;
    const char *key;
    int statuses[STATIONS];
} Race;

static int count_status(const Race *race, int status)
{
    int count = 0;
    for (int i = 0; i < STATIONS; i++)
        count += race->statuses[i] == status;
    return count;
}

static int send_scan(const char *serial, const char *step, const char *more, const char *key)
{
    g_autofree char *body = g_strdup_printf("{\"code\":\"%s\",\"step\":\"%s\"%s}", serial, step, more);
    g_auto(Reply) reply = api_send(&(Request){.method = "POST", .path = "/scans", .body = body, .key = key});
    return reply.status;
}

static void scan_the_first(int station, void *user)
{
    Race *race = user;
    race->statuses[station] = send_scan(line_serial(race->lot, 0), "assembly", "", race->key);
}

static void many_stations_scan_one_module_once(void)
{
    Race race = {.lot = line_issue(LG, 1)};
    run_together(STATIONS, scan_the_first, &race);
    CHECK_INT(count_status(&race, 201), 1);
    CHECK_INT(count_status(&race, 409), STATIONS - 1);

    Race retries = {.lot = line_issue(LG, 1), .key = "one-scan"};
    run_together(STATIONS, scan_the_first, &retries);
    CHECK_INT(count_status(&retries, 201), STATIONS);
    CHECK_JSON(api_ok("GET /trace/%s", line_serial(retries.lot, 0)), "{'events':[{},{}]}");
    CHECK_INT(send_scan(line_serial(retries.lot, 0), "aging", "", "one-scan"), 422);
}

/* Every third scan is refused by a rule, and every third makes the database itself raise an error. */
static void scan_own(int station, void *user)
{
    Race *race = user;
    race->statuses[station] =
        send_scan(line_serial(race->lot, (size_t)station), station % 3 == 1 ? "aging" : "assembly",
                  station % 3 == 2 ? ",\"at\":\"2020-01-01T00:00:00+23:00\"" : "", NULL);
}

static void a_bad_scan_touches_no_other(void)
{
    Race race = {.lot = line_issue(LG, STATIONS)};
    run_together(STATIONS, scan_own, &race);
    for (int i = 0; i < STATIONS; i++)
        CHECK_INT(race.statuses[i], ((int[]){201, 409, 422})[i % 3]);
    CHECK_JSON(test_at(api_ok("GET /trace/%s", test_text_at(race.lot, "lot")), "progress.0"),
               "{'passed':8,'due':16}");
}

static void *scan_in_background(void *serial)
{
    return GINT_TO_POINTER(send_scan(serial, "assembly", "", NULL));
}

static void a_locked_module_holds_up_no_other_scan(void)
{
    json_t *lot = line_issue(LG, 4);
    g_autoptr(Db) db = plant_db(plant());
    db_run(db, "begin", NULL);
    g_free(db_query(db,
                    "select from module where lot_id = code_target($1, 'lot') order by id limit 3 for update",
                    test_text_at(lot, "lot"), NULL));
    GThread *blocked[3];
    for (size_t i = 0; i < G_N_ELEMENTS(blocked); i++)
        blocked[i] = g_thread_new("scan", scan_in_background, (char *)line_serial(lot, i));
    for (bool all_wait = false; !all_wait; g_usleep(5000)) {
        g_autofree char *waiting =
            db_query(db, "select count(*) from pg_locks where not granted", NULL, NULL);
        all_wait = g_str_equal(waiting, "3");
    }
    CHECK_INT(send_scan(line_serial(lot, 3), "assembly", "", NULL), 201);
    db_run(db, "rollback", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(blocked); i++)
        CHECK_INT(GPOINTER_TO_INT(g_thread_join(blocked[i])), 201);
}

static void the_command_reads_a_scanner(void)
{
    json_t *lot = line_issue(LG, 2);
    g_autofree char *input =
        g_strdup_printf("%s\r\n\nNOTHING1\r%s", line_serial(lot, 0), line_serial(lot, 1));
    g_auto(TestRun) run = test_run(input, "lotmark scan --step assembly");
    g_autofree char *wanted =
        g_strdup_printf("PASSED   %s  assembly; next is aging\nREFUSED  NOTHING1 is not on record.\n"
                        "PASSED   %s  assembly; next is aging\n",
                        line_serial(lot, 0), line_serial(lot, 1));
    CHECK_TEXT(run.out, wanted);
    CHECK_INT(run.status, 1);
}

static void the_database_refuses_to_rewrite_history(void)
{
    g_autoptr(Db) db = plant_db(plant());
    const char *attempts[] = {"update event set actor = 'x'", "delete from event", "truncate event",
                              "delete from event_link", "delete from code"};
    for (size_t i = 0; i < G_N_ELEMENTS(attempts); i++) {
        g_autoptr(GError) error = NULL;
        db_run(db, attempts[i], &error);
        CHECK_CONTAINS(error ? error->message : NULL, "rows are only ever added");
    }
}

static void our_own_paperwork_as_a_component_lot_gets_a_warning(void)
{
    static const char scan[] =
        "POST /scans {'code':'%s','step':'assembly','components':[{'part':'cell','lot':'%s'}]}";
    json_t *lot = line_issue("LC320WUD-SBA1", 3);
    CHECK_CONTAINS(test_text_at(api_ok(scan, line_serial(lot, 0), test_text_at(lot, "lot")), "warnings.0"),
                   "the id of a lot");
    CHECK_CONTAINS(
        test_text_at(api_ok(scan, line_serial(lot, 1), line_open("box", "LC320WUD-SBA1", 1)), "warnings.0"),
        "the id of a box");
    CHECK_JSON(api_ok(scan, line_serial(lot, 2), test_text_at(line_issue("LC320WUD-SBA1", 1), "lot")),
               "{'warnings':[]}");
    json_t *repaired =
        api_ok("POST /repairs {'code':'%s','action':'New cell','components':[{'part':'cell','lot':'%s'}]}",
               line_serial(lot, 2), line_open("box", "LC320WUD-SBA1", 1));
    CHECK_CONTAINS(test_text_at(repaired, "warnings.0"), "the id of a box");
    json_t *added = api_ok("POST /components {'code':'%s','components':[{'part':'foil','lot':'%s'}]}",
                           test_text_at(lot, "lot"), line_open("box", "LC320WUD-SBA1", 1));
    CHECK_CONTAINS(test_text_at(added, "warnings.0"), "the id of a box");
}

static void a_pass_that_misses_the_reels_of_its_step_gets_a_warning(void)
{
    static const char scan[] = "POST /scans {'code':'%s','step':'bond','station':'%s'}";
    api_ok("PUT /products/bonded "
           "{'serials':[{'scheme':'lg-lot-mark','fields':{'size':'190'}}],'route':['bond']}");
    json_t *lot = line_issue("bonded", 4);
    CHECK_CONTAINS(test_text_at(api_ok("PUT /stations/bond-2 {'step':'bnod'}"), "warnings.0"),
                   "No product has the step");
    api_ok("PUT /stations/bond-1 {'step':'bond'}");
    api_ok("PUT /stations/bond-2 {'step':'bond'}");
    CHECK_JSON(api_ok(scan, line_serial(lot, 0), "bond-l"), "{'warnings':[]}");
    api_ok("PUT /stations/bond-1/materials/driver {'code':'IC-1001'}");
    CHECK_CONTAINS(test_text_at(api_ok(scan, line_serial(lot, 1), "bond-l"), "warnings.0"),
                   "scan it at bond-1 or bond-2");
    CHECK_JSON(api_ok(scan, line_serial(lot, 2), "BOND 1"), "{'warnings':[]}");
    CHECK_JSON(api_ok(scan, line_serial(lot, 3), "bond-2"), "{'warnings':[]}");
}

const Test line_test[] = {
    SUITE(line),
    TEST(steps_go_in_route_order),
    TEST(a_lot_keeps_its_route),
    TEST(every_entry_cleans_its_code),
    TEST(a_scan_keeps_its_true_time),
    TEST(many_stations_scan_one_module_once),
    TEST(a_bad_scan_touches_no_other),
    TEST(a_locked_module_holds_up_no_other_scan),
    TEST(our_own_paperwork_as_a_component_lot_gets_a_warning),
    TEST(a_pass_that_misses_the_reels_of_its_step_gets_a_warning),
    TEST(the_command_reads_a_scanner),
    TEST(the_database_refuses_to_rewrite_history),
    {0},
};
