#include "tests/support/plant.h"

#define LG "LC320WUD-SBA1"
#define CUSTOMER "예시 모니터 <b>範例</b> & Co"

static json_t *shipped_lot(int boxes, const char **shipment)
{
    api_ok("PUT /products/plain {'serials':[{'scheme':'cpt-house'}],'weight_g':{'typical':2500}}");
    json_t *lot = line_issue("plain", 2 * boxes);
    const char *pallet = line_open("pallet", "plain", boxes);
    for (int i = 0; i < boxes; i++)
        api_ok("POST /containers/%s/items {'code':'%s'}", pallet, line_box(lot, 2 * (size_t)i, 2));
    *shipment = test_text_at(
        api_ok("POST /shipments {'customer':'" CUSTOMER "','order':'PO-4471','containers':['%s']}", pallet),
        "id");
    return lot;
}

static void a_packing_list_names_every_serial_on_numbered_pages(void)
{
    const char *shipment = NULL;
    json_t *lot = shipped_lot(40, &shipment);
    api_ok("POST /returns {'code':'%s','reason':'RMA'}", line_serial(lot, 0));
    g_auto(TestRun) run = test_run(
        NULL,
        "set -e; cd %s; lotmark packing-list %s -o list.pdf; pdfinfo list.pdf; pdftotext -layout list.pdf -;"
        "pdftoppm -r 200 -l 1 -singlefile -png list.pdf list; zbarimg -q --nodbus list.png",
        test_folder(), shipment);
    CHECK(run.status == 0, "%s", run.err);
    for (size_t i = 0; line_serial(lot, i); i++)
        CHECK_CONTAINS(run.out, line_serial(lot, i));
    static const char *const wanted[] = {"(A4)", "Page 2 of 2", "모니터", "<b>",
                                         "範例", "PO-4471",     "200.0",  "CODE-128:SH0"};
    for (size_t i = 0; i < G_N_ELEMENTS(wanted); i++)
        CHECK_CONTAINS(run.out, wanted[i]);
    g_auto(TestRun) wrong = test_run(NULL, "cd %s; lotmark packing-list SH99999999 || ls", test_folder());
    CHECK_CONTAINS(wrong.err, "not on record");
    CHECK(!strstr(wrong.out, "SH99999999"), "a refusal left a file");
}

static void a_lot_report_tells_the_lots_story(void)
{
    json_t *lot = line_issue(LG, 4);
    const char *id = test_text_at(lot, "lot");
    api_ok("POST /components {'code':'%s','components':[{'part':'driver-ic','lot':'HX-2209'}]}", id);
    api_ok("POST /scans {'code':'%s','step':'assembly','measurements':{'contrast_ratio':650}}",
           line_serial(lot, 0));
    api_ok("POST /repairs {'code':'%s','action':'x'}", line_serial(lot, 0));
    line_pass_route(lot);
    api_ok("POST /shipments {'customer':'Example Monitors','containers':['%s']}", line_box(lot, 0, 2));
    api_ok("POST /reliability-runs {'lot':'%s','test':'shock','count':1}", id);
    api_ok("POST /holds {'match':{'lot':'%s'},'reason':'Audit finding'}", id);
    g_auto(TestRun) run =
        test_run(NULL, "lotmark report lot %s -o - | pdftotext -layout - - | tr -s ' '", id);
    static const char *const wanted[] = {"Assembly 4 3 1 75.00 %", "Contrast ratio ≥ 900 1 650 650 650 1",
                                         "Driver IC HX-2209 4",    "Audit finding 4 in force",
                                         "Example Monitors",       "drawn RT00000001"};
    for (size_t i = 0; i < G_N_ELEMENTS(wanted); i++)
        CHECK_CONTAINS(run.out, wanted[i]);
}

