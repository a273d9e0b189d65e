/* What the editors and the first steps ask of the server. */
#include "tests/support/upload.h"

#define HOUSE "'serials':[{'scheme':'cpt-house'}]"
#define PREVIEW "POST /scheme-previews {'id':'tried','date':'%s','definition':{'fields':[%s]},'samples':[%s]}"
#define YEAR "{'kind':'year','width':2},"
#define COUNTER "{'kind':'sequence','width':4}"

static void first_steps_follow_the_plant_until_it_works(void)
{
    CHECK_JSON(api_ok("GET /first-steps"), "{'working':false,'dismissed':false,'lot':null}");
    CHECK_JSON(test_at(api_ok("GET /first-steps"), "items.4"), "{'step':'printer','done':false}");
    api_ok("PUT /products/own {" HOUSE ",'route':['assembly']}");
    CHECK_JSON(test_at(api_ok("GET /first-steps"), "items.2"), "{'step':'product','done':true,'made':'own'}");

    json_t *lot = line_issue("own", 1);
    CHECK_JSON(api_ok("GET /first-steps"), "{'working':true}");
    json_t *begun = api_ok("PATCH /first-steps {'passed':'label'}");
    CHECK_JSON(begun, "{'working':false}");
    CHECK_JSON(test_at(begun, "items.3"), "{'step':'label','done':true,'made':null}");
    line_pass_route(lot);
    CHECK_JSON(api_ok("PATCH /first-steps {'dismissed':true}"), "{'working':true,'dismissed':true}");
    CHECK_REFUSED(404, "unknown_code", "PATCH /first-steps {'lot':'LT99999999'}");
}

static void save_as_one_of_many(int index, void *stored)
{
    g_auto(Reply) reply = api("PUT /products/raced?if_version=0 {" HOUSE ",'revision':'%d'}", index);
    g_atomic_int_add((int *)stored, reply.status == 200);
}

static void a_save_names_the_version_that_it_follows(void)
{
    static const struct {
        const char *route;
        const char *members;
    } FILES[] = {{"products", HOUSE},
                 {"schemes", "'fields':[" COUNTER "]"},
                 {"templates",
                  "'width':50,'height':20,'elements':[{'type':'line','x':1,'y':1,'width':9,'height':1}]"}};
    for (size_t i = 0; i < G_N_ELEMENTS(FILES); i++) {
#define SAVE(version, text)                                                                                  \
    "PUT /%s/mine?if_version=%d {%s,'description':'%s'}", FILES[i].route, version, FILES[i].members, text
        CHECK_JSON(api_ok(SAVE(0, "a")), "{'version':1}");
        CHECK_JSON(CHECK_REFUSED(409, "version_conflict", SAVE(0, "b")), "{'version':1,'saved_by':'admin'}");
        CHECK_JSON(api_ok(SAVE(1, "b")), "{'version':2}");
        CHECK_REFUSED(409, "version_conflict", SAVE(1, "c"));
        CHECK_JSON(api_ok(SAVE(1, "b")), "{'version':2}");
        CHECK_JSON(api_ok("GET /%s/mine/versions", FILES[i].route),
                   "{'items':[{'version':2},{'version':1}]}");
    }
    CHECK_REFUSED(404, "unknown_product", "GET /products/none/versions");
    int stored = 0;
    run_together(6, save_as_one_of_many, &stored);
    CHECK_INT(stored, 1);
}

