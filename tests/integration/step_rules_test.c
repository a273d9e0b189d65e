/* A product's rules for its steps and parts, and the reels at a station. */
#include "tests/support/upload.h"

#define PRODUCT                                                                                              \
    "PUT /products/%s {'serials':[{'scheme':'cpt-house'}],'route':['assembly','aging','audit','final'],%s}"
#define SCAN "POST /scans {'code':'%s','step':'%s'%s}"
#define REPAIR "POST /repairs {'code':'%s','action':'x'}"
#define FAILS ",'defect':'d'"
#define LOAD "PUT /stations/%s/materials/%s {%s}"
#define LABEL(part_number, lot) "[)>\\u001e06\\u001d1P" part_number "\\u001dQ3\\u001d1T" lot "\\u001e"

static json_t *lot_with(const char *product, const char *rules, int quantity)
{
    api_ok(PRODUCT, product, rules);
    return line_issue_on(product, quantity, "2020-01-01");
}

static void a_step_has_its_least_and_most_time(void)
{
    const char *serial =
        line_serial(lot_with("timed", "'steps':{'aging':{'min_minutes':120,'max_minutes':600}}", 1), 0);
    api_ok(SCAN, serial, "assembly", ",'at':'2020-01-02T08:00'");
    CHECK_CONTAINS(
        test_text_at(CHECK_REFUSED(409, "too_early", SCAN, serial, "aging", ",'at':'2020-01-02T09:59:59'"),
                     "detail"),
        "10:00 or later");
    CHECK_REFUSED(409, "too_late", SCAN, serial, "aging", ",'at':'2020-01-02T18:00:01'");
    api_ok(SCAN, serial, "aging", FAILS ",'at':'2020-01-02T08:01'");
    api_ok("POST /repairs {'code':'%s','action':'x','at':'2020-01-02T11:00'}", serial);
    CHECK_REFUSED(409, "too_early", SCAN, serial, "aging", ",'at':'2020-01-02T12:59'");
    api_ok(SCAN, serial, "aging", ",'at':'2020-01-02T13:00'");
    CHECK_REFUSED(422, "invalid_product", PRODUCT, "timed", "'steps':{'ageing':{'min_minutes':1}}");
    CHECK_REFUSED(422, "invalid_product", PRODUCT, "timed", "'steps':{'assembly':{'min_minutes':1}}");
}

static json_t *import_row(const char *serial, const char *rest)
{
    return upload("kind=results&result=pass", "serial,step,date,station\n%s,%s\n", serial, rest);
}

static const char *refusal_of_row(const char *serial, const char *rest)
{
    return test_text_at(import_row(serial, rest), "import.errors.0.code");
}

static void a_vague_or_impossible_time_passes_no_limit(void)
{
    const char *serial = line_serial(lot_with("brisk", "'steps':{'aging':{'max_minutes':60}}", 1), 0);
    api_ok(SCAN, serial, "assembly", ",'at':'2020-01-02T08:00'");
    CHECK_REFUSED(409, "too_early", SCAN, serial, "aging", ",'at':'2020-01-02T07:00'");
    CHECK_TEXT(refusal_of_row(serial, "aging,2020-01-01,"), "too_early");
    CHECK_TEXT(refusal_of_row(serial, "aging,2020-01-02,"), "time_needed");
    CHECK_TEXT(refusal_of_row(serial, "aging,2020-01-03,"), "too_late");
    api_ok(SCAN, serial, "aging", ",'at':'2020-01-02T07:59'");
}

