#include "tests/support/upload.h"
#include "tests/support/workbook.h"

#define LG "kind=serials&product=LC320WUD-SBA1"

static void a_list_is_registered_once_in_whatever_form(void)
{
    json_t *first = upload(LG "&as_of=2009-12-31&reference=PO-7", "3209300000001\n3209a-00000002\n");
    CHECK_JSON(first, "{'state': 'done', 'rows': 2, 'added': 2, 'unchanged': 0, 'bad': 0}");
    CHECK_JSON(api_ok("GET /trace/3209A00000002"), "{'lot': '%s', 'date': '2009-10-01'}",
               test_text_at(first, "lots.0"));

    gint64 events = upload_event_count();
    CHECK_JSON(upload(LG, "Delivery\r\nNo;Serial No.\r\n1;3209A00000002\r\n2;3209300000001\r\n"),
               "{'state': 'done', 'added': 0, 'unchanged': 2, 'lots': [], 'ignored_columns': ['No']}");
    g_autofree char *book =
        test_workbook("list.xlsx", &(TestWorkbook){.sheets = {"<row><c><v>3.209300000001E12</v></c></row>"}});
    g_auto(TestRun) run = test_run(NULL, "cat %s | lotmark import serials - -p LC320WUD-SBA1 --json", book);
    CHECK_CONTAINS(run.out, "\"unchanged\":1");
    CHECK_INT(upload_event_count(), events);
}

static void a_dry_run_changes_nothing(void)
{
    gint64 events = upload_event_count();
    CHECK_JSON(upload(LG "&dry_run=true", "3209300000010\n"), "{'state': 'checked', 'added': 1, 'lots': []}");
    CHECK_INT(upload_event_count(), events);
    CHECK_REFUSED(404, "unknown_code", "GET /trace/3209300000010");
}

static void every_bad_row_is_reported_and_nothing_is_added(void)
{
    const char *issued = line_serial(line_issue("LC320WUD-SBA1", 1), 0);
    gint64 events = upload_event_count();
    json_t *refusal =
        upload(LG,
               "serial,note\n3209300000020,\n3.2093E+12,\n\n979300000042,\n3209300000020,\n32O9300000021,\n"
               ",empty\n2409300000022,\n%s,\n3209300000023,1,5\n",
               issued);
    CHECK_JSON(
        refusal,
        "{'status': 422, 'code': 'bad_rows', 'import': {'state': 'refused', 'bad': 8, 'errors': ["
        "{'row': 3, 'code': 'damaged_cell'}, {'row': 5, 'code': 'damaged_cell'},"
        "{'row': 6, 'detail': '3209300000020 is also in row 2.'}, {'row': 7, 'code': 'invalid_serial'},"
        "{'row': 8, 'code': 'empty_cell'}, {'row': 9}, {'row': 10, 'code': 'serial_exists'},"
        "{'row': 11, 'code': 'too_many_cells'}]}}");
    CHECK_CONTAINS(test_text_at(refusal, "import.errors.1.detail"), "dropped its leading zero");
    CHECK_CONTAINS(test_text_at(refusal, "import.errors.6.detail"), "due at assembly");
    CHECK_INT(upload_event_count(), events);
}

static void a_known_serial_among_new_ones_is_a_duplicate(void)
{
    upload(LG, "3209300000030\n");
    json_t *refusal = upload(LG, "3209300000030\n3209300000031\n");
    CHECK_JSON(refusal, "{'status': 409, 'import': {'errors': [{'row': 1, 'code': 'serial_exists'}]}}");
    CHECK_CONTAINS(test_text_at(refusal, "import.errors.0.detail"), "--skip-known");
    CHECK_JSON(upload(LG "&skip_known=true", "3209300000030\n3209300000031\n"),
               "{'added': 1, 'unchanged': 1}");
}

