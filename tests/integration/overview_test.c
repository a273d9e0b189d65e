/* The overview and the search. Each must give the same before and after the worker has reached the news. */
#include "tests/support/postgres.h"
#include "tests/support/upload.h"

#define LG "LC320WUD-SBA1"
#define SCAN "POST /scans {'code':'%s','step':'%s'"
#define DOWNGRADE "POST /relabels {'code':'%s','product':'M220Z1-L01','reason':'Second grade'}"

static char *sql(const char *text)
{
    g_autofree char *conninfo = plant_conninfo(plant());
    return postgres_value(conninfo, text);
}

static void catch_up(void)
{
    g_free(sql("select pg_advisory_xact_lock(hashtextextended('tally', 0)), tally_advance('{}'), "
               "serial_blocks_advance('{}')"));
}

#define CHECK_BOTH_WAYS(call, ...)                                                                           \
    do {                                                                                                     \
        CHECK_JSON(api_ok(call), __VA_ARGS__);                                                               \
        catch_up();                                                                                          \
        CHECK_JSON(api_ok(call), __VA_ARGS__);                                                               \
    } while (0)

/* A test of "today" must not meet midnight. */
static void make_it_noon(void)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *zone = g_strdup_printf("Etc/GMT%+d", g_date_time_get_hour(now) - 12);
    plant_stop(plant(), SIGTERM);
    plant_restart(plant(), "--timezone", zone, NULL);
}

