/* Customers, shipping labels, the letterhead, and the values that a plant puts on its labels. */
#include "tests/support/labels.h"
#include "tests/support/print_shop.h"

#define BUYER "Example%%20Monitors"
#define TV "CLAA320WA01"

static const char *download(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Gives the path of a PDF. */
static const char *download(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *path = g_strdup_vprintf(format, values);
    va_end(values);
    g_auto(Reply) reply = api("GET %s", path);
    if (reply.status != 200)
        g_error("%s: %s", path, reply.body->str);
    return label_save("pdf", reply.body->str, reply.body->len);
}

static void check_says(const char *pdf, const char *const *wanted)
{
    const char *text = label_text(pdf);
    for (; *wanted; wanted++)
        CHECK_CONTAINS(text, *wanted);
}
#define CHECK_SAYS(pdf, ...) check_says((pdf), (const char *const[]){__VA_ARGS__, NULL})

static const char *finished_box(const char *product, int count)
{
    json_t *lot = line_issue(product, count);
    line_pass_route(lot);
    return line_box(lot, 0, count);
}

static void a_customer_in_plain_text_ships_and_gets_labels(void)
{
    json_t *shipment =
        api_ok("POST /shipments {'customer':'예시 모니터','containers':['%s']}", finished_box(TV, 1));
    CHECK_JSON(shipment, "{'customer':'예시 모니터','address':null,'print_job':null}");
    CHECK_SAYS(download("/labels/%s", test_text_at(shipment, "id")), "예시 모니터", "1 of 1");
    CHECK_JSON(api_ok("GET /customers"), "{'items':[]}");
}

static void a_shipment_dated_before_its_packing_is_warned_of(void)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autoptr(GDateTime) earlier = g_date_time_add_hours(now, -1);
    g_autofree char *at = g_date_time_format(earlier, "%FT%TZ");
    json_t *shipment =
        api_ok("POST /shipments {'customer':'Acme','at':'%s','containers':['%s']}", at, finished_box(TV, 1));
    CHECK_CONTAINS(test_text_at(shipment, "warnings.0"), "lies before this in the history");
}

