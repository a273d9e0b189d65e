/* What a module's serials must agree with, and how they are printed. */
#include "tests/support/labels.h"
#include "tests/support/plant.h"

#define LG "LC320WUD-SBA1"
#define CMO "M220Z1-L01"
#define REGISTER "POST /registrations {'product':'%s','serials':[%s]}"

static void a_date_that_cannot_be_meant_is_refused(void)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    int year = g_date_time_get_year(now);
    CHECK_REFUSED(422, "time_in_future", "POST /lots {'product':'" LG "','quantity':1,'date':'%d-12-19'}",
                  year + 36);
    CHECK_REFUSED(422, "time_in_future",
                  "POST /registrations {'product':'" LG "','serials':['3209300000042'],'as_of':'%d-12-19'}",
                  year + 36);
    CHECK_REFUSED(422, "invalid_request", "POST /lots {'product':'" LG "','quantity':1,'date':'0026-12-19'}");
    g_autoptr(GDateTime) soon = g_date_time_add_days(now, 30);
    g_autofree char *day = g_date_time_format(soon, "%F");
    CHECK_CONTAINS(
        test_text_at(api_ok("POST /lots {'product':'" LG "','quantity':1,'date':'%s'}", day), "warnings.0"),
        "days in the future");
}

static void both_serials_state_the_same_line(void)
{
    static const struct {
        const char *fields;
        int line, module_line;
    } rows[] = {
        {"'line':3", 3, 3},   {"'module_line':'B'", 11, 11}, {"'line':3,'module_line':11", 3, 11},
        {"'line':20", 20, 1}, {"'cmo-serial.line':3", 3, 1},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        json_t *lot = api_ok("POST /lots {'product':'" CMO "','quantity':1,'fields':{%s}}", rows[i].fields);
        CHECK_JSON(api_ok("GET /trace/%s", line_serial(lot, 0)),
                   "{'decoded':[{'fields':{'line':%d}},{'fields':{'module_line':%d}}]}", rows[i].line,
                   rows[i].module_line);
        CHECK_INT(json_array_size(test_at(lot, "warnings")), rows[i].line != rows[i].module_line);
    }
}

static void a_pair_has_one_date(void)
{
    CHECK_CONTAINS(test_text_at(CHECK_REFUSED(422, "dates_differ", REGISTER, CMO,
                                              "['01A010261J30007','CM22Z11A6CTN3TNB61J0007']"),
                                "detail"),
                   "-01-18, but CM22Z11A6CTN3TNB61J0007 on");
    api_ok(REGISTER, CMO, "['01A010261J30007','CM22Z11A6CTN3TNB61I0007']");

    api_ok("PUT /products/mixed {'serials':[{'scheme':'lg-lot-mark'},{'scheme':'cpt-house'}]}");
    CHECK(!test_at(api_ok(REGISTER, "mixed", "['3209300000001','CPT0903150000001']"), "warnings"),
          "a day of the month was doubted");
    CHECK_CONTAINS(
        test_text_at(api_ok(REGISTER, "mixed", "['3209300000002','CPT0904150000001']"), "warnings.0"),
        "two modules");
}

static void a_trace_decodes_with_the_version_of_the_scheme_that_made_the_serial(void)
{
    const char *const titles[] = {"Old", "New"};
    const char *serials[2];
    for (int i = 0; i < 2; i++) {
        api_ok("PUT /schemes/titled {'fields':[{'kind':'constant','text':'VT'},"
               "{'kind':'sequence','width':4,'title':'%s'}]}",
               titles[i]);
        api_ok("PUT /products/titled%d {'serials':[{'scheme':'titled'}]}", i);
        serials[i] = line_serial(line_issue(i ? "titled1" : "titled0", 1), 0);
    }
    for (int i = 0; i < 4; i++)
        CHECK_JSON(api_ok("GET /trace/%s", serials[i % 2]), "{'decoded':[{'parts':[{},{'title':'%s'}]}]}",
                   titles[i % 2]);
}

#define OPTIONAL_SCHEME                                                                                      \
    "{\"id\":\"tail\",\"fields\":[{\"kind\":\"constant\",\"text\":\"T\"},{\"kind\":\"sequence\",\"width\":"  \
    "4},"                                                                                                    \
    "{\"kind\":\"text\",\"name\":\"model\",\"width\":1,\"optional\":true,\"identifies_product\":true}]}"
#define OPTIONAL_PRODUCT                                                                                     \
    "{\"id\":\"tailed\",\"serials\":[{\"scheme\":\"tail\",\"fields\":{\"model\":\"A\"}}]}"

static void the_server_and_the_label_command_own_the_same_serials(void)
{
    api_ok("PUT /schemes/tail " OPTIONAL_SCHEME);
    api_ok("PUT /products/tailed " OPTIONAL_PRODUCT);
    static const struct {
        const char *serial;
        int status;
    } rows[] = {{"T0001", 0}, {"T0002A", 0}, {"T0003B", 1}};
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        g_auto(TestRun) registered = test_run(NULL, "lotmark register -p tailed %s", rows[i].serial);
        g_auto(TestRun) labelled =
            test_run(NULL, "lotmark label %s --scheme <(echo '%s') --product <(echo '%s') -o %s/tail.png",
                     rows[i].serial, OPTIONAL_SCHEME, OPTIONAL_PRODUCT, test_folder());
        CHECK(registered.status == rows[i].status && labelled.status == rows[i].status, "%s: %s%s",
              rows[i].serial, registered.err, labelled.err);
    }
}

