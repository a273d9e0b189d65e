#include "tests/support/plant.h"

#define LG "LC320WUD-SBA1"
#define CMO "M220Z1-L01"

static void serials_follow_the_datasheets(void)
{
    CHECK_JSON(api_ok("POST /lots {'product':'" LG "','quantity':2,'date':'2009-03-15'}"),
               "{'serials':['3209300000001','3209300000002'],'date':'2009-03-15'}");
    /* A name goes to the scheme that its value fits, or to the one that it names. */
    json_t *lot =
        api_ok("POST /lots {'product':'" CMO "','quantity':1,'date':'2006-01-18','fields':{'line':3,"
               "'revision':'A','gate_driver_ic':'Novatek','cell_line':3,'cmo-customer.module_line':11}}");
    CHECK_JSON(api_ok("GET /trace/%s", line_serial(lot, 0)),
               "{'serials':['01A010261J30001','CM22Z11A6CTN3TNB61I0001']}");
    CHECK_JSON(api_ok("GET /trace/CM-22Z11-A-6-C-TN-3-TN-B-61I-0001"), "{'serial':'01A010261J30001'}");
}

static void a_module_on_record_shows_its_true_year(void)
{
    api_ok("POST /lots {'product':'" LG "','quantity':2,'date':'2005-04-15'}");
    json_t *lot = api_ok("POST /lots {'product':'" LG "','quantity':1,'date':'2025-04-02'}");
    /* April 2025 prints as April 2005 does, so the two share a counter. */
    CHECK_TEXT(line_serial(lot, 0), "3205400000003");
    CHECK_JSON(api_ok("GET /trace/3205400000003"),
               "{'date':'2025-04-02','decoded':[{'fields':{'year':2025}}]}");
}

static void wrong_fields_are_refused(void)
{
    CHECK_REFUSED(422, "invalid_field",
                  "POST /lots {'product':'" LG "','quantity':1,'fields':{'size':'220'}}");
    CHECK_REFUSED(422, "invalid_field",
                  "POST /lots {'product':'" LG "','quantity':1,'fields':{'colour':'red'}}");
    CHECK_REFUSED(422, "invalid_field",
                  "POST /lots {'product':'" CMO "','quantity':1,'fields':{'source_driver_ic':'Z'}}");
    CHECK_REFUSED(422, "invalid_request", "POST /lots {'product':'" LG "','quantity':1000001}");
    CHECK_REFUSED(422, "invalid_request", "POST /lots {'product':'" LG "','quantity':1,'date':'2009-02-30'}");
    CHECK_REFUSED(404, "unknown_product", "POST /lots {'product':'none','quantity':1}");
}

enum { CLIENTS = 12, LOTS_EACH = 4, LOT_SIZE = 25 };

static void issue_some(int client, void *lots)
{
    for (int i = 0; i < LOTS_EACH; i++)
        ((json_t **)lots)[client * LOTS_EACH + i] =
            api_ok("POST /lots {'product':'%s','quantity':%d,'date':'2008-05-01'}",
                   client % 2 ? LG : "other-32", LOT_SIZE);
}

static void two_products_of_one_size_never_share_a_serial(void)
{
    api_ok("PUT /products/other-32 {'serials':[{'scheme':'lg-lot-mark','fields':{'size':'320'}}]}");
    json_t *lots[CLIENTS * LOTS_EACH];
    run_together(CLIENTS, issue_some, lots);
    g_autoptr(GHashTable) serials = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t lot = 0; lot < G_N_ELEMENTS(lots); lot++)
        for (size_t i = 0; i < LOT_SIZE; i++)
            g_hash_table_add(serials, (char *)line_serial(lots[lot], i));
    CHECK_INT(g_hash_table_size(serials), 1200);
    CHECK(g_hash_table_contains(serials, "3208500001200"), "the numbers have a gap");
}

static void half_past_midnight_belongs_to_the_plants_new_month(void)
{
    api_ok("POST /lots {'product':'" LG "','quantity':5,'date':'2007-09-30'}");
    CHECK_JSON(api_ok("POST /lots {'product':'" LG "','quantity':1,'date':'2007-09-30T15:30:00Z'}"),
               "{'serials':['3207A00000001'],'date':'2007-10-01'}");
}