static void a_refused_product_names_the_member_at_fault(void)
{
    static const struct {
        const char *members;
        const char *field;
    } FAULTS[] = {
        {"'serials':[{'scheme':'none'}]", "serials[0].scheme"},
        {"'serials':[{'scheme':'cpt-house'},{'scheme':'cpt-house'}]", "serials[1].scheme"},
        {"'serials':[{'scheme':'cpt-house'},{'scheme':'lg-lot-mark','fields':{'size':'32'}}]",
         "serials[1].fields.size"},
        {HOUSE ",'route':['a'],'steps':{'a':{'min_minutes':5}}", "steps.a"},
        {HOUSE ",'components':{'cell':{'step':'a'}}", "components.cell.step"},
        {HOUSE ",'inspection':{'limits':{'x':{'min':2,'max':1}}}", "inspection.limits.x"},
        {HOUSE ",'reliability':{'tests':[{'id':'a'},{'id':'a'}]}", "reliability.tests[1].id"},
        {HOUSE ",'reliability':{'tests':[{'id':'a','conditions':{'c':{'nominal':1}}}]}",
         "reliability.tests[0].conditions.c"},
        {HOUSE ",'gtin':'12345678'", "gtin"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(FAULTS); i++) {
        g_auto(Reply) checked = api("POST /products/faulty/check {%s}", FAULTS[i].members);
        g_auto(Reply) stored = api("PUT /products/faulty {%s}", FAULTS[i].members);
        CHECK_JSON(checked.json, "{'status':422,'field':'%s'}", FAULTS[i].field);
        CHECK(json_equal(checked.json, stored.json), "the check and the save disagree on %s",
              FAULTS[i].field);
    }
}

static void a_check_tells_what_a_change_reaches(void)
{
    api_ok("PUT /products/changed {" HOUSE ",'route':['a'],'maker':'M'}");
    json_t *gone = line_issue("changed", 2);
    json_t *open = line_issue("changed", 3);
    api_ok("POST /voids {'match':{'lot':'%s'},'reason':'unused'}", test_text_at(gone, "lot"));
    CHECK_JSON(api_ok("GET /products/changed/open-lots"),
               "{'lot_count':1,'module_count':3,'items':[{'id':'%s','product_version':1}]}",
               test_text_at(open, "lot"));
    json_t *check = api_ok("POST /products/changed/check {" HOUSE ",'route':['a','b'],'grades':['A']}");
    CHECK_JSON(check, "{'applies_at_once':['grades'],'applies_after_move':['maker','route']}");
    CHECK_JSON(api_ok("GET /products/changed"), "{'version':1}");
    CHECK_TEXT(test_text_at(check, "next.0.0"), line_serial(line_issue("changed", 1), 0));
    CHECK_JSON(api_ok("POST /products/new/check {'serials':[{'scheme':'lg-lot-mark'}]}"),
               "{'example_fields':{'lg-lot-mark.size':'000'},'applies_at_once':[]}");
}

static void a_preview_tells_when_the_counter_restarts(void)
{
    /* 31 December 2020 is a Thursday in ISO week 53, and day 366. */
    static const struct {
        const char *date_fields;
        const char *next;
        const char *counter;
    } FORMATS[] = {
        {"", "0001", "'restarts':'never','restarts_on':null,'per_day':null"},
        {YEAR, "200001", "'restarts':'year','restarts_on':'2021-01-01','per_day':27"},
        {YEAR "{'kind':'month','width':2},", "20120001",
         "'restarts':'month','restarts_on':'2021-01-01','per_day':322"},
        {YEAR "{'kind':'week','width':2},", "20530001",
         "'restarts':'week','restarts_on':'2021-01-04','per_day':1428"},
        {YEAR "{'kind':'day_of_year','width':3},", "203660001",
         "'restarts':'day','restarts_on':'2021-01-01','per_day':9999"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(FORMATS); i++) {
        g_autofree char *fields = g_strconcat(FORMATS[i].date_fields, COUNTER, NULL);
        json_t *preview = api_ok(PREVIEW, "2020-12-31", fields, "");
        CHECK_TEXT(test_text_at(preview, "next.0"), FORMATS[i].next);
        CHECK_JSON(preview, "{'counter':{'capacity':9999,%s}}", FORMATS[i].counter);
    }
    CHECK_JSON(api_ok(PREVIEW, "2020-12-31", "{'kind':'sequence','width':1,'max':2}", ""),
               "{'next':['1','2']}");
    CHECK_REFUSED(422, "invalid_scheme", PREVIEW, "2020-12-31", "{'kind':'year','width':2}", "");
}

static void a_preview_reads_samples_and_knows_the_record(void)
{
    const char *fields =
        "{'kind':'text','name':'model','width':2},{'kind':'constant','text':'-'}," YEAR COUNTER;
    const char *samples = "'ax-20O042',' ax-200002 ','AX190002','AX200005',''";
    api_ok("PUT /schemes/yearly {'fields':[%s]}", fields);
    api_ok("PUT /products/yearly {'serials':[{'scheme':'yearly','fields':{'model':'AX'}}]}");
    CHECK_JSON(
        api_ok(PREVIEW, "2020-12-31", fields, samples),
        "{'next':['AX-200001','AX-200002','AX-200003'],'samples':[{},{'marks':{'model':'AX'},'ahead':true},"
        "{'ahead':false},{'ahead':true},{}]}");
    line_issue_on("yearly", 3, "2020-06-01");
    api_ok("POST /registrations {'product':'yearly','serials':['AX200005']}");
    json_t *preview = api_ok(PREVIEW, "2020-12-31", fields, samples);
    CHECK_JSON(preview, "{'next':['AX-200004','AX-200006','AX-200007'],"
                        "'samples':[{},{'ahead':false},{},{'ahead':false},{}]}");
    CHECK_CONTAINS(test_text_at(preview, "samples.0.refusal"), "position 5");
    CHECK(test_at(preview, "samples.4.refusal"), "an empty sample was read");
}

static bool is_listed(const char *query, const char *id)
{
    size_t index;
    json_t *product;
    json_t *products = test_at(api_ok("GET /products%s", query), "items");
    json_array_foreach(products, index, product)
        if (g_str_equal(test_text_at(product, "id"), id))
            return true;
    return false;
}

static void a_retired_product_gets_no_new_lot_and_keeps_its_own(void)
{
    api_ok("PUT /products/old {" HOUSE ",'route':['assembly']}");
    json_t *lot = line_issue("old", 2);
    g_auto(TestRun) run =
        test_run(NULL, "lotmark product retire old --reason 'End of life' && lotmark product retire old");
    CHECK_INT(run.status, 0);
    CHECK_JSON(api_ok("GET /products/old"), "{'retired':{'by':'admin','reason':'End of life'}}");
    CHECK_REFUSED(409, "product_retired", "POST /lots {'product':'old','quantity':1}");
    CHECK_REFUSED(409, "product_retired",
                  "POST /registrations {'product':'old','serials':['CPT0903150000042']}");
    CHECK(is_listed("", "old") && is_listed("?retired=true", "old") && !is_listed("?retired=false", "old"),
          "it is listed wrongly");
    CHECK_JSON(upload("kind=serials&product=old", "serial\nCPT0903150000042\n"),
               "{'code':'product_retired'}");
    line_pass_route(lot);
    line_box(lot, 0, 2);
    api_ok("POST /lots/%s/modules {'quantity':1}", test_text_at(lot, "lot"));

    CHECK_JSON(api_ok("DELETE /products/old/retirement"), "{'retired':null}");
    line_issue("old", 1);
    CHECK_JSON(
        api_ok("GET /audit?limit=3"),
        "{'items':[{'kind':'product_reinstated'},{'kind':'product_retired'},{'kind':'product_saved'}]}");
    CHECK_REFUSED(404, "unknown_product", "PUT /products/none/retirement");
}

static void hidden_samples_stay_hidden_after_a_restart(void)
{
    api_ok("PUT /products/CLAA320WA01 {" HOUSE "}");
    g_auto(TestRun) run = test_run(NULL, "lotmark product hide-samples");
    CHECK_CONTAINS(run.out, "M220Z1-L01");
    CHECK_INT(plant_stop(plant(), SIGTERM), 0);
    plant_restart(plant(), NULL);
    CHECK(!is_listed("", "M220Z1-L01") && is_listed("?retired=true", "M220Z1-L01"), "a sample is listed");
    CHECK(is_listed("?retired=false", "CLAA320WA01"), "a product that the plant has changed is hidden");
}

#define CHECK_QUIET(answer) CHECK(!json_object_get(answer, "warnings"), "it warns")

static void a_name_in_another_spelling_gets_a_warning(void)
{
    static const struct {
        const char *kind;
        const char *members;
    } KINDS[] = {
        {"product", HOUSE},
        {"scheme", "'fields':[" COUNTER "]"},
        {"template", "'width':50,'height':20,'elements':[{'type':'line','x':1,'y':1,'width':9,'height':1}]"},
        {"printer", "'uri':'folder:twins'"},
        {"station", "'line':'north'"}};
    for (size_t i = 0; i < G_N_ELEMENTS(KINDS); i++) {
        const char *kind = KINDS[i].kind, *members = KINDS[i].members;
        CHECK_QUIET(api_ok("PUT /%ss/P27 {%s}", kind, members));
        g_autofree char *wanted = g_strdup_printf("already the %s \"P27\". \"p27\" was added", kind);
        CHECK_CONTAINS(test_text_at(api_ok("PUT /%ss/p27 {%s}", kind, members), "warnings.0"), wanted);
        CHECK_QUIET(api_ok("PUT /%ss/p27 {%s}", kind, members));
    }
}

static void a_station_warns_of_a_printer_that_does_not_exist(void)
{
    api_ok("PUT /printers/dock-zebra {'uri':'folder:dock'}");
    CHECK_QUIET(api_ok("PUT /stations/dock {'printer':'dock-zebra'}"));
    g_auto(TestRun) run = test_run(NULL, "lotmark station put dock --printer dock-zerba");
    CHECK_INT(run.status, 0);
    CHECK_CONTAINS(run.err, "warning: There is no printer \"dock-zerba\"");
    CHECK_CONTAINS(run.err, "The nearest on record is \"dock-zebra\"");
}

#define ONE_TEXT                                                                                             \
    "{'width':70,'height':20,'elements':[{'type':'text','x':1,'y':1,'width':68,'height':9,'text':'%s'}]}"

static void a_template_warns_of_each_product_that_it_cannot_print(void)
{
    CHECK_QUIET(api_ok("PUT /templates/shared " ONE_TEXT, "{serial}"));
    api_ok("PUT /products/coded {" HOUSE ",'gtin':'09520123456788','labels':{'module':'shared'}}");
    api_ok("PUT /products/uncoded {" HOUSE ",'labels':{'module':'shared'}}");
    json_t *checked = api_ok("POST /templates/shared/check " ONE_TEXT, "{gtin}");
    CHECK_JSON(api_ok("GET /templates/shared"), "{'version':1}");
    json_t *stored = api_ok("PUT /templates/shared " ONE_TEXT, "{gtin}");
    CHECK(json_equal(test_at(checked, "warnings"), test_at(stored, "warnings")), "the check told otherwise");
    CHECK_JSON(stored, "{'version':2}");
    CHECK_INT(json_array_size(test_at(stored, "warnings")), 1);
    CHECK_CONTAINS(test_text_at(stored, "warnings.0"), "cannot print the labels of uncoded: element 1");
}

static void no_built_in_template_warns_of_a_product(void)
{
    static const char *const IDS[] = {"module", "module-dual", "box", "pallet", "shipping"};
    for (size_t i = 0; i < G_N_ELEMENTS(IDS); i++) {
        g_autofree char *path = g_strconcat("/templates/", IDS[i], NULL);
        g_autofree char *body = json_dumps(test_at(api_ok("GET %s", path), "definition"), JSON_STYLE);
        g_auto(Reply) reply = api_send(&(Request){.method = "PUT", .path = path, .body = body});
        CHECK(reply.status == 200 && !json_object_get(reply.json, "warnings"), "%.2000s", reply.body->str);
    }
    CHECK_JSON(api_ok("GET /label-data?product=LC320WUD-SBA1&kind=shipping"),
               "{'data':{'customer':'Example Monitors'}}");
}

const Test setup_test[] = {
    SUITE(setup),
    TEST(first_steps_follow_the_plant_until_it_works),
    TEST(a_save_names_the_version_that_it_follows),
    TEST(a_refused_product_names_the_member_at_fault),
    TEST(a_check_tells_what_a_change_reaches),
    TEST(a_preview_tells_when_the_counter_restarts),
    TEST(a_preview_reads_samples_and_knows_the_record),
    TEST(a_retired_product_gets_no_new_lot_and_keeps_its_own),
    TEST(a_name_in_another_spelling_gets_a_warning),
    TEST(a_station_warns_of_a_printer_that_does_not_exist),
    TEST(a_template_warns_of_each_product_that_it_cannot_print),
    TEST(no_built_in_template_warns_of_a_product),
    TEST(hidden_samples_stay_hidden_after_a_restart),
    {0},
};
