/* Stock, copies, and what stations print by themselves. */
#include "tests/support/print_shop.h"

static json_t *labels_of(const char *code)
{
    return test_at(api_ok("GET /trace/%s", code), "labels");
}

static void a_label_that_does_not_fit_the_stock_or_the_head_is_refused(void)
{
    json_t *lot = line_issue(SHOP_PRODUCT, 2);
    line_pass_route(lot);
    g_auto(TestRun) run =
        test_run(NULL, "lotmark printer put small folder:small --stock 100x100 && "
                       "lotmark printer put large folder:large --stock '101,6 x 152,4 mm' && "
                       "lotmark printer put narrow folder:narrow --head-width-mm 56 && "
                       "lotmark station put pack --printer small");
    CHECK(run.status == 0, "%s", run.err);
    const char *pallet = line_open("pallet", SHOP_PRODUCT, 1);
    json_t *closed =
        api_ok("POST /containers/%s/items {'code':'%s','station':'pack'}", pallet, line_box(lot, 0, 1));
    CHECK_JSON(shop_await_job(shop_number(closed, "print_job")), "{'state':'failed'}");
    CHECK_CONTAINS(test_text_at(labels_of(pallet), "0.note"),
                   "is 100 x 150 mm, but the stock is 100 x 100 mm");
    CHECK_REFUSED(422, "label_does_not_fit", "POST /print-jobs {'printer':'small','codes':['%s']}", pallet);
    CHECK_CONTAINS(test_text_at(CHECK_REFUSED(422, "label_does_not_fit",
                                              "POST /print-jobs {'printer':'narrow','codes':['%s']}", pallet),
                                "detail"),
                   "the print head only 56 mm");
    CHECK_REFUSED(422, "invalid_printer",
                  "PUT /printers/wide "
                  "{'uri':'folder:x','head_width_mm':104,'stock':{'width_mm':78,'height_mm':37,'across':2}}");

    g_auto(TestRun) both =
        test_run(NULL, "lotmark station put pack --printer small --pallet-printer large --pallet-copies 2");
    const char *box = line_open("box", SHOP_PRODUCT, 1);
    closed = api_ok("POST /containers/%s/items {'code':'%s','station':'PACK'}", box, line_serial(lot, 1));
    CHECK_JSON(shop_await_job(shop_number(closed, "print_job")),
               "{'printer':'small','state':'done','total':1}");
    closed = api_ok("POST /containers/%s/items {'code':'%s','station':'pack'}",
                    line_open("pallet", SHOP_PRODUCT, 1), box);
    CHECK_JSON(shop_await_job(shop_number(closed, "print_job")),
               "{'printer':'large','state':'done','total':2}");
    CHECK_REFUSED(409, "printer_in_use", "DELETE /printers/large");
}

static void copies_are_no_reprints_and_rows_are_filled(void)
{
    g_autoptr(ScriptedPrinter) printer =
        shop_printer("roll", (PrinterScript){0}, ",'stock':{'width_mm':78,'height_mm':37,'across':2}");
    json_t *lot = line_issue(SHOP_PRODUCT, 5);
    json_t *job =
        api_ok("POST /print-jobs {'printer':'roll','lot':'%s','copies':3}", test_text_at(lot, "lot"));
    CHECK_JSON(shop_await_job(shop_number(job, "id")), "{'copies':3,'total':15,'counts':{'confirmed':15}}");
    CHECK_INT(scripted_printer_count(printer), 8);
    CHECK_JSON(
        labels_of(line_serial(lot, 1)),
        "[{'position':4,'reprint':false},{'position':5,'reprint':false},{'position':6,'reprint':false}]");
    CHECK_JSON(test_at(api_ok("GET /trace/%s", test_text_at(lot, "lot")), "events.-1"), "{'kind':'print'}");
    CHECK_REFUSED(422, "label_does_not_fit",
                  "POST /print-jobs {'printer':'roll','codes':['%s'],'reason':'Torn','first_position':2}",
                  line_serial(lot, 0));
    api_ok("DELETE /printers/roll");
}

static void only_the_first_sheet_begins_at_the_first_position(void)
{
    json_t *lot = line_issue(SHOP_PRODUCT, 3);
    g_auto(TestRun) run =
        test_run(NULL,
                 "lotmark printer put sheets folder:sheets --language pdf --sheet a4 --stock 99.1x38.1 "
                 "--across 2 --down 7 "
                 "--left-mm 4.65 --top-mm 15.15 --pitch-x-mm 101.6 --pitch-y-mm 38.1 >&2 && "
                 "lotmark print --lot %s --printer sheets --first-position 14 --wait >&2 && "
                 "for file in %s/printed/sheets/*; do for y in 0 421; do pdftotext -y $y -H 421 -W 600 $file "
                 "- | grep -c ^320; done; done",
                 test_text_at(lot, "lot"), plant()->data_dir);
    CHECK_TEXT(run.out, "0\n1\n2\n0\n");
}

