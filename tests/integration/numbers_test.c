/* The plant's own lot numbers, more modules in a lot, counters that continue, and the site prefix. */
#include "tests/support/plant.h"

#define LG "LC320WUD-SBA1"
#define ISSUE "POST /lots {'product':'" LG "','quantity':%d,'id':'%s'}"
#define REGISTER "POST /registrations {'product':'" LG "','serials':['%s'],%s}"
#define MORE "POST /lots/%s/modules {'quantity':%d%s}"
#define PRODUCT                                                                                              \
    "PUT /products/rev {'serials':[{'scheme':'cmo-serial','fields':{'internal_1':'01','revision':'%s',"      \
    "'internal_2':'1','internal_3':'02','line':1}}],'route':['%s']}"
#define CONTINUE "POST /counters {'product':'%s','after':'%s'}"

static void an_id_is_shown_as_given_and_found_as_typed(void)
{
    json_t *lot = api_ok(ISSUE, 2, "WO-2026/0042");
    CHECK_JSON(lot, "{'id':'WO-2026/0042','lot':'WO-2026/0042'}");
    static const char *const spellings[] = {"WO-2026%2F0042", "wo20260042", "%5DC0WO-2026%2F0042%0D",
                                            "wo%202026.0042"};
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++)
        CHECK_JSON(api_ok("GET /trace/%s", spellings[i]),
                   "{'id':'WO-2026/0042','events':[{'data':{'lot':'WO-2026/0042'}}]}");
    CHECK_JSON(CHECK_REFUSED(404, "unknown_code", "GET /trace/W0-2026-0042"),
               "{'suggestion':'WO-2026/0042'}");

    json_t *fitted =
        api_ok("POST /components {'code':'wo20260042','components':[{'part':'film','lot':'F1'}]}");
    CHECK_JSON(fitted, "{'code':'WO-2026/0042'}");
    api_ok("POST /corrections {'event':%lld,'reason':'Another film'}",
           json_integer_value(test_at(api_ok("GET /trace/WO20260042"), "events.-1.id")));
    const char *set = line_serial(line_issue(LG, 1), 0);
    CHECK_JSON(api_ok("POST /components {'code':'%s','components':[{'part':'panel','serial':'%s'}]}", set,
                      line_serial(lot, 0)),
               "{'components':[{'lot':'WO-2026/0042'},{'part':'film'}]}");
    CHECK_JSON(api_ok("GET /recall?component_lot=wo-2026-0042"), "{'module_count':1}");
    CHECK_JSON(api_ok("POST /holds {'match':{'lot':'wo20260042'},'reason':'r'}"),
               "{'match':{'lot':'WO-2026/0042'}}");
    CHECK_JSON(api_ok(MORE, "WO-2026%2F0042", 1, ""), "{'module_count':3}");
    CHECK_JSON(api_ok("GET /recall?lot=WO-2026/0042"), "{'held_count':3,'lots':[{'id':'WO-2026/0042'}]}");

    g_auto(TestRun) run = test_run(
        NULL, "cd %s && lotmark report lot WO-2026/0042 -o lot.pdf && pdftotext lot.pdf -", test_folder());
    CHECK_CONTAINS(run.out, "WO-2026/0042");
    CHECK_JSON(api_ok(REGISTER, "3209300000042", "'id':'Old 7'"), "{'lot':'Old 7'}");
    CHECK_JSON(api_ok(REGISTER, "3209300000043", "'lot':'old7'"), "{'lot':'Old 7','module_count':2}");
    CHECK_REFUSED(422, "invalid_request", REGISTER, "3209300000044", "'lot':'old7','id':'New'");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void issue_the_same_id(int index, void *statuses)
{
    g_auto(Reply) reply = api(ISSUE, 1, index % 2 ? "RACE-1" : "race/1");
    ((int *)statuses)[index] = reply.status;
}

static void an_id_is_nothing_else(void)
{
    json_t *lot = api_ok(ISSUE, 1, "A-1/11");
    CHECK_CONTAINS(test_text_at(CHECK_REFUSED(409, "id_exists", ISSUE, 1, "a-11/1"), "detail"), "A-1/11");
    CHECK_JSON(CHECK_REFUSED(409, "id_exists", ISSUE, 1, line_serial(lot, 0)), "{'kind':'module'}");
    static const char *const unfit[] = {"", "-", "WO#1", "WO1\\n", "工单1", "0110614141000415213209A0000004"};
    for (size_t i = 0; i < G_N_ELEMENTS(unfit); i++)
        CHECK_REFUSED(422, "invalid_request", ISSUE, 1, unfit[i]);

    api_ok(ISSUE, 1, "BX-00000001");
    CHECK_TEXT(line_open("box", LG, 1), "BX00000002");
    api_ok(ISSUE, 1, "320-95-00000001");
    CHECK_TEXT(line_serial(line_issue_on(LG, 1, "2009-05-01"), 0), "3209500000002");

    int statuses[4];
    run_together(4, issue_the_same_id, statuses);
    CHECK_INT(statuses[0] + statuses[1] + statuses[2] + statuses[3], 201 + 3 * 409);
}

