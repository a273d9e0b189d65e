/* The labels of boxes and pallets, from closing one to scanning what was printed. */
#include "barcode/gs1.h"
#include "tests/support/print_shop.h"

static json_t *finished_lot(int quantity)
{
    api_ok("PUT /printers/bench {'uri':'folder:bench','language':'pdf','dpi':300}");
    api_ok("PUT /stations/pack-1 {'printer':'bench'}");
    json_t *lot = line_issue(SHOP_PRODUCT, quantity);
    line_pass_route(lot);
    return lot;
}

static json_t *pack(const char *container, const char *code)
{
    return api_ok("POST /containers/%s/items {'code':'%s','station':'pack-1'}", container, code);
}

/* Reads a job's label with `reader`, and traces what that says. */
static json_t *trace_scan(int job, const char *reader)
{
    CHECK_JSON(shop_await_job(job), "{'state':'done','station':'pack-1'}");
    g_auto(TestRun) scan =
        test_run(NULL, "cd %s && pdftoppm -r 300 -png -singlefile %s/printed/bench/%06d-*.pdf page && %s",
                 test_folder(), plant()->data_dir, job, reader);
    g_autofree char *escaped = g_uri_escape_string(scan.out, NULL, false);
    return api_ok("GET /trace/%s", escaped);
}

static void a_closed_box_prints_a_symbol_that_finds_it(void)
{
    json_t *lot = finished_lot(2);
    const char *box = line_open("box", SHOP_PRODUCT, 2);
    CHECK_JSON(pack(box, line_serial(lot, 0)), "{'print_job':null}");
    int job = shop_number(pack(box, line_serial(lot, 1)), "print_job");
    CHECK_JSON(trace_scan(job, "dmtxread -N1 page.png | grep -a '^\\[)>.06'"), "{'kind':'box','id':'%s'}",
               box);

    pack(line_open("pallet", SHOP_PRODUCT, 2), box);
    shop_await("labels.0.state", "'verified'", "/trace/%s", box);
}

static void a_pallet_prints_an_sscc_that_finds_it(void)
{
    json_t *lot = finished_lot(2);
    const char *early = line_open("pallet", SHOP_PRODUCT, 1);
    g_auto(TestRun) set =
        test_run(NULL, "lotmark gs1 put 0614141 --extension-digit 1 --next-reference 123456789");
    CHECK_INT(set.status, 0);
    const char *pallet = line_open("pallet", SHOP_PRODUCT, 1);
    json_t *closed = pack(pallet, line_box(lot, 0, 1));
    /* With weights 3, 1, 3 ... from the right, the first 17 digits sum to 143. */
    CHECK_JSON(closed, "{'sscc':'106141411234567897'}");
    CHECK_JSON(trace_scan(shop_number(closed, "print_job"), "zbarimg -q --nodbus --raw page.png | grep ^00"),
               "{'kind':'pallet','id':'%s'}", pallet);
    CHECK_JSON(api_ok("GET /trace/%%5DC100106141411234567897"), "{'id':'%s'}", pallet);
    CHECK(lm_sscc_valid(test_text_at(pack(early, line_box(lot, 1, 1)), "sscc")),
          "an earlier pallet gets no SSCC");

    CHECK_JSON(
        api_ok("PUT /settings/gs1 {'company_prefix':'0614141','extension_digit':1,'next_reference':5}"),
        "{'next_reference':123456791}");
    api_ok("PUT /settings/gs1 {'company_prefix':'061414100000','next_reference':9999}");
    CHECK(lm_sscc_valid(
              test_text_at(api_ok("GET /containers/%s", line_open("pallet", SHOP_PRODUCT, 1)), "sscc")),
          "the last SSCC is wrong");
    CHECK_REFUSED(409, "sscc_exhausted", "POST /containers {'kind':'pallet','product':'" SHOP_PRODUCT "'}");
    api_ok("DELETE /settings/gs1");
    CHECK_JSON(api_ok("POST /containers {'kind':'pallet','product':'" SHOP_PRODUCT "'}"), "{'sscc':null}");
}

static void new_contents_put_the_old_label_out_of_date(void)
{
    json_t *lot = finished_lot(2);
    const char *box = line_open("box", SHOP_PRODUCT, 1);
    shop_await_job(shop_number(pack(box, line_serial(lot, 0)), "print_job"));
    CHECK_JSON(api_ok("GET /trace/%s", box), "{'label_outdated':false}");

    api_ok("POST /containers/%s/unpack {'all':true}", box);
    json_t *trace = api_ok("GET /trace/%s", box);
    CHECK_JSON(trace, "{'label_outdated':true,'print_job':null}");
    CHECK_TEXT(test_text_at(trace, "events.-1.kind"), "label_outdated");

    shop_await_job(shop_number(pack(box, line_serial(lot, 1)), "print_job"));
    CHECK_JSON(api_ok("GET /trace/%s", box),
               "{'label_outdated':false,'labels':[{'outdated':true},{'outdated':false,'reprint':false}]}");
}