static void an_order_or_a_part_number_in_any_writing_gets_its_label(void)
{
    const struct {
        const char *part, *order, *end;
    } cases[] = {{"화면-77", "PO-1", "\035KPO-1\036"}, {"EM-1", "PO–1ä", "\035PEM-1\036"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        api_ok("PUT /customers/Abroad {'part_numbers':{'" TV "':'%s'}}", cases[i].part);
        const char *box = finished_box(TV, 1);
        download("/labels/%s?customer=Abroad", box);
        json_t *shipment = api_ok("POST /shipments {'customer':'Abroad','order':'%s','containers':['%s']}",
                                  cases[i].order, box);
        const char *label = download("/labels/%s?dpi=300", test_text_at(shipment, "id"));
        CHECK_SAYS(label, cases[i].part, cases[i].order);
        g_auto(TestRun) matrix = test_run(NULL, "dmtxread -N1 %s", label_rasterize(label, 300));
        CHECK_CONTAINS(matrix.out, cases[i].end);
    }
    api_ok("DELETE /customers/Abroad");
}

static void a_record_has_one_spelling_and_names_only_what_exists(void)
{
    api_ok("PUT /customers/acme-tv {'address':'Old Road'}");
    api_ok("PUT /customers/Acme%%20TV {}");
    CHECK_JSON(api_ok("GET /customers"), "{'items':[{'name':'Acme TV','address':null}]}");
    CHECK_REFUSED(422, "unknown_product", "PUT /customers/Acme {'part_numbers':{'LC32':'X'}}");
    CHECK_REFUSED(422, "wrong_template", "PUT /customers/Acme {'labels':{'shipping':'box'}}");
    CHECK_JSON(api_ok("DELETE /customers/ACMETV"), "{'name':'Acme TV'}");
    CHECK_REFUSED(404, "unknown_customer", "GET /customers/ACMETV");
    CHECK_REFUSED(422, "invalid_request", "PUT /settings/letterhead {'name':'Plant','logo':'R0lGODlh'}");
}

/* A pallet with two boxes of 3, and a loose box of 2. */
static json_t *ship_to_the_buyer(void)
{
    g_auto(TestRun) run = test_run(
        NULL,
        "lotmark letterhead put '구미 Displays' --address '1 Factory Road' --address Gumi --logo "
        "docs/images/labels.png && "
        "lotmark customer put 'Example Monitors' --address '2 Harbour Street' --part-number " TV
        "=EM-320-01 && "
        "lotmark gs1 put 0614141 && lotmark station put dock --shipping-printer folder --shipping-copies 2");
    CHECK(run.status == 0, "%s", run.err);
    const char *pallet = line_open("pallet", TV, 2);
    for (int i = 0; i < 2; i++)
        api_ok("POST /containers/%s/items {'code':'%s'}", pallet, finished_box(TV, 3));
    return api_ok(
        "POST /shipments "
        "{'customer':'EXAMPLE-MONITORS','order':'PO-4471','station':'DOCK','containers':['%s','%s']}",
        pallet, finished_box(TV, 2));
}

static void a_shipping_label_tells_who_sends_what_to_whom(void)
{
    json_t *shipment = ship_to_the_buyer();
    const char *id = test_text_at(shipment, "id"), *box = test_text_at(shipment, "containers.1");
    CHECK_JSON(shipment, "{'customer':'Example Monitors','address':'2 Harbour Street'}");
    CHECK_JSON(shop_await_job(shop_number(shipment, "print_job")), "{'total':4,'state':'done'}");

    api_ok("PUT /customers/" BUYER " {'address':'Moved','part_numbers':{'" TV "':'NEW-1'}}");
    api_ok("PUT /settings/letterhead {'name':'Renamed'}");
    api_ok("POST /returns {'code':'%s','reason':'RMA'}",
           test_text_at(api_ok("GET /containers/%s", box), "contents.0"));
    const char *label = download("/labels/%s?offset=1&dpi=300", id);
    CHECK_SAYS(label, "구미 Displays", "1 Factory Road", "Example Monitors", "2 Harbour Street", "PO-4471",
               "EM-320-01", "2 of 2", TV " 2\n");
    const char *sscc = label_read_file(label, 300);
    if (CHECK(g_str_has_prefix(sscc, "GS1-128:0000614141"), "it reads %s", sscc))
        CHECK_JSON(api_ok("GET /trace/%s", strchr(sscc, ':') + 1), "{'id':'%s'}", box);
    g_auto(TestRun) matrix = test_run(NULL, "dmtxread -N1 %s", label_rasterize(label, 300));
    CHECK_CONTAINS(matrix.out, "\035PEM-320-01\035KPO-4471\036");

    CHECK_REFUSED(409, "reason_required", "POST /print-jobs {'printer':'folder','codes':['%s']}", id);
    g_auto(TestRun) again = test_run(NULL, "lotmark print --shipment %s %s --reason Torn --wait", id, box);
    CHECK(again.status == 0, "%s", again.err);
    json_t *trace = api_ok("GET /trace/%s", id);
    CHECK_JSON(test_at(trace, "labels.-1"), "{'kind':'shipping','code':'%s','reprint':true}", box);
    CHECK_JSON(test_at(trace, "events.-1"), "{'kind':'reprint','data':{'count':1}}");
    api_ok("POST /returns {'code':'%s','reason':'RMA'}", box);
    CHECK_REFUSED(409, "not_shipped", "POST /print-jobs {'printer':'folder','shipment':'%s','codes':['%s']}",
                  id, box);
    CHECK_JSON(api_ok("POST /print-jobs {'printer':'folder','shipment':'%s','reason':'Torn'}", id),
               "{'total':1}");
    CHECK_JSON(api_ok("GET /check"), "{'ok':true}");
}

static void documents_have_the_letterhead_and_weights(void)
{
    json_t *shipment = ship_to_the_buyer();
    const char *papers[] = {download("/shipments/%s/packing-list", test_text_at(shipment, "id")),
                            download("/lots/%s/report", test_text_at(shipment, "lots.0"))};
    for (size_t i = 0; i < G_N_ELEMENTS(papers); i++) {
        CHECK_SAYS(papers[i], "구미 Displays", "1 Factory Road");
        g_auto(TestRun) images = test_run(NULL, "pdfimages -list %s | grep -cw image", papers[i]);
        CHECK_TEXT(images.out, "1\n");
    }
    /* A module weighs 8.3 kg, and a box of 3 weighs 31.9 kg. */
    g_auto(TestRun) list = test_run(NULL, "pdftotext -layout %s - | tr -s ' '", papers[0]);
    CHECK_CONTAINS(list.out, TV " 1 2 16.6 23.6");
    CHECK_CONTAINS(list.out, "Net weight, kg 66.4");
    CHECK_CONTAINS(list.out, "EM-320-01");
}

static void a_relabelled_module_is_listed_as_its_new_product(void)
{
    api_ok("PUT /products/first {'serials':[{'scheme':'cpt-house'}],'weight_g':{'typical':1000}}");
    api_ok("PUT /products/second {'serials':[{'scheme':'cpt-house'}],'weight_g':{'typical':7000}}");
    json_t *lot = line_issue("first", 1);
    json_t *relabelled =
        api_ok("POST /relabels {'code':'%s','product':'second','reason':'Reworked'}", line_serial(lot, 0));
    const char *box = line_open("box", "second", 1);
    api_ok("POST /containers/%s/items {'code':'%s'}", box, test_text_at(relabelled, "serial"));
    json_t *shipment = api_ok("POST /shipments {'customer':'Acme','containers':['%s']}", box);
    const char *text = label_text(download("/shipments/%s/packing-list", test_text_at(shipment, "id")));
    CHECK(strstr(text, "7.0") && !strstr(text, "first"), "it says %s", text);
}

static void a_customer_has_templates_of_their_own(void)
{
    api_ok("PUT /templates/theirs {'kind':'box','width':90,'height':20,'elements':["
           "{'type':'text','x':1,'y':1,'width':88,'height':9,'text':'{customer}: {customer_part_number}'}]}");
    api_ok("PUT /templates/their-dock {'kind':'shipping','width':90,'height':20,'elements':["
           "{'type':'text','x':1,'y':1,'width':88,'height':9,'text':'Dock 7, {package}/{packages}'}]}");
    api_ok("PUT /customers/Choosy {'part_numbers':{'" TV
           "':'C-9'},'labels':{'box':'theirs','shipping':'their-dock'}}");
    const char *box = finished_box(TV, 1);
    CHECK_SAYS(download("/labels/%s?format=pdf&customer=choosy", box), "Choosy: C-9");
    CHECK_REFUSED(404, "unknown_customer",
                  "POST /print-jobs {'printer':'folder','codes':['%s'],'customer':'Chosy'}", box);
    shop_await_job(shop_number(
        api_ok("POST /print-jobs {'printer':'folder','codes':['%s'],'customer':'Choosy'}", box), "id"));
    CHECK_JSON(api_ok("GET /trace/%s", box), "{'labels':[{'template':'theirs','state':'confirmed'}]}");
    json_t *shipment = api_ok("POST /shipments {'customer':'Choosy','containers':['%s']}", box);
    CHECK_SAYS(download("/labels/%s", test_text_at(shipment, "id")), "Dock 7, 1/1");
}

static void labels_have_the_gtin_and_the_plants_values(void)
{
    api_ok("PUT /templates/valued {'width':90,'height':20,'elements':["
           "{'type':'text','x':1,'y':1,'width':88,'height':9,'text':'{gtin} {value.fcc_id} fw "
           "{value.firmware}'}]}");
    api_ok("PUT /templates/valued-box {'kind':'box','width':90,'height':20,'elements':["
           "{'type':'text','x':1,'y':1,'width':88,'height':9,'text':'fw {value.firmware}'}]}");
    CHECK_CONTAINS(
        test_text_at(
            CHECK_REFUSED(422, "invalid_product",
                          "PUT /products/own {'serials':[{'scheme':'cpt-house'}],'gtin':'9520123456789'}"),
            "detail"),
        "would be 8");
    api_ok("PUT /products/own "
           "{'serials':[{'scheme':'cpt-house'}],'gtin':'9520123456788','values':{'fcc_id':'X-1','firmware':'"
           "1.0'},"
           "'labels':{'module':'valued','box':'valued-box'}}");
    CHECK_REFUSED(422, "invalid_request",
                  "POST /lots {'product':'own','quantity':1,'values':{'two words':'x'}}");
    json_t *usual = line_issue("own", 1);
    json_t *special = api_ok("POST /lots {'product':'own','quantity':1,'values':{'firmware':'2.4'}}");
    CHECK_SAYS(download("/labels/%s", test_text_at(usual, "lot")), "09520123456788 X-1 fw 1.0");
    CHECK_SAYS(download("/labels/%s", test_text_at(special, "lot")), "09520123456788 X-1 fw 2.4");

    const char *box = line_open("box", "own", 2);
    api_ok("POST /containers/%s/items {'code':'%s'}", box, line_serial(usual, 0));
    api_ok("POST /containers/%s/items {'code':'%s'}", box, line_serial(special, 0));
    CHECK_SAYS(download("/labels/%s?format=pdf", box), "fw 1.0, 2.4");
    g_auto(TestRun) run = test_run(NULL, "lotmark lot values %s firmware=2.4", test_text_at(usual, "lot"));
    CHECK_SAYS(download("/labels/%s?format=pdf", box), "fw 2.4\n");
    CHECK_JSON(test_at(api_ok("GET /trace/%s", test_text_at(usual, "lot")), "events.-1"),
               "{'kind':'lot_values_set','data':{'values':{'firmware':'2.4'}}}");
}

const Test customers_test[] = {
    SUITE(customers),
    TEST(a_customer_in_plain_text_ships_and_gets_labels),
    TEST(a_shipment_dated_before_its_packing_is_warned_of),
    TEST(an_order_or_a_part_number_in_any_writing_gets_its_label),
    TEST(a_record_has_one_spelling_and_names_only_what_exists),
    TEST(a_shipping_label_tells_who_sends_what_to_whom),
    TEST(documents_have_the_letterhead_and_weights),
    TEST(a_relabelled_module_is_listed_as_its_new_product),
    TEST(a_customer_has_templates_of_their_own),
    TEST(labels_have_the_gtin_and_the_plants_values),
    {0},
};