/* At any moment, at least one of these two zones has another date than UTC. */
static void today_is_the_plants_today(void)
{
    g_autoptr(Plant) server = NULL;
    const char *zones[] = {"Pacific/Kiritimati", "Etc/GMT+12"};
    for (size_t i = 0; i < G_N_ELEMENTS(zones); i++) {
        if (server) {
            plant_stop(server, SIGTERM);
            plant_restart(server, "--timezone", zones[i], NULL);
        } else {
            server = plant_start("zones", "--timezone", zones[i], NULL);
        }
        g_auto(Reply) lot = api_send(
            &(Request){server, "POST", "/lots", .body = "{\"product\":\"CLAA320WA01\",\"quantity\":1}"});
        g_autoptr(GTimeZone) zone = g_time_zone_new_identifier(zones[i]);
        g_autoptr(GDateTime) created =
            g_date_time_new_from_iso8601(test_text_at(lot.json, "created_at"), NULL);
        g_autoptr(GDateTime) local = g_date_time_to_timezone(created, zone);
        g_autofree char *serial = g_date_time_format(local, "CPT%y%m%d0000001");
        CHECK_TEXT(line_serial(lot.json, 0), serial);
    }
}

static void number_10000_is_refused_whole(void)
{
    api_ok("POST /lots {'product':'" CMO "','quantity':9990,'date':'2006-02-01'}");
    CHECK_JSON(CHECK_REFUSED(409, "sequence_exhausted",
                             "POST /lots {'product':'" CMO "','quantity':10,'date':'2006-02-01'}"),
               "{'remaining':9}");
    CHECK_JSON(api_ok("GET /modules?from=2006-02-01&to=2006-02-01&limit=1"), "{'total':9990}");
    CHECK_TEXT(line_serial(api_ok("POST /lots {'product':'" CMO "','quantity':9,'date':'2006-02-01'}"), 8),
               "01A010262119999");
    CHECK_REFUSED(409, "sequence_exhausted",
                  "POST /lots {'product':'" CMO "','quantity':1,'date':'2006-02-01'}");
}

static void issuing_steps_over_registered_serials(void)
{
    api_ok("POST /registrations {'product':'" LG "','serials':['3204100000002','32041-9999-9999']}");
    CHECK_JSON(api_ok("POST /lots {'product':'" LG "','quantity':3,'date':'2004-01-05'}"),
               "{'serials':['3204100000001','3204100000003','3204100000004']}");
}

static void a_serial_on_record_cannot_be_registered(void)
{
    json_t *lot = line_issue(LG, 1);
    line_pass_route(lot);
    const char *box = line_box(lot, 0, 1);
    json_t *before = api_ok("GET /trace/%s", line_serial(lot, 0));
    json_t *refusal = CHECK_REFUSED(
        409, "serial_exists", "POST /registrations {'product':'" LG "','serials':['3203100000001','%s']}",
        line_serial(lot, 0));
    CHECK_CONTAINS(test_text_at(refusal, "detail"), box);
    CHECK(json_equal(before, api_ok("GET /trace/%s", line_serial(lot, 0))), "its history changed");
    CHECK_REFUSED(404, "unknown_code", "GET /trace/3203100000001");
}

static void registering_checks_each_serial(void)
{
    CHECK_REFUSED(422, "wrong_product",
                  "POST /registrations {'product':'" LG "','serials':['2209300000001']}");
    CHECK_JSON(CHECK_REFUSED(422, "invalid_serial",
                             "POST /registrations {'product':'" LG "','serials':['3209Z00000001']}"),
               "{'position':5}");
    CHECK_REFUSED(409, "duplicate_serial",
                  "POST /registrations {'product':'" LG "','serials':['3202100000001','3202-1-00000001']}");
    CHECK_REFUSED(422, "invalid_serial",
                  "POST /registrations {'product':'" CMO
                  "','serials':[['01A010251J30001','01A010251J30002']]}");

    json_t *lot = api_ok("POST /registrations {'product':'" CMO
                         "','as_of':'2009-01-01','serials':[['CM22Z11AJCTN3TNB51I0007','01A010251J30007']]}");
    CHECK_JSON(api_ok("GET /trace/CM22Z11AJCTN3TNB51I0007"),
               "{'serial':'01A010251J30007','date':'2005-01-18'}");
    CHECK_JSON(api_ok("POST /registrations {'product':'" CMO "','lot':'%s','serials':['01A010251J30008']}",
                      test_text_at(lot, "lot")),
               "{'module_count':2}");
}