static void the_overview_follows_the_line(void)
{
    make_it_noon();
    CHECK_JSON(api_ok("GET /overview"), "{'today':{'finished':0,'target':null},'progress':[],'in_repair':0}");
    json_t *done = line_issue_on(LG, 3, "2020-01-01");
    json_t *lot = line_issue_on(LG, 5, "2020-01-01");
    line_pass_route(done);
    line_box(done, 0, 2);
    api_ok(SCAN ",'at':'2020-01-02T08:00:00'}", line_serial(lot, 0), "assembly");
    api_ok(SCAN "}", line_serial(lot, 1), "assembly");
    api_ok(SCAN ",'defect':'mura'}", line_serial(lot, 2), "assembly");
    CHECK_BOTH_WAYS("GET /overview", "{'today':{'finished':3,'packed':2,'tested':11,'failed':1},'in_progress'"
                                     ":3,'in_repair':1,'progress':[{'not_started':2,"
                                     "'to_pack':1,'steps':[{'step':'assembly','due':2,'tested':5,'failed':1},"
                                     "{'step':'aging','due':2},{'due':0}]}]}");

    json_t *pass = test_at(api_ok("GET /trace/%s", line_serial(done, 2)), "events.-1.id");
    api_ok("POST /corrections {'event':%lld,'reason':'Wrong module'}", (long long)json_integer_value(pass));
    api_ok("POST /repairs {'code':'%s','action':'x'}", line_serial(lot, 2));
    api_ok(SCAN "}", line_serial(lot, 2), "assembly");
    api_ok("POST /voids {'match':{'serial':'%s'},'reason':'Cut'}", line_serial(lot, 4));
    api_ok("POST /reliability-runs {'lot':'%s','test':'shock','samples':['%s']}", test_text_at(lot, "lot"),
           line_serial(lot, 1));
    CHECK_BOTH_WAYS(
        "GET /overview",
        "{'today':{'finished':2,'tested':10,'failed':1},'in_repair':0,'progress':[{'not_started':1,"
        "'in_test':1,'to_pack':0,'steps':[{'due':1},{'due':2},{'due':1}]}]}");

    const char *reworked = line_serial(done, 2);
    api_ok(SCAN "}", reworked, "final-inspection");
    api_ok("POST /failures {'code':'%s','defect':'scratch'}", reworked);
    api_ok("POST /repairs {'code':'%s','action':'x','restart_at':'final-inspection'}", reworked);
    api_ok(SCAN "}", reworked, "final-inspection");
    CHECK_BOTH_WAYS("GET /overview", "{'today':{'finished':3,'tested':11}}");
    api_ok("PUT /settings/targets {'products':{'M220Z1-L01':4}}");
    CHECK_JSON(api_ok("GET /overview"), "{'today':{'finished':3,'finished_for_target':0,'target':4}}");
    api_ok("PUT /settings/targets {'daily':9,'products':{'M220Z1-L01':4}}");
    CHECK_JSON(api_ok("GET /overview"), "{'today':{'finished_for_target':3,'target':9}}");
    api_ok("PUT /settings/targets {}");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void a_relabelled_module_counts_for_its_new_product(void)
{
    make_it_noon();
    api_ok(SCAN "}", line_serial(line_issue(LG, 1), 0), "assembly");
    json_t *before = api_ok("GET /overview");
    json_t *lot = line_issue(LG, 2);
    api_ok(SCAN "}", line_serial(lot, 0), "assembly");
    api_ok(SCAN ",'defect':'mura'}", line_serial(lot, 1), "assembly");
    catch_up();
    api_ok(DOWNGRADE, line_serial(lot, 0));
    api_ok(DOWNGRADE, line_serial(lot, 1));
    for (int turn = 0; turn < 2; turn++) {
        json_t *after = api_ok("GET /overview");
        CHECK_JSON(test_at(after, "today.products.1"), "{'product':'M220Z1-L01','tested':2,'failed':1}");
        CHECK_JSON(test_at(after, "progress.1"),
                   "{'product':'M220Z1-L01','in_repair':1,'steps':["
                   "{'due':0,'tested':2,'failed':1},{'step':'aging','due':1},{'due':0}]}");
        CHECK(json_equal(test_at(after, "today.products.0"), test_at(before, "today.products.0")),
              "the old product has more output");
        CHECK(json_equal(test_at(after, "progress.0"), test_at(before, "progress.0")),
              "the old product has more modules");
        catch_up();
    }
}

static void so_does_one_whose_lot_has_left_the_line(void)
{
    json_t *lot = line_issue(LG, 1);
    api_ok(SCAN ",'defect':'mura'}", line_serial(lot, 0), "assembly");
    json_t *relabelled = api_ok(DOWNGRADE, line_serial(lot, 0));
    json_t *today = test_at(api_ok("GET /overview"), "today");
    api_ok("POST /scraps {'code':'%s','reason':'Cracked'}", test_text_at(relabelled, "serial"));
    CHECK(json_equal(test_at(api_ok("GET /overview"), "today"), today),
          "its attempt went back to the old product");
}

static void the_plant_sets_its_targets(void)
{
    g_auto(TestRun) run =
        test_run(NULL, "lotmark target set " LG "=800 M220Z1-L01=400 && lotmark overview | tr -s ' '");
    CHECK_CONTAINS(run.out, "M220Z1-L01 0 400");
    CHECK_JSON(api_ok("GET /overview"), "{'today':{'target':1200}}");
    api_ok("PUT /settings/targets {'daily':1000}");
    CHECK_JSON(api_ok("GET /overview"), "{'today':{'target':1000}}");
    CHECK_REFUSED(404, "unknown_product", "PUT /settings/targets {'products':{'none':1}}");
    CHECK_REFUSED(422, "invalid_request", "PUT /settings/targets {'daily':0}");
}

static void test_lot(int count, int failures, int hours_ago)
{
    json_t *lot = line_issue_on("watched", count, "2020-01-01");
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autoptr(GDateTime) then = g_date_time_add_hours(now, -hours_ago);
    g_autofree char *time = g_date_time_format_iso8601(then);
    g_autoptr(GString) file = g_string_new("serial,result,time\n");
    for (int i = 0; i < count; i++)
        g_string_append_printf(file, "%s,%s,%s\n", line_serial(lot, (size_t)i),
                               i < failures ? "fail" : "pass", time);
    CHECK_JSON(upload("kind=results&step=optics", "%s", file->str), "{'added':%d}", count);
}

static void a_yield_falls_only_when_chance_cannot_explain_it(void)
{
    api_ok("PUT /products/watched {'serials':[{'scheme':'cpt-house'}],'route':['optics']}");
    test_lot(300, 6, 48);
    test_lot(40, 3, 0);
    CHECK_BOTH_WAYS("GET /overview", "{'falling_yields':[]}");
    test_lot(20, 12, 0);
    CHECK_BOTH_WAYS("GET /overview", "{'falling_yields':[{'product':'watched','step':'optics','tested':60,'"
                                     "failed':15,'yield_percent':75,'usual_percent':98}]}");
}

/* 100 modules an hour, of which 2 fail on average, looked at every quarter of an hour over one hour and over
 * eight. */
static void a_steady_line_seldom_raises_an_alarm(void)
{
    g_autofree char *days =
        sql("with quarter as (select q, count(*) filter (where "
            "random() < case when q < 9600 then 0.02 else 0.08 end) as failed"
            "  from setseed(0.18), generate_series(0, 9600 + 31) q, generate_series(1, 25) group by q), "
            "looked as (select q, yield_has_fallen(sum(failed) over (order by q rows 3 "
            "preceding), 100, 672, 33600)"
            "  or yield_has_fallen(sum(failed) over (order by q rows 31 preceding), 800, "
            "672, 33600) as alarm from quarter) "
            "select count(distinct q / 96) filter (where alarm and q < 9600) <= 1 and "
            "bool_or(alarm and q >= 9600) from looked");
    CHECK_TEXT(days, "t");
}

static void the_search_finds_what_people_remember(void)
{
    json_t *lot = api_ok("POST /lots {'product':'" LG
                         "','quantity':2100,'date':'2019-05-01','reference':'WO-2026/0715'}");
    const char *serial = line_serial(lot, 1000);
    CHECK_TEXT(serial, "320J500001001");
    CHECK_BOTH_WAYS("GET /search?q=j500-001001",
                    "{'items':[{'kind':'module','id':'%s','exact':false}],'more':[]}", serial);
    CHECK_BOTH_WAYS("GET /search?q=320J500002100", "{'items':[{'kind':'module','exact':true}]}");
    CHECK_BOTH_WAYS("GET /search?q=0100&limit=1", "{'items':[{'id':'320J500000100'}],'more':['module']}");
    CHECK_BOTH_WAYS("GET /search?q=1001320J", "{'items':[]}");
    CHECK_JSON(api_ok("GET /search?q=wo%%202026"),
               "{'items':[{'kind':'lot','id':'%s','matched':'WO-2026/0715'}]}", test_text_at(lot, "lot"));

    const char *renamed =
        test_text_at(api_ok("POST /relabels {'code':'%s','reason':'Torn'}", serial), "serial");
    CHECK_BOTH_WAYS("GET /search?q=J500001001", "{'items':[{'id':'%s','matched':'%s'}]}", renamed, serial);
    CHECK_JSON(api_ok("GET /search?q=%s", renamed + 1), "{'items':[{'id':'%s'}]}", renamed);

    json_t *small = line_issue(LG, 1);
    api_ok("POST /components "
           "{'code':'%s','components':[{'part':'backlight','lot':'BL-2209-A'},{'part':'board','serial':'TC-"
           "77-1'}]}",
           line_serial(small, 0));
    line_pass_route(small);
    const char *box = line_box(small, 0, 1);
    api_ok("POST /shipments {'customer':'예시 Mönitors 100%%','order':'PO 4711-K','containers':['%s']}", box);
    static const struct {
        const char *text, *kind, *matched;
    } searches[] = {
        {"po-4711", "shipment", "PO 4711-K"},           {"monitors", "customer", "예시 Mönitors 100%"},
        {"예시", "customer", "예시 Mönitors 100%"},     {"0%", "customer", "예시 Mönitors 100%"},
        {"２２０９ａ", "component_lot", "BL-2209-A"},   {"1TBL-2209-A", "component_lot", "BL-2209-A"},
        {"MÖNITORS", "customer", "예시 Mönitors 100%"}, {"tc77", "component_serial", "TC-77-1"}};
    for (size_t i = 0; i < G_N_ELEMENTS(searches); i++) {
        g_autofree char *text = g_uri_escape_string(searches[i].text, NULL, FALSE);
        CHECK_JSON(api_ok("GET /search?q=%s", text), "{'items':[{'kind':'%s','matched':'%s'}]}",
                   searches[i].kind, searches[i].matched);
    }
    CHECK_JSON(api_ok("GET /search?q=%s", box), "{'items':[{'kind':'box','exact':true}]}");
    CHECK_REFUSED(422, "invalid_request", "GET /search?q=-1-");
    g_auto(TestRun) run = test_run(NULL, "lotmark search 4711k");
    CHECK_CONTAINS(run.out, "PO 4711-K");
}

static void a_wrong_tally_is_found_and_can_be_built_again(void)
{
    line_pass_route(line_issue(LG, 1));
    catch_up();
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
    static const char *const damages[] = {"update output_tally set tested = tested + 1",
                                          "delete from line_tally", "update serial_block set serials = 'X'"};
    for (size_t i = 0; i < G_N_ELEMENTS(damages); i++) {
        g_free(sql(damages[i]));
        CHECK_JSON(api_ok("GET /check"), "{'ok':false}");
        g_free(sql("with forgotten as (delete from tally_mark) delete from serial_block"));
        CHECK_BOTH_WAYS("GET /check", "{'ok':true}");
    }
}

const Test overview_test[] = {
    SUITE(overview),
    TEST(the_overview_follows_the_line),
    TEST(a_relabelled_module_counts_for_its_new_product),
    TEST(so_does_one_whose_lot_has_left_the_line),
    TEST(the_plant_sets_its_targets),
    TEST(a_yield_falls_only_when_chance_cannot_explain_it),
    TEST(a_steady_line_seldom_raises_an_alarm),
    TEST(the_search_finds_what_people_remember),
    TEST(a_wrong_tally_is_found_and_can_be_built_again),
    {0},
};