/* As on a plant that was upgraded: the scheme under this name once had a digit for every year. */
static void a_new_table_of_years_changes_no_date_and_repeats_no_serial(void)
{
    g_auto(TestRun) before = test_run(
        NULL,
        "sed '/\"id\"/d' schemas/serials/lg-lot-mark-digits.json | lotmark scheme put house /dev/stdin");
    CHECK_INT(before.status, 0);
    api_ok("PUT /products/old {'serials':[{'scheme':'house','fields':{'size':'270'}}]}");
    CHECK_TEXT(line_serial(api_ok("POST /lots {'product':'old','quantity':1,'date':'2016-05-01'}"), 0),
               "2706500000001");

    g_auto(TestRun) after = test_run(
        NULL, "sed '/\"id\"/d' schemas/serials/lg-lot-mark.json | lotmark scheme put house /dev/stdin");
    CHECK_INT(after.status, 0);
    CHECK_JSON(api_ok("GET /trace/2706500000001"),
               "{'date':'2016-05-01','decoded':[{'fields':{'year':2016}}]}");
    CHECK_TEXT(line_serial(api_ok("POST /lots {'product':'old','quantity':1,'date':'2016-05-01'}"), 0),
               "270F500000001");
    CHECK_TEXT(line_serial(api_ok("POST /lots {'product':'old','quantity':1,'date':'2026-05-01'}"), 0),
               "2706500000002");
    CHECK_CONTAINS(
        test_text_at(
            api_ok("POST /registrations {'product':'old','serials':['2706500000077'],'as_of':'2016-06-01'}"),
            "warnings.0"),
        "reads its year as 2006");
}

static const char *saved(const char *format, Reply reply)
{
    const char *path = label_save(format, reply.body->str, reply.body->len);
    reply_clear(&reply);
    return path;
}

static void separators_are_printed_and_ignored_in_matching(void)
{
    api_ok("PUT /schemes/slashed "
           "{'fields':[{'kind':'year','width':4},{'kind':'constant','text':'/'},{'kind':'month','width':2},"
           "{'kind':'constant','text':'/'},{'kind':'sequence','width':4},{'kind':'constant','text':'-'},"
           "{'kind':'text','name':'tail','width':1,'optional':true}]}");
    api_ok("PUT /products/slashed {'serials':[{'scheme':'slashed'}]}");
    json_t *lot = api_ok("POST /lots {'product':'slashed','quantity':1,'date':'2026-06-01'}");
    CHECK_JSON(lot, "{'serials':['2026060001'],'printed_serials':['2026/06/0001']}");
    CHECK_TEXT(label_read_file(saved("png", api("GET /labels/2026060001")), 0),
               "CODE-128:2026/06/0001|QR-Code:2026/06/0001");
    g_auto(TestRun) traced = test_run(NULL, "lotmark trace --json 2026/06/0001");
    CHECK_CONTAINS(traced.out, "\"printed\":\"2026/06/0001\"");
    CHECK_CONTAINS(label_text(saved("pdf", api("GET /labels/%s?format=pdf", line_box(lot, 0, 1)))),
                   "2026/06/0001");

    api_ok("PUT /schemes/video "
           "{'fields':[{'kind':'constant','text':'VID-'},{'kind':'text','name':'model','width':5},"
           "{'kind':'constant','text':'-'},{'kind':'sequence','width':3}]}");
    api_ok("PUT /products/video {'serials':[{'scheme':'video','fields':{'model':'RZ970'}}]}");
    g_auto(TestRun) issued = test_run(NULL, "lotmark issue -p video -n 1 --serials");
    CHECK_TEXT(issued.out, "VID-RZ970-001\n");
    CHECK_REFUSED(409, "serial_exists", REGISTER, "video", "'vid.rz970 001'");
    api_ok("PUT /templates/link "
           "{'kind':'module','width':40,'height':40,'elements':[{'type':'barcode','x':2,'y':2,'width':36,"
           "'height':36,'symbology':'qr','data':'https://id.example/01/09520123456788/21/{code}'}]}");
    CHECK_TEXT(label_read_file(saved("png", api("GET /labels/2026060001?template=link")), 0),
               "QR-Code:https://id.example/01/09520123456788/21/2026060001");
}

static void an_auo_serial_can_be_registered(void)
{
    api_ok("PUT /products/auo {'serials':[{'scheme':'auo-module'}]}");
    api_ok(REGISTER, "auo", "'V1K8A2300123-ZZ010'");
    CHECK_JSON(api_ok("GET /trace/V1K8A2300123ZZ010"), "{'product':'auo'}");
}

static void a_suppliers_label_is_explained(void)
{
    CHECK_JSON(api_ok("POST /explain {'text':'[)>␞06␝Q20␝1THX2209A␞'}"),
               "{'lot':'HX2209A','quantity':20,'fields':[{'id':'Q'},{'id':'1T','title':'Lot'}]}");
    CHECK_JSON(api_ok("POST /explain {'text':']C0BL-1','role':'serial'}"), "{'format':null,'serial':'BL-1'}");
    CHECK_CONTAINS(test_text_at(api_ok("POST /explain {'text':'(01)10614141000415'}"), "refusal"), "no lot");
    CHECK_REFUSED(422, "unreadable_code", "POST /explain {'text':'[)>061THX'}");
}

const Test serial_rules_test[] = {
    SUITE(serial_rules),
    TEST(a_date_that_cannot_be_meant_is_refused),
    TEST(both_serials_state_the_same_line),
    TEST(a_pair_has_one_date),
    TEST(a_trace_decodes_with_the_version_of_the_scheme_that_made_the_serial),
    TEST(the_server_and_the_label_command_own_the_same_serials),
    TEST(a_new_table_of_years_changes_no_date_and_repeats_no_serial),
    TEST(separators_are_printed_and_ignored_in_matching),
    TEST(an_auo_serial_can_be_registered),
    TEST(a_suppliers_label_is_explained),
    {0},
};