static void more_modules_are_like_the_first(void)
{
    json_t *lot = api_ok("POST /lots "
                         "{'product':'M220Z1-L01','quantity':1,'date':'2006-01-18','fields':{'line':3,'"
                         "source_driver_ic':'NEC'}}");
    const char *id = test_text_at(lot, "lot");
    json_t *first = api_ok("GET /trace/%s", line_serial(lot, 0));
    json_t *second = api_ok("GET /trace/%s", line_serial(api_ok(MORE, id, 1, ",'date':'2006-01-18'"), 0));
    for (size_t i = 0; i < 2; i++) {
        g_autofree char *next = g_strdup(json_string_value(json_array_get(test_at(first, "serials"), i)));
        next[strlen(next) - 1]++;
        CHECK_TEXT(json_string_value(json_array_get(test_at(second, "serials"), i)), next);
    }
    CHECK_JSON(api_ok("GET /trace/%s", line_serial(api_ok(MORE, id, 1, ",'date':'2007-02-03'"), 0)),
               "{'date':'2007-02-03','decoded':[{'fields':{'year':2007,'month':2,'day':3,'line':3}},{}]}");
    CHECK_REFUSED(409, "wrong_kind", MORE, line_serial(lot, 0), 1, "");
}

static void more_modules_follow_the_version_of_their_lot(void)
{
    api_ok(PRODUCT, "A0", "old");
    api_ok("POST /lots {'product':'rev','quantity':1,'id':'V-1','fields':{'line':2}}");
    api_ok(PRODUCT, "B1", "new");
    api_ok("PUT /stations/start {'printer':'%s','print_on':['issued']}",
           test_text_at(api_ok("GET /printers"), "items.0.name"));
    json_t *more = api_ok(MORE, "V1", 2, ",'station':'start'");
    CHECK_JSON(api_ok("GET /print-jobs/%lld", json_integer_value(test_at(more, "print_job"))), "{'total':2}");
    CHECK_JSON(api_ok("GET /trace/%s", line_serial(more, 1)),
               "{'due':'old','product_version':1,'decoded':[{'fields':{'revision':'A0','line':2}}]}");
    api_ok("POST /lots/V1/version {'reason':'Reworked'}");
    g_auto(TestRun) run = test_run(NULL, "lotmark lot add v-1 -n 1 --serials");
    CHECK_JSON(api_ok("GET /trace/%s", g_strstrip(run.out)),
               "{'due':'new','product_version':2,'decoded':[{'fields':{'revision':'B1','line':2}}]}");
}

static void one_counter_moves_ahead_and_never_back(void)
{
    for (int i = 0; i < 2; i++)
        CHECK_JSON(api_ok(CONTINUE, LG, "320-94-00004711"), "{'after':'3209400004711','next':4712}");
    CHECK_TEXT(line_serial(line_issue_on(LG, 1, "2009-04-15"), 0), "3209400004712");
    CHECK_TEXT(line_serial(line_issue_on(LG, 1, "2009-06-15"), 0), "3209600000001");
    CHECK_JSON(CHECK_REFUSED(409, "counter_ahead", CONTINUE, LG, "3209400004711"), "{'next':4713}");
    CHECK_CONTAINS(test_text_at(api_ok(CONTINUE, LG, "3209799999999"), "warnings.0"), "last possible");
    CHECK_REFUSED(422, "wrong_product", CONTINUE, LG, "4209400004711");
    g_auto(TestRun) run = test_run(
        NULL, "lotmark counters continue -p M220Z1-L01 CM22Z11A6CTN3TNB61I0007 --json && lotmark audit");
    CHECK_CONTAINS(run.out, "to continue after CM22Z11A6CTN3TNB61I0007");
    g_auto(TestRun) plain = test_run(NULL, "lotmark counters continue -p " LG " 3209400005000");
    CHECK(strstr(plain.out, "5001") && !strstr(plain.out, "--after"), "%s", plain.out);
    g_auto(TestRun) typo = test_run(NULL, "lotmark counters continue -p M220Z1-L01 CM22Z11");
    CHECK_INT(typo.status, 1);
}

static void a_reference_leads_to_its_lot(void)
{
    api_ok("POST /lots {'product':'" LG "','quantity':1,'id':'REF-1','reference':'WO-2435'}");
    CHECK_CONTAINS(test_text_at(CHECK_REFUSED(404, "unknown_code", "GET /recall?lot=WO-2435"), "detail"),
                   "REF-1");
    CHECK_CONTAINS(test_text_at(api_ok("GET /lots?reference=wo2435"), "warnings.0"), "\"WO-2435\"");
}

static void new_ids_get_the_prefix_of_the_site(void)
{
    CHECK_REFUSED(422, "invalid_request", "PUT /settings/site {'prefix':'T-N'}");
    CHECK_JSON(api_ok("PUT /settings/site {'prefix':'tn'}"), "{'prefix':'TN'}");
    json_t *lot = line_issue(LG, 1);
    line_pass_route(lot);
    const char *box = line_box(lot, 0, 1);
    CHECK_CONTAINS(test_text_at(lot, "lot"), "TNLT0");
    CHECK_CONTAINS(box, "TNBX0");
    CHECK_TEXT(line_open("pallet", LG, 1), "TNPL00000001");
    CHECK_JSON(api_ok("POST /shipments {'customer':'c','containers':['%s']}", box), "{'id':'TNSH00000001'}");
    CHECK_JSON(api_ok("DELETE /settings/site"), "{'prefix':null}");
    CHECK_TEXT(line_open("pallet", LG, 1), "PL00000002");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

const Test numbers_test[] = {
    SUITE(numbers),
    TEST(an_id_is_shown_as_given_and_found_as_typed),
    TEST(an_id_is_nothing_else),
    TEST(more_modules_are_like_the_first),
    TEST(more_modules_follow_the_version_of_their_lot),
    TEST(one_counter_moves_ahead_and_never_back),
    TEST(a_reference_leads_to_its_lot),
    TEST(new_ids_get_the_prefix_of_the_site),
    {0},
};
