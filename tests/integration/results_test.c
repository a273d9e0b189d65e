/* Labels and papers are as built, bad news is always recorded, and times are possible. */
#include "tests/support/upload.h"

#define LG "LC320WUD-SBA1"
#define PRODUCT "PUT /products/%s {'serials':[{'scheme':'cpt-house'}],%s}"
#define SHIP "POST /shipments {'customer':'C','containers':['%s']}"
#define FAILING "POST /scans {'code':'%s','step':'%s','measurements':{'contrast_ratio':300}}"

/* The text of the PDF that a command writes. It lives until the suite ends. */
static const char *paper(const char *command, const char *code)
{
    g_auto(TestRun) run = test_run(
        NULL, "set -o pipefail; lotmark %s %s -o - | pdftotext -layout - - | tr -s ' '", command, code);
    CHECK(run.status == 0, "%s", run.err);
    return g_intern_string(run.out);
}

static const char *label(const char *code)
{
    g_auto(Reply) reply = api("GET /labels/%s?format=pdf", code);
    g_autofree char *path = g_build_filename(test_folder(), "label.pdf", NULL);
    g_assert_true(g_file_set_contents(path, reply.body->str, (gssize)reply.body->len, NULL));
    g_auto(TestRun) run = test_run(NULL, "pdftotext '%s' -", path);
    return g_intern_string(run.out);
}

static void a_lot_prints_as_built_until_quality_moves_it(void)
{
    api_ok(PRODUCT, "tv", "'revision':'R1','origin':'Korea','marks':['RoHS']");
    json_t *old = line_issue("tv", 3);
    const char *gone = line_box(old, 0, 1);
    const char *shipment = test_text_at(api_ok(SHIP, gone), "id");
    api_ok(PRODUCT, "tv", "'revision':'R2','origin':'Poland'");
    json_t *new = line_issue("tv", 1);
    CHECK_CONTAINS(label(line_serial(old, 1)), "Rev. R1");
    CHECK_CONTAINS(label(line_serial(new, 0)), "Made in Poland");

    const char *mixed = line_open("box", "tv", 2);
    api_ok("POST /containers/%s/items {'code':'%s'}", mixed, line_serial(old, 2));
    api_ok("POST /containers/%s/items {'code':'%s'}", mixed, line_serial(new, 0));
    CHECK_CONTAINS(label(mixed), "Korea, Poland");
    CHECK_CONTAINS(label(mixed), "R1, R2");
    CHECK(!strstr(label(mixed), "RoHS"), "a mark that only some modules have");

    CHECK_JSON(api_ok("POST /lots/%s/version {'reason':'Reworked'}", test_text_at(old, "lot")),
               "{'product_version':2}");
    CHECK_REFUSED(409, "version_not_newer", "POST /lots/%s/version {'reason':'x'}", test_text_at(old, "lot"));
    CHECK_CONTAINS(label(line_serial(old, 1)), "Rev. R2");
    CHECK_CONTAINS(label(line_serial(old, 0)), "Rev. R1");
    CHECK_CONTAINS(label(gone), "Korea");
    CHECK_CONTAINS(paper("packing-list", shipment), "Korea");

    json_t *template = test_at(api_ok("GET /templates/module"), "definition");
    g_autofree char *text = json_dumps(template, 0);
    g_autoptr(GString) corrected = g_string_new(text);
    g_string_replace(corrected, "Rev. ", "Ver. ", 0);
    g_auto(Reply) saved =
        api_send(&(Request){.method = "PUT", .path = "/templates/module", .body = corrected->str});
    CHECK_CONTAINS(label(line_serial(old, 0)), "Ver. R1");
    CHECK_CONTAINS(test_text_at(api_ok("POST /returns {'code':'%s','reason':'x'}", gone), "warnings.0"),
                   "left as version 1 of tv");
}