/* A closed box whose contents have changed at a station without a printer. */
static const char *box_with_an_old_label(json_t *lot, size_t first)
{
    const char *box = line_open("box", SHOP_PRODUCT, 1);
    shop_await_job(shop_number(pack(box, line_serial(lot, first)), "print_job"));
    api_ok("POST /containers/%s/unpack {'all':true}", box);
    api_ok("POST /containers/%s/items {'code':'%s'}", box, line_serial(lot, first + 1));
    return box;
}

static void an_old_label_ships_with_a_warning_unless_the_product_forbids_it(void)
{
    json_t *lot = finished_lot(4);
    const char *box = box_with_an_old_label(lot, 0);
    json_t *shipped = api_ok("POST /shipments {'customer':'Acme','containers':['%s']}", box);
    CHECK_CONTAINS(test_text_at(shipped, "warnings.0"), box);

    g_auto(TestRun) strict = test_run(NULL, "lotmark product show " SHOP_PRODUCT " | jq "
                                            "'.packing.require_current_labels = true' | "
                                            "lotmark product put " SHOP_PRODUCT " -");
    CHECK_INT(strict.status, 0);
    box = box_with_an_old_label(lot, 2);
    const char *pallet = line_open("pallet", SHOP_PRODUCT, 1);
    pack(pallet, box);
    CHECK_JSON(CHECK_REFUSED(409, "label_outdated", "POST /shipments {'customer':'Acme','containers':['%s']}",
                             pallet),
               "{'container':'%s'}", box);
    shop_await_job(shop_number(api_ok("POST /print-jobs {'printer':'bench','codes':['%s']}", box), "id"));
    CHECK_JSON(api_ok("POST /shipments {'customer':'Acme','containers':['%s']}", pallet), "{'warnings':[]}");
}

static void closing_again_with_the_same_contents_prints_nothing(void)
{
    const char *box = line_open("box", SHOP_PRODUCT, 2);
    pack(box, line_serial(finished_lot(1), 0));
    int job = shop_number(
        api_ok("POST /containers/%s/close {'reason':'End of shift','station':'pack-1'}", box), "print_job");
    api_ok("POST /containers/%s/reopen {}", box);
    CHECK_JSON(api_ok("POST /containers/%s/close {'reason':'End of lot','station':'pack-1'}", box),
               "{'print_job':%d}", job);
}

static void a_missing_printer_stops_no_packing_and_a_stale_label_never_prints(void)
{
    json_t *lot = finished_lot(1);
    api_ok("PUT /stations/pack-1 {'printer':'planned'}");
    const char *box = line_open("box", SHOP_PRODUCT, 1);
    int job = shop_number(pack(box, line_serial(lot, 0)), "print_job");
    CHECK_JSON(api_ok("GET /print-jobs/%d", job),
               "{'state':'queued','printer_status':{'message':'There is no such printer'}}");
    api_ok("POST /containers/%s/unpack {'all':true}", box);
    CHECK_JSON(api_ok("GET /print-jobs/%d", job), "{'state':'cancelled'}");
    CHECK_JSON(api_ok("GET /trace/%s", box), "{'label_outdated':false}");
}

static void moving_a_lot_to_another_revision_puts_its_box_labels_out_of_date(void)
{
    json_t *lot = finished_lot(1);
    const char *box = line_open("box", SHOP_PRODUCT, 1);
    shop_await_job(shop_number(pack(box, line_serial(lot, 0)), "print_job"));
    static const char *const edits[] = {".packing.modules_per_box = 9", ".revision = \"Z9\""};
    for (size_t i = 0; i < G_N_ELEMENTS(edits); i++) {
        g_auto(TestRun) run = test_run(NULL,
                                       "set -e; cd '%s'; lotmark product show " SHOP_PRODUCT
                                       " | jq '%s' > moved.json; lotmark product put " SHOP_PRODUCT
                                       " moved.json; lotmark lot move %s --reason Reworked",
                                       test_folder(), edits[i], test_text_at(lot, "lot"));
        CHECK(run.status == 0, "%s", run.err);
        CHECK_JSON(api_ok("GET /trace/%s", box), "{'label_outdated':%s}", i ? "true" : "false");
    }
}

const Test container_labels_test[] = {
    SUITE(container_labels),
    TEST(a_closed_box_prints_a_symbol_that_finds_it),
    TEST(a_pallet_prints_an_sscc_that_finds_it),
    TEST(new_contents_put_the_old_label_out_of_date),
    TEST(an_old_label_ships_with_a_warning_unless_the_product_forbids_it),
    TEST(closing_again_with_the_same_contents_prints_nothing),
    TEST(a_missing_printer_stops_no_packing_and_a_stale_label_never_prints),
    TEST(moving_a_lot_to_another_revision_puts_its_box_labels_out_of_date),
    {0},
};