static void a_station_prints_what_is_issued_there(void)
{
    CHECK_REFUSED(422, "invalid_request", "PUT /stations/office {'print_on':['issued']}");
    CHECK_REFUSED(422, "unknown_printer", "PUT /stations/office {'printers':{'module':'fodler'}}");
    api_ok("PUT /stations/office {'printer':'folder'}");
    CHECK_JSON(api_ok("POST /lots {'product':'" SHOP_PRODUCT "','quantity':1,'station':'office'}"),
               "{'print_job':null}");
    g_auto(TestRun) run =
        test_run(NULL, "lotmark station put office --module-printer folder --print-on issued >&2 && "
                       "lotmark issue -p " SHOP_PRODUCT " -n 3 --station office --json");
    json_auto_t *lot = json_loads(run.out, 0, NULL);
    if (!CHECK(lot, "%s", run.err))
        return;
    CHECK_JSON(shop_await_job(shop_number(lot, "print_job")),
               "{'lot':'%s','first':'%s','station':'office','counts':{'confirmed':3}}",
               test_text_at(lot, "lot"), line_serial(lot, 0));
}

static void a_station_prints_once_what_passes_there(void)
{
    api_ok("PUT /stations/First {'printer':'folder','print_on':['passed']}");
    json_t *lot = line_issue(SHOP_PRODUCT, 3);
    const char *serial = line_serial(lot, 0);
    api_ok("POST /scans {'code':'%s','step':'assembly','station':'elsewhere'}", line_serial(lot, 1));
    api_ok("POST /scans {'code':'%s','step':'assembly','station':'first','result':'fail'}",
           line_serial(lot, 2));
    CHECK_INT(
        json_array_size(labels_of(line_serial(lot, 1))) + json_array_size(labels_of(line_serial(lot, 2))), 0);

    json_t *scan = api_ok("POST /scans {'code':'%s','step':'assembly','station':'first'}", serial);
    CHECK_JSON(shop_await_job(shop_number(scan, "print_job")), "{'first':'%s','counts':{'confirmed':1}}",
               serial);
    api_ok("POST /failures {'code':'%s','defect':'mura'}", serial);
    api_ok("POST /repairs {'code':'%s','action':'Reseated','restart_at':'assembly'}", serial);
    CHECK_JSON(api_ok("POST /scans {'code':'%s','step':'assembly','station':'first'}", serial),
               "{'print_job':null}");
    CHECK_INT(json_array_size(labels_of(serial)), 1);
}

static void relabelling_puts_the_former_label_out_of_date(void)
{
    api_ok("PUT /stations/repair {'printer':'folder','print_on':['relabelled']}");
    json_t *lot = line_issue(SHOP_PRODUCT, 1);
    shop_await_job(shop_print_lot("folder", lot));
    json_t *answer =
        api_ok("POST /relabels {'code':'%s','reason':'Torn','station':'repair'}", line_serial(lot, 0));
    shop_await("remaining", "0", "/print-jobs/%d", (int)json_integer_value(test_at(answer, "print_job")));
    CHECK_JSON(labels_of(line_serial(lot, 0)),
               "[{'outdated':true},{'outdated':false,'reprint':false,'state':'confirmed'}]");
}

static void a_station_is_found_in_any_spelling_but_twins_stay_apart(void)
{
    api_ok("PUT /stations/1-11 {}");
    api_ok("PUT /stations/11-1 {}");
    static const char *const STATIONS[] = {"Bench-7", "1-11", "11-1"};
    for (size_t i = 0; i < G_N_ELEMENTS(STATIONS); i++)
        api_ok("POST /containers {'kind':'box','product':'" SHOP_PRODUCT "','station':'%s'}", STATIONS[i]);
    CHECK_JSON(api_ok("GET /containers?station=BENCH7"), "{'items':[{'station':'Bench-7'}]}");
    CHECK_JSON(api_ok("GET /containers?station=1-11"), "{'items':[{'station':'1-11'}]}");
}

const Test print_stations_test[] = {
    SUITE(print_stations),
    TEST(a_label_that_does_not_fit_the_stock_or_the_head_is_refused),
    TEST(copies_are_no_reprints_and_rows_are_filled),
    TEST(only_the_first_sheet_begins_at_the_first_position),
    TEST(a_station_prints_what_is_issued_there),
    TEST(a_station_prints_once_what_passes_there),
    TEST(relabelling_puts_the_former_label_out_of_date),
    TEST(a_station_is_found_in_any_spelling_but_twins_stay_apart),
    {0},
};