static void a_document_is_in_the_language_that_is_asked_for(void)
{
    const char *shipment = NULL;
    shipped_lot(1, &shipment);
    static const struct {
        const char *language, *title, *font;
    } cases[] = {{"ko", "포장명세서", "NotoSansCJKkr"},
                 {"zh_TW", "裝箱單", "NotoSansCJKtc"},
                 {"zh-CN", "装箱单", "NotoSansCJKsc"},
                 {"en-GB", "Packinglist", "LiberationSans"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(TestRun) run = test_run(NULL,
                                       "cd %s; lotmark packing-list %s --language %s -o in.pdf; pdffonts "
                                       "in.pdf; pdftotext in.pdf - | tr -d ' '",
                                       test_folder(), shipment, cases[i].language);
        CHECK_CONTAINS(run.out, cases[i].title);
        CHECK_CONTAINS(run.out, cases[i].font);
    }
    g_auto(TestRun) wrong = test_run(NULL, "lotmark packing-list %s --language xx -o -", shipment);
    CHECK_CONTAINS(wrong.err, "There is no language \"xx\". The languages are en, ko, ");
}

static TestRun module_report(const char *serial)
{
    return test_run(NULL,
                    "set -e; cd %s; lotmark report module %s -o m.pdf; pdfinfo m.pdf | tr -s ' '; pdftotext "
                    "-layout m.pdf - | tr -s ' '",
                    test_folder(), serial);
}

static void a_module_report_is_as_built_and_marks_what_was_withdrawn(void)
{
    static const char product[] =
        "PUT /products/sheet {'serials':[{'scheme':'cpt-house'}],'route':['optics'],'description':'%s',"
        "'inspection':{'limits':{'contrast_ratio':{'min':%d}}}}";
    api_ok(product, "First design", 900);
    json_t *lot = line_issue("sheet", 1);
    const char *serial = line_serial(lot, 0);
    json_t *mistake = test_at(api_ok("POST /scans "
                                     "{'code':'%s','step':'optics','measurements':{'contrast_ratio':12},'"
                                     "components':[{'part':'backlight','lot':'WRONG'}]}",
                                     serial),
                              "event");
    api_ok("POST /corrections {'event':%lld,'reason':'Lens cap'}", (long long)json_integer_value(mistake));
    api_ok("POST /scans {'code':'%s','step':'optics','measurements':{'contrast_ratio':950},"
           "'components':[{'part':'backlight','lot':'BL-7'}]}",
           serial);
    api_ok("POST /shipments {'customer':'Rival Screens','containers':['%s']}", line_box(lot, 0, 1));
    api_ok("POST /returns {'code':'%s','reason':'Too many'}", serial);
    api_ok("POST /shipments {'customer':'" CUSTOMER "','containers':['%s']}", line_box(lot, 0, 1));
    api_ok(product, "Second design", 1000);
    g_auto(TestRun) run = module_report(serial);
    static const char *const wanted[] = {"Pages: 1\n",     "First design",
                                         "Failures 0",     "Contrast ratio 12 (≥ 900) withdrawn",
                                         "Returned",       "Contrast ratio Optics 950 ≥ 900 passed",
                                         "Backlight BL-7", "모니터"};
    for (size_t i = 0; i < G_N_ELEMENTS(wanted); i++)
        CHECK_CONTAINS(run.out, wanted[i]);
    CHECK(!strstr(run.out, "Rival") && !strstr(run.out, "admin"), "it names others: %s", run.out);
    CHECK(!strstr(run.out, "WRONG"), "it names a part that was never fitted: %s", run.out);
    CHECK_REFUSED(409, "wrong_kind", "GET /modules/%s/report", test_text_at(lot, "lot"));
}

static void measurements_stand_in_the_order_of_the_product(void)
{
    api_ok(
        "PUT /products/ordered {'serials':[{'scheme':'cpt-house'}],'route':['optics'],'inspection':"
        "{'limits':{'aaaa':{'min':1},'bbb':{'min':1},'yy':{'min':1},'zz':{'min':1}},'order':['zz','yy']}}");
    json_t *lot = line_issue("ordered", 1);
    CHECK_JSON(
        api_ok("POST /scans {'code':'%s','step':'optics','measurements':{'aaaa':2,'bbb':2,'yy':2,'zz':2}}",
               line_serial(lot, 0)),
        "{'judged':[{'name':'aaaa'},{'name':'bbb'},{'name':'yy'},{'name':'zz'}]}");
    g_auto(TestRun) run = test_run(NULL,
                                   "cd %s; lotmark report module %s -o m.pdf; lotmark report lot %s -o l.pdf;"
                                   "for f in m l; do pdftotext -layout $f.pdf -; done |"
                                   "grep -owE 'Aaaa|Bbb|Yy|Zz' | xargs",
                                   test_folder(), line_serial(lot, 0), test_text_at(lot, "lot"));
    CHECK_CONTAINS(run.out, "Zz Yy Aaaa Bbb Zz Yy Aaaa Bbb");
}

static void an_ordinary_history_is_shown_whole(void)
{
    json_t *lot = line_issue(LG, 1);
    for (int i = 0; i < 32; i++)
        api_ok("POST /components {'code':'%s','components':[{'part':'p%d','lot':'L%d'}]}",
               line_serial(lot, 0), i, i);
    line_pass_route(lot);
    g_auto(TestRun) run = module_report(line_serial(lot, 0));
    CHECK_CONTAINS(run.out, "Pages: 1\n");
    CHECK_CONTAINS(run.out, "P31 L31");
}

static void a_long_history_fits_on_one_page(void)
{
    const char *serial = line_serial(line_issue(LG, 1), 0);
    g_autofree char *action = g_strnfill(400, 'W');
    for (int i = 0; i < 30; i++) {
        api_ok(
            "POST /scans "
            "{'code':'%s','step':'assembly','defect':'fault-%d','components':[{'part':'p%d','lot':'L%d'}]}",
            serial, i, i, i);
        api_ok("POST /repairs {'code':'%s','action':'%s'}", serial, action);
    }
    g_auto(TestRun) run = module_report(serial);
    static const char *const wanted[] = {"Pages: 1\n", "Failures 30", "Repairs 30",
                                         "Issued",     "fault-29",    "left out for lack of room"};
    for (size_t i = 0; i < G_N_ELEMENTS(wanted); i++)
        CHECK_CONTAINS(run.out, wanted[i]);
}

static void a_recall_is_a_csv_with_the_customer(void)
{
    const char *shipment = NULL;
    json_t *lot = shipped_lot(1, &shipment);
    g_auto(TestRun) run = test_run(NULL, "lotmark recall --lot %s --csv", test_text_at(lot, "lot"));
    CHECK_INT(run.status, 0);
    CHECK_CONTAINS(run.out, line_serial(lot, 1));
    CHECK_CONTAINS(run.out, CUSTOMER);
}

static void a_step_without_first_attempts_has_no_yield(void)
{
    api_ok(
        "PUT /products/audited "
        "{'serials':[{'scheme':'cpt-house'}],'route':['audit','final'],'steps':{'audit':{'optional':true}}}");
    json_t *lot = line_issue("audited", 1);
    const char *serial = line_serial(lot, 0), *id = test_text_at(lot, "lot");
    api_ok("POST /scans {'code':'%s','step':'final','defect':'mura'}", serial);
    api_ok("POST /repairs {'code':'%s','action':'x','restart_at':'audit'}", serial);
    api_ok("POST /scans {'code':'%s','step':'audit'}", serial);
    CHECK_JSON(test_at(api_ok("GET /reports/yield?lot=%s", id), "items.0"),
               "{'name':'audit','tested':0,'yield_percent':0}");
    g_auto(TestRun) run =
        test_run(NULL, "lotmark report lot %s -o - | pdftotext -layout - - | grep '^ *Audit '", id);
    CHECK(run.status == 0 && !strstr(run.out, " 0.00"), "%s%s", run.out, run.err);
}

const Test paperwork_test[] = {
    SUITE(paperwork),
    TEST(a_packing_list_names_every_serial_on_numbered_pages),
    TEST(a_lot_report_tells_the_lots_story),
    TEST(a_document_is_in_the_language_that_is_asked_for),
    TEST(a_module_report_is_as_built_and_marks_what_was_withdrawn),
    TEST(measurements_stand_in_the_order_of_the_product),
    TEST(an_ordinary_history_is_shown_whole),
    TEST(a_long_history_fits_on_one_page),
    TEST(a_recall_is_a_csv_with_the_customer),
    TEST(a_step_without_first_attempts_has_no_yield),
    {0},
};
