#include "tests/support/upload.h"

#define PACKING "kind=packing&box_capacity=2&pallet_capacity=2"

/* A packing list in which %N stands for the lot's Nth serial. Free it. */
static char *list_of(json_t *lot, const char *pattern)
{
    GString *list = g_string_new(NULL);
    for (; *pattern; pattern++)
        if (*pattern == '%')
            g_string_append(list, line_serial(lot, (size_t)(*++pattern - '0')));
        else
            g_string_append_c(list, *pattern);
    return g_string_free(list, FALSE);
}

static json_t *pack(const char *query, json_t *lot, const char *pattern)
{
    g_autofree char *list = list_of(lot, pattern);
    return upload(query, "%s", list);
}

static json_t *finished_lot(const char *product, int quantity)
{
    json_t *lot = line_issue(product, quantity);
    line_pass_route(lot);
    return lot;
}

static void rows_in_any_order_fill_a_pallet_once(void)
{
    json_t *lot = finished_lot("LC320WUD-SBA1", 4);
    const char *list = "Pallet No;Carton No;S/N\nP-1;C-1;%0\nP-1;C-2;%2\nP-1;C-1;%1\nP-1;C-2;%3\n";
    CHECK_JSON(pack(PACKING "&dry_run=true", lot, list), "{'state': 'checked', 'added': 4}");
    CHECK_REFUSED(404, "unknown_code", "GET /trace/C1");
    CHECK_JSON(pack(PACKING, lot, list), "{'state': 'done', 'added': 4}");
    CHECK_JSON(api_ok("GET /trace/P1"), "{'closed': true, 'module_count': 4, 'contents': ['C1', 'C2']}");
    CHECK_JSON(api_ok("GET /trace/%s", line_serial(lot, 2)), "{'box': 'C2', 'pallet': 'P1'}");

    gint64 events = upload_event_count();
    CHECK_JSON(pack(PACKING, lot, "serial,box,pallet\n%3,c2,p1\n%0,c1,p1\n"), "{'added': 0, 'unchanged': 2}");
    CHECK_INT(upload_event_count(), events);
}

static void the_rules_of_packing_hold_for_each_row(void)
{
    json_t *lot = finished_lot("LC320WUD-SBA1", 7);
    const char *other = line_serial(finished_lot("LM240WU2-SLA1", 1), 0);
    const char *unfinished = line_serial(line_issue("LC320WUD-SBA1", 1), 0);
    g_autofree char *list =
        list_of(lot, "serial,box,pallet\n%0,D1,\n%1,D1,\n%2,D1,\n%0,D2,\n%3,,\n%4,%5,\n%6,D2,Q1\n");
    gint64 events = upload_event_count();
    CHECK_JSON(
        upload(PACKING, "%s%s,D2,\n%s,D2,\n", list, other, unfinished),
        "{'import': {'errors': [{'row': 4, 'code': 'container_closed'}, {'row': 5, 'code': 'already_packed'},"
        "{'row': 6, 'code': 'empty_cell'}, {'row': 7, 'code': 'wrong_kind'}, {'row': 8, 'code': "
        "'invalid_cell'},"
        "{'row': 9, 'code': 'wrong_product'}, {'row': 10, 'code': 'route_incomplete'}]}}");
    CHECK_INT(upload_event_count(), events);
}

static void a_short_box_needs_a_reason_to_go_on_a_pallet(void)
{
    json_t *lot = finished_lot("LC320WUD-SBA1", 1);
    const char *list = "serial,box,pallet\n%0,E1,R1\n";
    CHECK_JSON(pack(PACKING, lot, list),
               "{'status': 409, 'import': {'errors': [{'row': 2, 'code': 'box_open'}]}}");
    CHECK_JSON(pack(PACKING "&close=end+of+order", lot, list), "{'added': 1}");
    CHECK_JSON(api_ok("GET /trace/R1"), "{'closed': true, 'count': 1}");
}

static void boxes_on_record_go_on_a_pallet_without_their_serials(void)
{
    json_t *lot = finished_lot("M220Z1-L01", 2);
    const char *box = line_box(lot, 0, 2);
    CHECK_JSON(pack(PACKING, lot, "serial,pallet\n%0,S1\n"), "{'code': 'missing_column'}");
    CHECK_JSON(upload("kind=packing", "box,pallet\n%s,S1\n", box),
               "{'import': {'errors': [{'code': 'capacity_unknown'}]}}");
    CHECK_JSON(upload(PACKING, "box,pallet\n%s,S1\nNOWHERE,S1\n", box),
               "{'import': {'errors': [{'row': 3, 'code': 'unknown_code'}]}}");
    CHECK_JSON(upload(PACKING, "box,pallet\n%s,S1\n", box), "{'added': 1}");
    CHECK_JSON(upload(PACKING, "box,pallet\n%s,S1\n", box), "{'added': 0, 'unchanged': 1}");
    CHECK_JSON(api_ok("GET /trace/S1"), "{'closed': false, 'module_count': 2}");
}