static void register_one(int client, void *statuses)
{
    g_auto(Reply) reply = api("POST /registrations {'product':'" LG "','serials':['3201100000077']}");
    ((int *)statuses)[client] = reply.status;
}

static void one_of_many_registers_a_serial(void)
{
    int statuses[6];
    run_together(G_N_ELEMENTS(statuses), register_one, statuses);
    int sum = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(statuses); i++)
        sum += statuses[i];
    CHECK_INT(sum, 201 + 5 * 409);
}

static void modules_are_found_by_any_spelling_of_a_field(void)
{
    api_ok("POST /registrations {'product':'" CMO
           "','as_of':'2009-01-01','serials':[['01A010221J30017','CM22Z11ALCTN3TNB21I0017']]}");
    const char *filters[] = {"source_driver_ic=Toshiba", "source_driver_ic=l",
                             "source_driver_ic=L&field.gate_driver_ic=novatek", "year=2002",
                             "zbd=true&field.sequence=17"};
    for (size_t i = 0; i < G_N_ELEMENTS(filters); i++)
        CHECK_JSON(api_ok("GET /modules?field.%s", filters[i]),
                   "{'total':1,'items':[{'serial':'01A010221J30017'}]}");
    CHECK_REFUSED(422, "unknown_field", "GET /modules?field.source_drive_ic=TI");
}

/* The mark gives no day, so a recall of any day in its month must find it. */
static void a_registered_month_mark_matches_every_day_of_its_month(void)
{
    api_ok("POST /registrations {'product':'" LG "','as_of':'2003-12-31','serials':['3203600000001']}");
    CHECK_JSON(api_ok("GET /modules?from=2003-06-30&to=2003-07-10"), "{'total':1}");
    CHECK_JSON(api_ok("GET /modules?from=2003-07-01&to=2003-07-10"), "{'total':0}");
}

static void lists_come_in_pages(void)
{
    json_t *lot = line_issue(LG, 5);
    const char *id = test_text_at(lot, "lot");
    json_t *first = api_ok("GET /modules?lot=%s&limit=3", id);
    CHECK_JSON(first, "{'total':5,'items':[{},{},{}],'next':'%s'}", line_serial(lot, 2));
    CHECK_JSON(api_ok("GET /modules?lot=%s&limit=3&after=%s", id, test_text_at(first, "next")),
               "{'total':5,'items':[{'serial':'%s'},{}],'next':null}", line_serial(lot, 3));
    CHECK_JSON(api_ok("GET /lots?limit=1"), "{'items':[{'lot':'%s'}],'next':'%s'}", id, id);
}

static void a_plant_adds_a_scheme_without_a_rebuild(void)
{
    g_auto(TestRun) run = test_run("{\"serials\":[{\"scheme\":\"own\"}]}",
                                   "lotmark scheme show cpt-house | sed 's/\"CPT\"/\"OWN\"/; "
                                   "s/cpt-house/own/' | lotmark scheme put own - >/dev/null &&"
                                   "lotmark product put own-panel - >/dev/null && lotmark issue -p own-panel "
                                   "-n 1 --date 2020-02-29 --serials");
    CHECK_TEXT(run.out, "OWN2002290000001\n");
    CHECK_JSON(api_ok("GET /decode/own2002290000009"), "{'scheme':'own'}");
    CHECK_REFUSED(422, "invalid_scheme", "PUT /schemes/bad {'fields':3}");
    CHECK_REFUSED(422, "unknown_scheme", "PUT /products/bad {'serials':[{'scheme':'none'}]}");
}

const Test issue_test[] = {
    SUITE(issue),
    TEST(serials_follow_the_datasheets),
    TEST(a_module_on_record_shows_its_true_year),
    TEST(wrong_fields_are_refused),
    TEST(two_products_of_one_size_never_share_a_serial),
    TEST(half_past_midnight_belongs_to_the_plants_new_month),
    TEST(today_is_the_plants_today),
    TEST(number_10000_is_refused_whole),
    TEST(issuing_steps_over_registered_serials),
    TEST(a_serial_on_record_cannot_be_registered),
    TEST(registering_checks_each_serial),
    TEST(one_of_many_registers_a_serial),
    TEST(modules_are_found_by_any_spelling_of_a_field),
    TEST(a_registered_month_mark_matches_every_day_of_its_month),
    TEST(lists_come_in_pages),
    TEST(a_plant_adds_a_scheme_without_a_rebuild),
    {0},
};