static void an_optional_step_is_skipped_unless_it_was_failed(void)
{
    json_t *lot = lot_with("audited", "'steps':{'aging':{'optional':true},'final':{'optional':true}}", 3);
    for (size_t i = 0; i < 3; i++)
        CHECK_JSON(api_ok(SCAN, line_serial(lot, i), "assembly", ""), "{'due':'audit'}");
    CHECK_JSON(api_ok(SCAN, line_serial(lot, 0), "audit", ""), "{'due':null,'finished':true}");
    line_box(lot, 0, 1);
    CHECK_REFUSED(409, "already_passed", SCAN, line_serial(lot, 0), "aging", "");
    CHECK_REFUSED(409, "step_out_of_order", SCAN, line_serial(lot, 1), "final", "");

    api_ok(SCAN, line_serial(lot, 1), "aging", FAILS);
    CHECK_JSON(api_ok(REPAIR, line_serial(lot, 1)), "{'due':'aging'}");
    CHECK_REFUSED(409, "step_out_of_order", SCAN, line_serial(lot, 1), "audit", "");
    CHECK_JSON(api_ok(SCAN, line_serial(lot, 1), "aging", ""), "{'due':'audit'}");

    api_ok(SCAN, line_serial(lot, 2), "audit", "");
    api_ok("POST /failures {'code':'%s'}", line_serial(lot, 2));
    CHECK_JSON(api_ok(REPAIR, line_serial(lot, 2)), "{'due':'audit'}");
    CHECK_JSON(api_ok("GET /trace/%s", test_text_at(lot, "lot")),
               "{'progress':[{'passed':3},{'passed':1},{'due':2},{'due':0}]}");

    api_ok(PRODUCT, "audited", "'revision':'2'");
    api_ok("POST /lots/%s/version {'reason':'All steps count'}", test_text_at(lot, "lot"));
    CHECK_JSON(api_ok("GET /modules?lot=%s", test_text_at(lot, "lot")),
               "{'items':[{'due':'aging'},{'due':'audit'},{'due':'aging'}]}");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void retests_repairs_and_stations_are_limited(void)
{
    json_t *lot = lot_with(
        "strict", "'steps':{'assembly':{'retests':1,'max_repairs':1},'aging':{'stations':['oven-1']}}", 2);
    const char *serial = line_serial(lot, 0);
    for (int round = 0; round < 2; round++) {
        api_ok(SCAN, serial, "assembly", FAILS);
        CHECK_JSON(api_ok(SCAN, serial, "assembly", FAILS), "{'retest':true}");
        CHECK_REFUSED(409, "needs_repair", SCAN, serial, "assembly", "");
        if (round == 0)
            api_ok(REPAIR, serial);
    }
    CHECK_REFUSED(409, "too_many_repairs", REPAIR, serial);

    serial = line_serial(lot, 1);
    api_ok(SCAN, serial, "assembly", FAILS);
    CHECK_JSON(api_ok(SCAN, serial, "assembly", ""), "{'result':'pass','due':'aging'}");
    CHECK_REFUSED(409, "wrong_station", SCAN, serial, "aging", "");
    CHECK_REFUSED(409, "wrong_station", SCAN, serial, "aging", ",'station':'oven-2'");
    api_ok(SCAN, serial, "aging", ",'station':'OVEN 1'");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void a_step_needs_its_parts(void)
{
    json_t *lot = lot_with("parts",
                           "'components':{'backlight':{'step':'assembly','part_numbers':['BL-320-A']},'ic':{'"
                           "step':'assembly','count':2}}",
                           1);
    const char *serial = line_serial(lot, 0);
    CHECK_JSON(CHECK_REFUSED(409, "component_required", SCAN, serial, "assembly", ""),
               "{'parts':['backlight','ic']}");
    CHECK_REFUSED(409, "wrong_part", SCAN, serial, "assembly",
                  ",'components':[{'part':'Backlight','lot':'" LABEL("BL-240-A", "B1") "'}]");
    api_ok("POST /components {'code':'%s','components':[{'part':'ic','lot':'I1','position':'U1'}]}", serial);
    CHECK_CONTAINS(test_text_at(CHECK_REFUSED(409, "component_required", SCAN, serial, "assembly",
                                              ",'components':[{'part':'backlight','lot':'B1'}]"),
                                "detail"),
                   "1 more of ic");
    json_t *pass =
        api_ok(SCAN, serial, "assembly",
               ",'components':[{'part':'backlight','lot':'B1'},{'part':'ic','lot':'I1','position':'U2'}]");
    CHECK_CONTAINS(test_text_at(pass, "warnings.0"), "was not checked");
    CHECK_REFUSED(409, "wrong_part",
                  "POST /repairs {'code':'%s','action':'x','components':[{'part':'backlight','lot':'" LABEL(
                      "BL-240-A", "B2") "'}]}",
                  serial);
}

static void a_reel_goes_into_every_module_and_counts_down(void)
{
    json_t *lot = lot_with("reeled", "'components':{'cell':{'step':'assembly','part_numbers':['C-1']}}", 5);
    api_ok("PUT /stations/bond {}");
    api_ok("POST /holds {'match':{'component_lot':'BAD'},'reason':'x'}");
    CHECK_REFUSED(409, "wrong_part", LOAD, "bond", "cell", "'code':'" LABEL("C-2", "R1") "'");
    CHECK_REFUSED(409, "held", LOAD, "bond", "cell", "'code':'" LABEL("C-1", "BAD") "'");
    CHECK_JSON(api_ok(LOAD, "bond", "cell", "'code':'" LABEL("C-1", "R1") "','at':'2020-01-02T08:00'"),
               "{'lot':'R1','left':3,'warnings':[]}");
    CHECK_JSON(
        api_ok(SCAN, line_serial(lot, 0), "assembly", FAILS ",'station':'bond','at':'2020-01-02T08:10'"),
        "{'materials':[{'left':2}]}");
    api_ok(REPAIR, line_serial(lot, 0));
    api_ok(SCAN, line_serial(lot, 0), "assembly", ",'station':'bond','at':'2020-01-02T08:20'");
    api_ok(SCAN, line_serial(lot, 1), "assembly", ",'station':'bond','at':'2020-01-02T08:30'");
    json_t *last = api_ok(SCAN, line_serial(lot, 2), "assembly", ",'station':'bond','at':'2020-01-02T08:40'");
    CHECK_REFUSED(409, "material_empty", SCAN, line_serial(lot, 3), "assembly", ",'station':'bond'");
    api_ok("POST /corrections {'event':%d,'reason':'x'}", (int)json_integer_value(test_at(last, "event")));
    CHECK_JSON(api_ok("GET /stations/bond/materials"), "{'items':[{'left':1}]}");

    api_ok(LOAD, "bond", "cell", "'code':'R2'");
    api_ok(SCAN, line_serial(lot, 3), "assembly", ",'station':'bond'");
    CHECK_JSON(api_ok(SCAN, line_serial(lot, 4), "assembly", ",'station':'bond','at':'2020-01-02T09:00'"),
               "{'materials':[{'lot':'R1'}]}");
    CHECK_JSON(api_ok("GET /recall?component_lot=R1"), "{'module_count':3}");
    api_ok("POST /holds {'match':{'component_lot':'R2'},'reason':'x'}");
    CHECK_JSON(api_ok(SCAN, line_serial(lot, 2), "assembly", ",'station':'bond'"), "{'held':true}");
    g_auto(TestRun) run = test_run(NULL, "lotmark material list bond && lotmark material unload bond cell && "
                                         "lotmark material load bond cell R3");
    CHECK(run.status == 0 && strstr(run.out, "R3"), "%s%s", run.out, run.err);
}

static void a_part_that_no_product_lists_is_doubted(void)
{
    api_ok(PRODUCT, "sealed", "'components':{'gasket':{'step':'audit'}}");
    api_ok("PUT /stations/sealer {'step':'audit'}");
    api_ok("PUT /stations/anywhere {}");
    CHECK_CONTAINS(test_text_at(api_ok(LOAD, "sealer", "gaskit", "'code':'G1'"), "warnings.0"), "gasket");
    CHECK_CONTAINS(test_text_at(api_ok(LOAD, "anywhere", "g1", "'code':'gasket'"), "warnings.0"), "swapped");
    CHECK(!test_at(api_ok(LOAD, "sealer", "gasket", "'code':'G1'"), "warnings.0"),
          "a listed part is doubted");
    CHECK_CONTAINS(test_text_at(api_ok("PUT /stations/sealer/materials/gasket {'code':'%s'}",
                                       line_open("box", "LC320WUD-SBA1", 1)),
                                "warnings.0"),
                   "the id of a box");
    api_ok("PUT /stations/tester {'step':'final-inspection'}");
    CHECK_CONTAINS(test_text_at(api_ok(LOAD, "tester", "gasket", "'code':'G2'"), "warnings.0"),
                   "right station");
}

static void a_doubtful_route_station_part_or_defect_is_named(void)
{
    api_ok("PUT /stations/bonder {}");
    json_t *product =
        api_ok("PUT /products/twins {'serials':[{'scheme':'cpt-house'}],'route':['bond','Bond'],"
               "'steps':{'bond':{'stations':['Bonder','bondr']}}}");
    CHECK_CONTAINS(test_text_at(product, "warnings.0"), "bond, Bond");
    CHECK_CONTAINS(test_text_at(product, "warnings.1"), "\"bondr\", which is not set up");
    CHECK_REFUSED(422, "invalid_component", LOAD, "bonder", "film", "'code':'%LM%UNDO'");

    const char *serial = line_serial(lot_with("doubted", "'revision':'A'", 1), 0);
    api_ok(SCAN, serial, "assembly", ",'station':'bonder','components':[{'part':'backlight','lot':'B1'}]");
    CHECK_CONTAINS(test_text_at(api_ok("GET /recall?station=bonder&step=aging"), "warnings.0"),
                   "never recorded at");
    CHECK_JSON(api_ok("GET /recall?station=bonder&step=assembly"), "{'warnings':[]}");
    json_t *failed = api_ok("POST /scans {'code':'%s','step':'assembly','defect':'%s'}",
                            line_serial(line_issue("LC320WUD-SBA1", 1), 0), serial);
    CHECK_CONTAINS(test_text_at(failed, "warnings.0"), "serial of a module");
    CHECK_CONTAINS(
        test_text_at(api_ok("POST /failures {'code':'%s','defect':'%s'}", serial, serial), "warnings.0"),
        "serial of a module");
    CHECK_CONTAINS(
        test_text_at(
            api_ok("POST /repairs {'code':'%s','action':'x','components':[{'part':'baklight','lot':'B3'}]}",
                   serial),
            "warnings.0"),
        "Did you mean \"backlight\"");
}

static void no_module_gets_a_reel_by_a_guess_or_misses_one_unsaid(void)
{
    json_t *lot = lot_with("taped", "'revision':'1'", 2);
    api_ok("PUT /stations/taper {}");
    api_ok(SCAN, line_serial(lot, 0), "assembly", ",'station':'taper','at':'2020-01-02T09:00'");
    CHECK_CONTAINS(
        test_text_at(api_ok(LOAD, "taper", "tape", "'code':'T1','at':'2020-01-02T08:00'"), "warnings.0"),
        line_serial(lot, 0));
    CHECK_JSON(api_ok(LOAD, "taper", "tape", "'code':'T2','quantity':9,'at':'2020-01-03T08:00'"),
               "{'warnings':[]}");
    CHECK_TEXT(refusal_of_row(line_serial(lot, 1), "assembly,2020-01-03,taper"), "time_needed");
    CHECK_JSON(import_row(line_serial(lot, 1), "assembly,2020-01-04,taper"), "{'added':1}");
    CHECK_JSON(api_ok("GET /recall?component_lot=T2"), "{'module_count':1}");
    g_auto(TestRun) run = test_run(NULL, "lotmark scan --step aging --station taper %s", line_serial(lot, 0));
    CHECK_CONTAINS(run.out, "T2   7");
}

static void a_tray_of_a_held_lot_of_modules_is_refused(void)
{
    const char *cells = test_text_at(lot_with("cell", "'revision':'1'", 1), "lot");
    api_ok(PRODUCT, "framed", "'components':{'glass':{'step':'assembly','part_numbers':['cell']}}");
    api_ok("POST /holds {'match':{'lot':'%s'},'reason':'x'}", cells);
    CHECK_REFUSED(409, "held", "PUT /stations/framer/materials/glass {'code':'%s'}", cells);
    api_ok("PUT /stations/framer/materials/screw {'code':'%s'}", cells);

    upload("kind=receipt&product=LC320WUD-SBA1&supplier=LGD",
           "Lot No,Serial No\nA4711,3209300000101\nA4711,3209300000102\n");
    json_t *sets = lot_with("set", "'revision':'1'", 2);
    api_ok(SCAN, line_serial(sets, 0), "assembly",
           ",'components':[{'part':'panel','serial':'3209300000101'}]");
    api_ok(SCAN, line_serial(sets, 0), "aging", ",'components':[{'part':'panel','serial':'3209300000102'}]");
    CHECK_JSON(api_ok("GET /recall?component_lot=A4711"), "{'module_count':1,'warnings':[]}");
    api_ok(LOAD, "framer", "panel", "'code':'A4711'");
    api_ok(SCAN, line_serial(sets, 1), "assembly", ",'station':'framer'");
    CHECK_CONTAINS(test_text_at(api_ok("GET /recall?component_lot=LGDA4711"), "warnings.0"),
                   "\"A4711\" is on record too");
    api_ok("POST /holds {'match':{'lot':'A4711'},'reason':'x'}");
    CHECK_JSON(api_ok("GET /stations/framer/materials"),
               "{'items':[{'part':'panel','held':true},{'held':false}]}");
    CHECK_REFUSED(409, "held", LOAD, "framer", "panel", "'code':'A4711'");
}

static void a_retest_in_the_box_stays_once_it_is_shipped(void)
{
    json_t *lot = lot_with("boxed", "'steps':{'final':{'retests':1}}", 1);
    const char *serial = line_serial(lot, 0);
    line_pass_route(lot);
    const char *box = line_box(lot, 0, 1);
    api_ok(SCAN, serial, "final", FAILS);
    int pass = (int)json_integer_value(test_at(api_ok(SCAN, serial, "final", ""), "event"));
    api_ok("POST /shipments {'customer':'c','containers':['%s']}", box);
    CHECK_JSON(
        CHECK_REFUSED(409, "event_has_dependents", "POST /corrections {'event':%d,'reason':'x'}", pass),
        "{'kind':'shipped'}");
}

enum { STATIONS = 8, EACH = 10 };

static void scan_at_one_reel(int index, void *lot)
{
    for (size_t i = 0; i < EACH; i++) {
        g_auto(Reply) reply =
            api(SCAN, line_serial(lot, (size_t)index * EACH + i), "assembly", ",'station':'shared'");
    }
}

static void no_race_takes_more_than_a_reel_has(void)
{
    json_t *lot = lot_with("raced", "'revision':'1'", STATIONS * EACH);
    api_ok(LOAD, "shared", "foil", "'code':'F1','quantity':50");
    run_together(STATIONS, scan_at_one_reel, lot);
    CHECK_JSON(api_ok("GET /recall?component_lot=F1"), "{'module_count':50}");
    CHECK_JSON(api_ok("GET /recall?station=shared"), "{'module_count':50}");
}

static void the_label_of_another_part_gets_a_warning(void)
{
    api_ok(PRODUCT, "mixed", "'components':{'film':{'part_numbers':['F-9']},'tape':{'step':'assembly'}}");
    CHECK_CONTAINS(
        test_text_at(api_ok(LOAD, "mixer", "tape", "'code':'" LABEL("F-9", "M1") "'"), "warnings.1"),
        "This tape has the part number F-9, which is listed for the film");
    CHECK(!test_at(api_ok(LOAD, "mixer", "tape", "'code':'" LABEL("T-1", "M2") "'"), "warnings.1"),
          "the tape is doubted");
    CHECK(!test_at(api_ok(LOAD, "mixer", "film", "'code':'" LABEL("F-9", "M1") "'"), "warnings.1"),
          "the film is doubted");
    json_t *pass = api_ok(SCAN, line_serial(line_issue("mixed", 1), 0), "assembly",
                          ",'components':[{'part':'tape','lot':'" LABEL("F-9", "M1") "'}]");
    CHECK_CONTAINS(test_text_at(pass, "warnings.0"), "which is listed for the film");
}

const Test step_rules_test[] = {
    SUITE(step_rules),
    TEST(a_step_has_its_least_and_most_time),
    TEST(a_vague_or_impossible_time_passes_no_limit),
    TEST(an_optional_step_is_skipped_unless_it_was_failed),
    TEST(retests_repairs_and_stations_are_limited),
    TEST(a_step_needs_its_parts),
    TEST(a_reel_goes_into_every_module_and_counts_down),
    TEST(a_doubtful_route_station_part_or_defect_is_named),
    TEST(no_module_gets_a_reel_by_a_guess_or_misses_one_unsaid),
    TEST(a_tray_of_a_held_lot_of_modules_is_refused),
    TEST(a_part_that_no_product_lists_is_doubted),
    TEST(a_retest_in_the_box_stays_once_it_is_shipped),
    TEST(no_race_takes_more_than_a_reel_has),
    TEST(the_label_of_another_part_gets_a_warning),
    {0},
};