static void columns_give_products_lots_days_and_second_serials(void)
{
    const char *file =
        "Model,Lot No,Made on,Serial ID,Customer barcode\n"
        "M220Z1-L01,A,01/02/2006,01A010261J30007,CM22Z11A6CTN3TNB61I0007\n"
        "LC320WUD-SBA1,B,01/04/2009,3209300000040,\nLC320WUD-SBA1,B,01/04/2019,320J300000041,\n";
    CHECK_CONTAINS(test_text_at(upload("kind=serials", "%s", file), "detail"), "set --date-order");
    json_t *done = upload("kind=serials&date_order=dmy", "%s", file);
    CHECK_INT((gint64)json_array_size(test_at(done, "lots")), 2);
    CHECK_JSON(api_ok("GET /trace/CM22Z11A6CTN3TNB61I0007"),
               "{'serial': '01A010261J30007', 'date': '2006-01-18'}");
    CHECK_JSON(api_ok("GET /modules?lot=%s", test_text_at(done, "lots.1")),
               "{'items': [{'date': '2009-03-01'}, {'date': '2019-03-01'}]}");
}

static void a_file_or_an_option_that_makes_no_sense_is_refused(void)
{
    CHECK_JSON(upload(LG, "%s", ""),
               "{'status': 422, 'code': 'unreadable_file', 'detail': 'The file is empty.'}");
    CHECK_JSON(upload(LG, "serial\n"), "{'state': 'done', 'rows': 0}");
    CHECK_JSON(upload("kind=serials", "3209300000050\n"), "{'code': 'missing_column'}");
    CHECK_JSON(upload("kind=serials&product=NOPE", "3209300000050\n"), "{'code': 'unknown_product'}");
    CHECK_JSON(upload(LG "&step=aging", "3209300000050\n"), "{'code': 'invalid_option'}");
    CHECK_JSON(upload(LG "&map.colour=B", "3209300000050,x\n"), "{'code': 'invalid_option'}");
    CHECK_JSON(upload(LG "&id=once", "3209300000050\n"), "{'id': 'once', 'added': 1}");
    CHECK_JSON(upload(LG "&id=once", "3209300000051\n"), "{'code': 'import_id_used'}");
}

static void the_command_lists_bad_rows_past_the_first_page(void)
{
    g_auto(TestRun) run = test_run(
        NULL, "(echo serial; seq 10500) | lotmark import serials - -p LC320WUD-SBA1 2>&1 | grep -c '^row '");
    CHECK_TEXT(run.out, "10500\n");
    g_auto(TestRun) one = test_run("3209300000060\nx\n", "lotmark import serials - -p LC320WUD-SBA1");
    CHECK_INT(one.status, 1);
    CHECK_CONTAINS(one.err, "1 of 2 rows is bad. Nothing was imported.");
}

static void too_many_rows_are_refused_before_any_is_checked(void)
{
    g_auto(TestRun) run =
        test_run(NULL, "(echo serial; seq 1000001) | lotmark import serials - -p LC320WUD-SBA1 --json");
    CHECK_CONTAINS(run.out, "\"bad\":0");
    CHECK_CONTAINS(run.err, "at most 1000000 rows");
}

static void send_same_list(int index, void *user)
{
    g_auto(Reply) reply = api_send(
        &(Request){.method = "POST", .path = "/imports?" LG, .body = "3209300000070\n3209300000071\n"});
    ((gint64 *)user)[index] = reply.status == 200 ? json_integer_value(test_at(reply.json, "added")) : 0;
}

static void the_same_list_sent_at_once_is_added_once(void)
{
    gint64 added[3] = {0};
    run_together(3, send_same_list, added);
    CHECK_INT(added[0] + added[1] + added[2], 2);
}

const Test import_serials_test[] = {
    SUITE(import_serials),
    TEST(a_list_is_registered_once_in_whatever_form),
    TEST(a_dry_run_changes_nothing),
    TEST(every_bad_row_is_reported_and_nothing_is_added),
    TEST(a_known_serial_among_new_ones_is_a_duplicate),
    TEST(columns_give_products_lots_days_and_second_serials),
    TEST(a_file_or_an_option_that_makes_no_sense_is_refused),
    TEST(the_command_lists_bad_rows_past_the_first_page),
    TEST(too_many_rows_are_refused_before_any_is_checked),
    TEST(the_same_list_sent_at_once_is_added_once),
    {0},
};
