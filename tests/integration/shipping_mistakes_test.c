/* Slips at the dock that would leave a recall, or the list of shipments, wrong without a word. */
#include "tests/support/print_shop.h"

static const char *finished_box(void)
{
    json_t *lot = line_issue("CLAA320WA01", 1);
    line_pass_route(lot);
    return line_box(lot, 0, 1);
}

static json_t *ship_to(const char *customer)
{
    return api_ok("POST /shipments {'customer':'%s','containers':['%s']}", customer, finished_box());
}

static void a_new_customer_that_resembles_a_known_one_gets_a_warning(void)
{
    static const struct {
        const char *customer, *resembles;
    } CASES[] = {
        {"example-monitors", NULL},
        {"Exmaple Monitors", "Example Monitors"},
        {"Example Monitors Ltd", "Example Monitors"},
        {"Example Signage", NULL},
        {"Example Signag", "Example Signage"},
        {"Example Signage", NULL},
        {"Harbour Plant 1", NULL},
        {"Harbour Plant 2", NULL},
        {"예시전자", NULL},
        {"예시전기", NULL},
        {"예시전자 주식회사", "예시전자"},
    };
    api_ok("PUT /customers/Example%%20Monitors {}");
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        json_t *shipment = ship_to(CASES[i].customer);
        if (CASES[i].resembles)
            CHECK_CONTAINS(test_text_at(shipment, "warnings.0"), CASES[i].resembles);
        else
            CHECK(!test_at(shipment, "warnings.0"), "%s has a warning", CASES[i].customer);
    }
}

static void a_recall_names_the_customers_that_may_be_the_same(void)
{
    ship_to("Northern Screens");
    CHECK_JSON(api_ok("GET /recall?customer=Northern%%20Screens"), "{'module_count':1,'warnings':[]}");
    ship_to("Nothern Screens");
    json_t *recall = api_ok("GET /recall?customer=Northern%%20Screens");
    CHECK_JSON(recall, "{'module_count':1}");
    CHECK_CONTAINS(test_text_at(recall, "warnings.0"), "Shipments to \"Nothern Screens\" are not included");
    api_ok("PUT /customers/Northern%%20Screens {}");
    api_ok("PUT /customers/Nothern%%20Screens {}");
    CHECK_JSON(api_ok("GET /recall?customer=Northern%%20Screens"), "{'warnings':[]}");
}

static void a_box_as_the_customer_or_the_order_gets_a_warning(void)
{
    const char *left_behind = finished_box();
    CHECK_CONTAINS(test_text_at(ship_to(left_behind), "warnings.0"), "is a box or a pallet");
    json_t *shipment = api_ok("POST /shipments {'customer':'Acme','order':'%s','containers':['%s']}",
                              left_behind, finished_box());
    CHECK_CONTAINS(test_text_at(shipment, "warnings.0"), left_behind);
}

static void the_list_shows_what_has_come_back(void)
{
    const char *undone = test_text_at(ship_to("Acme"), "id");
    ship_to("Acme");
    api_ok("POST /returns {'code':'%s','reason':'Entered by mistake'}", undone);
    CHECK_JSON(api_ok("GET /shipments?limit=2"), "{'items':[{'returned_count':0},{'returned_count':1}]}");
}

const Test shipping_mistakes_test[] = {
    SUITE(shipping_mistakes),
    TEST(a_new_customer_that_resembles_a_known_one_gets_a_warning),
    TEST(a_recall_names_the_customers_that_may_be_the_same),
    TEST(a_box_as_the_customer_or_the_order_gets_a_warning),
    TEST(the_list_shows_what_has_come_back),
    {0},
};