static void a_moved_lot_takes_the_new_route(void)
{
    api_ok(PRODUCT, "routed", "'route':['a','c']");
    json_t *lot = line_issue("routed", 3);
    api_ok("POST /scans {'code':'%s','step':'a'}", line_serial(lot, 1));
    api_ok("POST /scans {'code':'%s','step':'a'}", line_serial(lot, 2));
    api_ok("POST /scans {'code':'%s','step':'c'}", line_serial(lot, 2));
    const char *box = line_box(lot, 2, 1);
    api_ok(PRODUCT, "routed", "'route':['a','b','c']");
    g_auto(TestRun) run = test_run(NULL, "lotmark lot move %s --reason 'New step'", test_text_at(lot, "lot"));
    CHECK(run.status == 0, "%s", run.err);
    CHECK_JSON(api_ok("GET /modules?lot=%s", test_text_at(lot, "lot")),
               "{'items':[{'due':'a'},{'due':'b'},{'due':'b'}]}");
    CHECK_REFUSED(409, "route_incomplete", SHIP, box);
    api_ok("POST /scans {'code':'%s','step':'b'}", line_serial(lot, 2));
    api_ok("POST /scans {'code':'%s','step':'c'}", line_serial(lot, 2));
    api_ok(SHIP, box);
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void a_failure_after_a_pass_fails_the_module_wherever_it_is(void)
{
    json_t *lot = line_issue(LG, 4);
    line_pass_route(lot);
    const char *box = line_box(lot, 1, 1);
    api_ok(SHIP, line_box(lot, 2, 1));
    api_ok("POST /holds {'match':{'serial':'%s'},'reason':'x'}", line_serial(lot, 3));
    CHECK_REFUSED(409, "already_passed",
                  "POST /scans {'code':'%s','step':'aging','measurements':{'contrast_ratio':1000}}",
                  line_serial(lot, 0));
    for (size_t i = 0; i < 4; i++) {
        json_t *scan = api_ok(FAILING, line_serial(lot, i), "aging");
        CHECK_JSON(scan, "{'result':'fail','defect':'contrast_ratio','retest':true}");
        CHECK((test_at(scan, "warnings.0") != NULL) == (i == 1 || i == 2),
              "the operator is told where module %zu is", i);
        CHECK_JSON(api_ok("GET /trace/%s", line_serial(lot, i)), "{'failed':true}");
    }
    CHECK_REFUSED(409, "needs_repair", SHIP, box);
    CHECK_JSON(api_ok("POST /repairs {'code':'%s','action':'x'}", line_serial(lot, 0)), "{'due':'aging'}");
    CHECK_JSON(api_ok(FAILING, line_serial(line_issue(LG, 1), 0), "final-inspection"),
               "{'result':'fail','due':'assembly'}");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void final_yield_and_scrap_stand_beside_first_pass_yield(void)
{
    json_t *lot = line_issue(LG, 4);
    const char *id = test_text_at(lot, "lot");
    line_pass_route(lot);
    api_ok("POST /scraps {'code':'%s','reason':'x'}", line_serial(lot, 0));
    api_ok("POST /scraps {'code':'%s','reason':'x'}", line_serial(lot, 1));
    api_ok("POST /failures {'code':'%s'}", line_serial(lot, 2));
    CHECK_JSON(api_ok("GET /reports/yield?lot=%s&by=lot", id),
               "{'items':[{'yield_percent':100,'scrapped':2,'in_repair':1,'scrap_percent':50,'final_yield_"
               "percent':25}]}");
    CHECK_CONTAINS(paper("report lot", id), "25.00 %");
    CHECK_CONTAINS(paper("report lot", id), "2 (50.00 %)");
    api_ok("POST /repairs {'code':'%s','action':'x'}", line_serial(lot, 2));
    api_ok("POST /scans {'code':'%s','step':'final-inspection'}", line_serial(lot, 2));
    CHECK_JSON(api_ok("GET /reports/yield?lot=%s&by=lot", id), "{'items':[{'final_yield_percent':50}]}");
    json_t *hours = test_at(api_ok("GET /reports/output?lot=%s", id), "items");
    CHECK_INT(json_integer_value(test_at(hours, "-1.finished")) +
                  json_integer_value(test_at(hours, "-2.finished")),
              4);
}

static void a_failed_sample_holds_its_lot_at_once(void)
{
    for (int by_scan = 0; by_scan < 2; by_scan++) {
        json_t *lot = line_issue(LG, 2);
        line_pass_route(lot);
        const char *box = line_box(lot, 1, 1);
        const char *run =
            test_text_at(api_ok("POST /reliability-runs {'lot':'%s','test':'shock','samples':['%s']}",
                                test_text_at(lot, "lot"), line_serial(lot, 0)),
                         "id");
        api_ok("POST /reliability-runs/%s/checks {}", run);
        api_ok("POST /reliability-runs/%s/start {'chamber':'c'}", run);
        api_ok("POST /reliability-runs/%s/end {}", run);
        if (by_scan)
            api_ok(FAILING, line_serial(lot, 0), "final-inspection");
        else
            api_ok("POST /reliability-runs/%s/checks {'result':'fail'}", run);
        const char *hold = test_text_at(CHECK_REFUSED(409, "held", SHIP, box), "hold");
        CHECK_JSON(api_ok("POST /reliability-runs/%s/judge {}", run), "{'state':'failed','hold':'%s'}", hold);
    }
}

static void nothing_happens_years_before_the_module_was_made(void)
{
    json_t *lot = line_issue(LG, 1);
    CHECK_REFUSED(422, "time_before_made",
                  "POST /scans {'code':'%s','step':'assembly','at':'2016-01-01T08:00'}", line_serial(lot, 0));
    CHECK_REFUSED(422, "time_before_made", "POST /scraps {'code':'%s','reason':'x','at':'2016-01-01T08:00'}",
                  line_serial(lot, 0));
    line_pass_route(lot);
    CHECK_REFUSED(422, "time_before_made",
                  "POST /shipments {'customer':'C','containers':['%s'],'at':'2016-01-01T08:00'}",
                  line_box(lot, 0, 1));
}

static void a_repeated_hour_keeps_the_steps_in_order(void)
{
    g_autoptr(Plant) poland = plant_start("poland", "--timezone", "Europe/Warsaw", NULL);
    g_auto(TestRun) run = test_run(
        NULL,
        "set -e; export LOTMARK_DATA_DIR='%s'; s=$(lotmark issue -p " LG " -n 1 --date 2024-10-26 --serials);"
        "lotmark scan $s --step assembly --at 2024-10-27T02:50; echo next >&2;"
        "lotmark scan $s --step aging --at 2024-10-27T02:10; lotmark trace $s --json",
        poland->data_dir);
    CHECK_CONTAINS(run.out, "2024-10-27T02:50:00+02:00");
    CHECK_CONTAINS(run.out, "2024-10-27T02:10:00+01:00");
    CHECK_CONTAINS(run.err, "02:50 twice");
    CHECK(g_str_has_suffix(run.err, "next\n"), "%s", run.err);
}

static void a_failure_in_a_file_is_never_dropped_without_a_word(void)
{
    json_t *lot = line_issue(LG, 2);
    const char *serial = line_serial(lot, 0);
    api_ok(FAILING, serial, "assembly");
    api_ok("POST /repairs {'code':'%s','action':'x'}", serial);
    api_ok("POST /scans {'code':'%s','step':'assembly'}", serial);
    g_autofree char *again =
        json_dumps(upload("kind=results", "serial,step,contrast_ratio\n%s,assembly,300\n", serial), 0);
    CHECK_CONTAINS(again, "If this row is new");
    g_autofree char *passed =
        json_dumps(upload("kind=results", "serial,step,result\n%s,assembly,pass\n", serial), 0);
    CHECK(!strstr(passed, "If this row is new"), "%s", passed);

    for (int added = 1; added >= 0; added--)
        CHECK_JSON(upload("kind=results", "serial,step,result\n%s,aging,fail\n", line_serial(lot, 1)),
                   "{'added':%d}", added);
}

const Test results_test[] = {
    SUITE(results),
    TEST(a_lot_prints_as_built_until_quality_moves_it),
    TEST(a_moved_lot_takes_the_new_route),
    TEST(a_failure_after_a_pass_fails_the_module_wherever_it_is),
    TEST(a_failure_in_a_file_is_never_dropped_without_a_word),
    TEST(final_yield_and_scrap_stand_beside_first_pass_yield),
    TEST(a_failed_sample_holds_its_lot_at_once),
    TEST(nothing_happens_years_before_the_module_was_made),
    TEST(a_repeated_hour_keeps_the_steps_in_order),
    {0},
};