static void an_sscc_names_one_pallet_with_or_without_its_00(void)
{
    json_t *lot = finished_lot("LC320WUD-SBA1", 6);
    CHECK_JSON(pack("kind=packing&box_capacity=2&pallet_capacity=3", lot,
                    "serial,box,pallet\n%0,F1,106141411234567897\n%1,F1,106141411234567897\n"
                    "%2,F2,00106141411234567897\n%3,F2,00106141411234567897\n"),
               "{'added': 4}");
    CHECK_JSON(
        pack(PACKING, lot, "serial,box,pallet\n%4,F3,00106141411234567897\n%5,F3,00106141411234567897\n"),
        "{'added': 2}");
    CHECK_JSON(api_ok("GET /trace/106141411234567897"), "{'closed': true, 'contents': ['F1', 'F2', 'F3']}");
}

static void a_pallet_is_no_box_and_a_box_no_pallet(void)
{
    json_t *lot = finished_lot("LC320WUD-SBA1", 4);
    CHECK_JSON(pack(PACKING, lot, "serial,box,pallet\n%0,G1,H1\n%1,G1,H1\n"), "{'added': 2}");
    gint64 events = upload_event_count();
    CHECK_JSON(pack(PACKING "&close=short", lot, "serial,box,pallet\n%2,H1,H2\n%3,G2,G1\n"),
               "{'import': {'errors': [{'row': 2, 'code': 'wrong_kind', 'detail': 'H1 is a pallet, and a box "
               "is needed here.'},"
               "{'row': 3, 'code': 'wrong_kind', 'detail': 'G1 is a box, and a pallet is needed here.'}]}}");
    CHECK_INT(upload_event_count(), events);
}

/* Statistics from before the first box was packed must not make each box read all the others. */
static void the_work_for_a_row_does_not_grow_with_the_file(void)
{
    enum { MODULES = 1200 };
    api_ok(
        "PUT /products/PLAIN {'serials': [{'scheme': 'lg-lot-mark', 'fields': {'size': '100'}}], 'route': [],"
        "'packing': {'modules_per_box': 2, 'boxes_per_pallet': 2}}");
    json_t *lot = line_issue("PLAIN", MODULES);
    json_auto_t *modules = json_array();
    json_auto_t *boxes = json_array();
    for (int i = 0; i < MODULES; i++) {
        json_array_append_new(
            modules, test_json("{'serial': '%s', 'box': 'W%d'}", line_serial(lot, (size_t)i), i / 2));
        if (i % 2)
            json_array_append_new(boxes,
                                  test_json("{'box': 'W%d', 'pallet': 'X%d', 'listed': true}", i / 2, i / 4));
    }
    g_autoptr(Db) db = plant_db(plant());
    CHECK(db_run(db, "analyze lotmark.module, lotmark.container", NULL) && db_run(db, "begin", NULL),
          "cannot begin");
    json_decref(db_callf(db, "import_lock", NULL, "{ss}", "id", "linear"));
    json_decref(db_callf(db, "import_modules_into_boxes", NULL, "{sO s{}}", "rows", modules, "options"));
    json_auto_t *stacked =
        db_callf(db, "import_boxes_onto_pallets", NULL, "{sO s{}}", "rows", boxes, "options");
    CHECK_JSON(stacked, "{'added': %d}", MODULES / 2);
    g_autofree char *read = db_query(db,
                                     "select sum(pg_stat_get_xact_tuples_returned(oid)) from pg_class "
                                     "where relnamespace = 'lotmark'::regnamespace",
                                     NULL, NULL);
    CHECK(g_ascii_strtoll(read, NULL, 10) < (gint64)100 * MODULES, "%s entries were read", read);
}

const Test import_packing_test[] = {
    SUITE(import_packing),
    TEST(the_work_for_a_row_does_not_grow_with_the_file),
    TEST(rows_in_any_order_fill_a_pallet_once),
    TEST(the_rules_of_packing_hold_for_each_row),
    TEST(a_short_box_needs_a_reason_to_go_on_a_pallet),
    TEST(boxes_on_record_go_on_a_pallet_without_their_serials),
    TEST(an_sscc_names_one_pallet_with_or_without_its_00),
    TEST(a_pallet_is_no_box_and_a_box_no_pallet),
    {0},
};
