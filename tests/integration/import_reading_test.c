/* What an import makes of columns, words, dates and retests; and the profiles that keep a user's choices. */
#include "tests/support/upload.h"

#define PRODUCT "LC320WUD-SBA1"
#define ASSEMBLY "kind=results&step=assembly"
#define SERIALS "kind=serials&product=" PRODUCT

/* Imports a file in which each @ stands for `serial`. */
static json_t *send_for(const char *serial, const char *query, const char *pattern)
{
    g_autoptr(GString) file = g_string_new(pattern);
    g_string_replace(file, "@", serial, 0);
    return upload(query, "%s", file->str);
}

static const char *fresh(void)
{
    return line_serial(line_issue_on(PRODUCT, 1, "2026-03-01"), 0);
}

static json_t *last_event(const char *serial)
{
    return test_at(api_ok("GET /trace/%s", serial), "events.-1");
}

static void an_unused_column_that_could_matter_stops_the_import(void)
{
    static const struct {
        const char *query, *file, *wanted;
    } files[] = {
        {ASSEMBLY, "Serial,White luminance,Zorp\n@,450,Blip\n",
         "\"Zorp\" (column C) is not used, and could hold a verdict. It has \"Blip\". Set --map result=C to "
         "use it, or --ignore C"},
        {ASSEMBLY, "Serial,White luminance,Zorp\n@,450,\xb9\xe9\xb6\xf3\n", "\"백라\" in cp949"},
        {ASSEMBLY, "Serial,White luminance,Summary\n@,450,FAIL\n", "a verdict"},
        {ASSEMBLY, "Serial,White luminance,Remarks\n@,450,NG\n", "a verdict"},
        {ASSEMBLY, "Serial,Result,Visual\n@,OK,Blip\n", "a verdict"},
        {ASSEMBLY, "Serial,Result,Judge\n@,OK,NG\n", "a verdict"},
        {ASSEMBLY, "Serial,Result,Zorp\n@,OK,2026/3/5 14:30\n", "--map time=C"},
        {ASSEMBLY, "Serial,Result,Date,Test time\n@,OK,2026-03-05,00:00:42\n", "--map time=D"},
        {ASSEMBLY, "Serial,White luminance\nUnit,fL\n@,450\n", "\"White luminance (fL)\""},
        {ASSEMBLY, "Judgement: NG\nSerial,White luminance\n@,450\n", "Row 1 above the header"},
        {ASSEMBLY, "判定：NG\nSerial,White luminance\n@,450\n", "Row 1 above the header"},
        {ASSEMBLY, "** TEST FAILED **\nSerial,White luminance\n@,450\n", "Row 1 above the header"},
        {ASSEMBLY, "Result,Blip\nSerial,White luminance\n@,450\n", "Row 1 above the header"},
        {ASSEMBLY,
         "<html><h1>Result: FAIL</h1><table><tr><td>Serial<td>White luminance<tr><td>@<td>450</table>",
         "Row 1 above the header"},
        {ASSEMBLY, "Serial,White luminance\n@,450\nTotal,NG\n", "totals in row 3"},
        {ASSEMBLY, "Serial,White luminance,Failed\n@,450,TRUE\n", "a verdict"},
        {ASSEMBLY, "Serial,White luminance,Remarks\n@,450,NG - mura\n", "a verdict"},
        {ASSEMBLY, "Serial,Result,Visual\n@,OK,FAIL (3 dots)\n", "a verdict"},
        {ASSEMBLY, "Serial,Result,Timestamp\n@,OK,3/5/26\n", "--date-order"},
        {ASSEMBLY, "Serial,Result,Note\n@,OK,3209300000001\n", "could hold serials"},
        {SERIALS, "Serial,Zorp\n@,WO-7\n", "--map lot=B"},
        {SERIALS "&reference=x", "Serial,Date\n@,2026-03-05\n", "--map made_on=B"},
        {"kind=packing", "Serial,Box,Zorp\n@,C1,P1\n", "--map pallet=C"},
        {"kind=packing", "Serial,Box,Serial 2\n@,C1,3209300000001\n", "--column A,C"},
        {"kind=components&part=cell", "Serial,Part serial,Zorp\n@,U1,20260305\n", "--map component_lot=C"},
    };
    const char *serial = fresh();
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        json_t *refusal = send_for(serial, files[i].query, files[i].file);
        CHECK_JSON(refusal, "{'code': 'unclear_file'}");
        CHECK_CONTAINS(test_text_at(refusal, "detail"), files[i].wanted);
    }
}

static void harmless_columns_and_empty_words_are_read_past(void)
{
    static const struct {
        const char *file, *wanted;
    } files[] = {
        {"序号,条码,判定,备注,Fixture\n1,@,良,x,FX-2\n", "{'data': {'result': 'pass'}}"},
        {"Test result\nResult:,OK\nSerial,White luminance,Operator ID,Remarks\n@,450,17,no bad pixels\n",
         "{'data': {'result': 'pass'}}"},
        {"Serial,White luminance,Result\n@,450,\n", "{'data': {'result': 'pass'}}"},
        {"Serial,Result\n@,NG\nTotal,NG\n", "{'data': {'result': 'fail'}}"},
        {"Serial,Result,Remarks\n@,OK,\nTotal,Fail,0\n", "{'data': {'result': 'pass'}}"},
        {"<table><tr><td>Serial<td>Result<tr><td>@<td><img alt=NG></table>", "{'data': {'result': 'fail'}}"},
        {"Serial,White luminance,Defect\n@,450,P\n", "{'data': {'result': 'fail', 'defect': 'P'}}"},
        {"Serial,Result,Why\n@,NG,Scratch\n", "{'data': {'result': 'fail'}}"},
        {"Serial,White luminance,Contrast ratio,Defect\n@,450,N/A,-\n", "{'data': {'result': 'pass'}}"},
        {"Serial,Result,Defect\n@,i.O.,없음\n", "{'data': {'result': 'pass'}}"},
        {"Serial,Kết quả\n@,KHÔNG ĐẠT\n", "{'data': {'result': 'fail'}}"},
        {"Serial,Date,Time,Result\n@,46086,0.604166666666667,OK\n", "{'at': '2026-03-05T14:30:00+09:00'}"},
        {"Serial,Date,Time,Result\n@,20260305,43015,OK\n", "{'at': '2026-03-05T04:30:15+09:00'}"},
        {"Serial,Date,Test time,Result\n@,2026-03-05 14:30,00:00:42,OK\n",
         "{'at': '2026-03-05T14:30:00+09:00'}"},
        {"Serial,Date,Test time,Result\n@,115/03/05,下午 2:30,OK\n", "{'at': '2026-03-05T14:30:00+09:00'}"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        const char *serial = fresh();
        CHECK_JSON(send_for(serial, ASSEMBLY, files[i].file), "{'added': 1}");
        CHECK_JSON(last_event(serial), "%s", files[i].wanted);
    }
}

static void a_cell_that_can_be_read_two_ways_is_a_bad_row(void)
{
    static const char *const files[] = {"Serial,Time,Result\n@,43015,OK\n",
                                        "Serial,Date,Time,Result\n@,2026-03-05,1430,OK\n",
                                        "Serial,Date,Time,Result\n@,2026-03-05 14:30,00:00:42,OK\n",
                                        "Serial,White luminance,Result\n@,450,-\n",
                                        "Serial,White luminance,Result\n@,450",
                                        "Serial,Result\n@,OK?\n",
                                        "Serial,Result,Station\n@,OK,#N/A\n"};
    const char *serial = fresh();
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++)
        CHECK_JSON(send_for(serial, ASSEMBLY, files[i]), "{'status': 422, 'code': 'bad_rows'}");
}

static void empty_cells_below_a_value_are_named_or_filled(void)
{
    json_t *lot = line_issue_on(PRODUCT, 3, "2026-03-01");
    g_autofree char *file =
        g_strdup_printf("Serial,White luminance,Result,Date\n%s,450,NG,2026-03-05\n%s,450,,\n%s,450,〃,〃\n",
                        line_serial(lot, 0), line_serial(lot, 1), line_serial(lot, 2));
    json_t *refusal = upload(ASSEMBLY, "%s", file);
    CHECK_JSON(refusal, "{'import': {'errors': [{'row': 3, 'code': 'empty_cell'}]}}");
    CHECK_CONTAINS(test_text_at(refusal, "import.warnings.0"),
                   "first in row 3. If they mean the value above them, set --fill-down D");
    CHECK_JSON(upload(ASSEMBLY "&fill_down=Result,D", "%s", file), "{'added': 3, 'warnings': []}");
    for (size_t i = 1; i < 3; i++)
        CHECK_JSON(last_event(line_serial(lot, i)),
                   "{'at': '2026-03-05T00:00:00+09:00', 'data': {'result': 'fail'}}");
}

static void ids_that_clean_up_would_merge_are_named(void)
{
    json_t *lot = line_issue_on(PRODUCT, 2, "2026-03-01");
    line_pass_route(lot);
    json_t *refusal =
        upload("kind=packing", "Box,Serial\n1-11,%s\n11-1,%s\n", line_serial(lot, 0), line_serial(lot, 1));
    CHECK_CONTAINS(test_text_at(refusal, "import.errors.0.detail"), "1-11 and 11-1 would both become 111");
    json_t *done =
        upload("kind=packing", "Box,Serial\nK-1,%s\nk1,%s\n", line_serial(lot, 0), line_serial(lot, 1));
    CHECK_JSON(done, "{'added': 2, 'warnings': ['Row 3: K-1 and k1 are both taken for K1.']}");
}

static void a_day_that_would_move_the_decade_is_questioned(void)
{
    const char *roc = "Serial,Production date\n3209300000151,98/03/15\n";
    CHECK_CONTAINS(test_text_at(upload(SERIALS, "%s", roc), "detail"), "--date-order roc");
    CHECK_JSON(upload(SERIALS "&date_order=roc", "%s", roc), "{'added': 1}");
    CHECK_JSON(api_ok("GET /trace/3209300000151"), "{'date': '2009-03-01'}");
    CHECK_CONTAINS(
        test_text_at(upload(SERIALS, "Serial,Made\n3206300000152,2026-02-27\n"), "import.errors.0.detail"),
        "says 2026-03, which is after 2026-02-27");
    CHECK_CONTAINS(test_text_at(upload(SERIALS "&as_of=2026-02-27", "3206300000152\n"), "warnings.0"),
                   "reads its year as 2006");
}

static void a_log_with_retests_keeps_every_result_once(void)
{
    const char *serial = fresh();
    const char *log = "S/N,Time,Judge\n@,2026-03-05 14:30,NG\n@,2026-03-05 14:32,NG\n@,2026-03-05 "
                      "14:34,OK\n@,2026-03-05 14:36,OK\n";
    CHECK_CONTAINS(test_text_at(send_for(serial, ASSEMBLY, log), "import.errors.0.detail"), "set --retests");
    CHECK_JSON(send_for(serial, ASSEMBLY "&retests=true", log), "{'added': 3, 'unchanged': 1}");
    CHECK_JSON(api_ok("GET /trace/%s", serial),
               "{'failed': false, 'due': 'aging', 'events': [{}, {'kind': 'step'}, "
               "{'kind': 'repaired'}, {'kind': 'step'}, {'kind': 'repaired'}, {'data': {'result': 'pass', "
               "'retest': true}}]}");
    CHECK_JSON(send_for(serial, ASSEMBLY "&retests=true", log), "{'added': 0, 'unchanged': 4}");

    const char *other = fresh();
    CHECK_CONTAINS(test_text_at(send_for(other, ASSEMBLY "&retests=true",
                                         "S/N,Time,Judge\n@,2026-03-05 14:34,OK\n@,2026-03-05 14:30,NG\n"),
                                "import.errors.0.detail"),
                   "oldest first");
    api_ok("POST /failures {'code': '%s', 'defect': 'dent'}", other);
    CHECK_JSON(send_for(other, ASSEMBLY "&retests=true", "S/N,Judge\n@,OK\n"),
               "{'import': {'errors': [{'code': 'needs_repair'}]}}");
}

static void a_failure_after_a_pass_is_never_taken_for_a_repeat(void)
{
    static const char *const logs[] = {"S/N,Judge\n@,NG\n@,OK\n@,NG\n",
                                       "S/N,White luminance\n@,450\n@,300\n"};
    for (size_t i = 0; i < G_N_ELEMENTS(logs); i++) {
        const char *serial = fresh();
        CHECK_JSON(send_for(serial, ASSEMBLY "&retests=true", logs[i]), "{'state': 'done', 'unchanged': 0}");
        CHECK_JSON(api_ok("GET /trace/%s", serial), "{'failed': true}");
    }
}

static void a_failure_in_another_file_is_not_undone_or_passed_over(void)
{
    const char *query = ASSEMBLY "&retests=true";
    const char *timed = fresh();
    CHECK_JSON(send_for(timed, query, "S/N,Time,Judge\n@,2026-03-05 15:00,NG\n"), "{'added': 1}");
    CHECK_CONTAINS(test_text_at(send_for(timed, query, "S/N,Time,Judge\n@,2026-03-05 14:00,OK\n"),
                                "import.errors.0.detail"),
                   "no retest");

    const char *untimed = fresh();
    CHECK_JSON(send_for(untimed, query, "S/N,Judge\n@,NG\n@,OK\n"), "{'added': 2}");
    CHECK_JSON(send_for(untimed, query, "S/N,Judge\n@,NG\n@,OK\n"), "{'state': 'done', 'added': 0}");
    CHECK_JSON(send_for(untimed, query, "S/N,Judge\n@,NG\n@,OK\n@,NG\n"),
               "{'import': {'errors': [{'row': 4}]}}");
}

static void a_picture_is_no_empty_verdict(void)
{
    const char *page =
        "<table><tr><td>Serial<td>White luminance<td>Result<tr><td>@<td>450<td><img src=red.gif></table>";
    CHECK_CONTAINS(test_text_at(send_for(fresh(), ASSEMBLY, page), "import.errors.0.detail"), "(picture)");
}

static void a_profile_follows_its_columns_and_hides_no_other(void)
{
    g_autofree char *file = g_strdup_printf("Serial,R1,R2\n%s,OK,OK\n", fresh());
    g_auto(TestRun) saved = test_run(file, "lotmark import results - --step assembly --column A --ignore B "
                                           "--map result=3 --dry-run --save-profile moved");
    CHECK_INT(saved.status, 0);
    const char *serial = fresh();
    CHECK_JSON(send_for(serial, "kind=results&profile=moved", "R2,R1,Serial\nNG,OK,@\n"), "{'added': 1}");
    CHECK_JSON(last_event(serial), "{'data': {'result': 'fail'}}");

    api_ok("PUT /import-profiles/moved {'kind': 'results', 'step': 'assembly', 'ignore': 'C,D'}");
    serial = fresh();
    CHECK_JSON(send_for(serial, "kind=results&profile=moved",
                        "Serial,White luminance,Result,,Note\n@,450,NG,Blip,\n"),
               "{'added': 1}");
    CHECK_JSON(last_event(serial), "{'data': {'result': 'fail'}}");
    api_ok("DELETE /import-profiles/moved");

    /* The page names a column by both rows of its header. */
    CHECK_JSON(send_for(fresh(), ASSEMBLY "&column=Zorp+%7C+Serial", "Zorp,Judge\nSerial,Result\n@,OK\n"),
               "{'added': 1}");
}

static void the_preview_shows_what_each_column_was_taken_for(void)
{
    const char *serial = fresh();
    CHECK_JSON(
        send_for(serial, ASSEMBLY "&ignore=D", "Panel sn,Zorp,White luminance,X\n@,Blip,450,1\n"),
        "{'import': {'preview': {'rows': [{'row': 2, 'cells': ['%s', 'Blip', '450', '1']}], 'columns': ["
        "{'letter': 'A', 'field': 'serial'}, {'header': 'Zorp', 'name': 'Zorp', 'doubtful': true},"
        "{'field': 'white_luminance'}, {'name': 'X', 'ignored': true}]}}}",
        serial);
    CHECK_JSON(upload(ASSEMBLY, "a,b\nx,y\n"),
               "{'code': 'missing_column', 'import': {'preview': {'rows': [{'cells': ['a', 'b']}, {}]}}}");

    g_auto(TestRun) offered = test_run("Serial,Result\n3209300000042,OK\n",
                                       "lotmark import results - --step assembly --dry-run --json | "
                                       "grep -o '\"luminance_points.1\"'");
    CHECK_TEXT(offered.out, "\"luminance_points.1\"\n");
}

static void a_profile_serves_the_command_and_the_api(void)
{
    g_autofree char *file = g_strdup_printf("Serial,Zorp,Jig\n%s,Blip,7\n", fresh());
    g_auto(TestRun) saved =
        test_run(file, "lotmark import results - --step assembly --map result=Zorp --word fail=Blip,Blop "
                       "--ignore Jig --dry-run --save-profile line-1");
    CHECK_INT(saved.status, 0);
    g_auto(TestRun) used = test_run(file, "lotmark import results - --profile line-1 --json");
    CHECK_CONTAINS(used.out, "\"added\":1");

    const char *serial = fresh();
    CHECK_JSON(send_for(serial, "kind=results&profile=line-1&station=t1", "Zorp,Serial\nblop,@\n"),
               "{'added': 1}");
    CHECK_JSON(last_event(serial), "{'station': 't1', 'data': {'result': 'fail'}}");
    CHECK_JSON(send_for(serial, "kind=results&profile=line-1", "Zorp,Serial,New\nOK,@,Blip\n"),
               "{'code': 'unclear_file'}");
    CHECK_JSON(send_for(serial, "kind=packing&profile=line-1", "@\n"), "{'code': 'invalid_option'}");

    g_auto(TestRun) copied = test_run(NULL, "lotmark profile show line-1 | lotmark profile put copy - && "
                                            "lotmark profile remove line-1 && lotmark profile list");
    CHECK_INT(copied.status, 0);
    CHECK_JSON(api_ok("GET /import-profiles"),
               "{'items': [{'id': 'copy', 'definition': {'map.result': 'Zorp', 'ignore': 'Jig'}}]}");
    CHECK_JSON(send_for(serial, "kind=results&profile=line-1", "@\n"), "{'code': 'unknown_profile'}");
    CHECK_REFUSED(422, "invalid_request", "PUT /import-profiles/x {'kind': 'results', 'colour': 'red'}");
    CHECK_REFUSED(422, "invalid_option", "PUT /import-profiles/x {'kind': 'results', 'dry_run': true}");
    CHECK_REFUSED(422, "invalid_option", "PUT /import-profiles/x {'kind': 'packing', 'step': 'aging'}");
}

static void the_plants_words_outrank_the_built_in_ones(void)
{
    CHECK_REFUSED(422, "invalid_option", "PUT /settings/import-words {'words': {'falls': ['x']}}");
    g_auto(TestRun) run =
        test_run("{\"words\": {\"result\": [\"Urteil\"], \"fail\": [\"P\"]}}", "lotmark words put -");
    CHECK_INT(run.status, 0);
    const char *serial = fresh();
    CHECK_JSON(send_for(serial, ASSEMBLY, "Serial,URTEIL\n@,p\n"), "{'added': 1}");
    CHECK_JSON(last_event(serial), "{'data': {'result': 'fail'}}");
    api_ok("PUT /settings/import-words {'words': {}}");
}

static void standard_input_takes_the_encodings_of_a_file(void)
{
    static const char *const encodings[] = {"sed '1s/^/\\xef\\xbb\\xbf/'", "iconv -t UTF-16",
                                            "iconv -t UTF-16BE"};
    for (size_t i = 0; i < G_N_ELEMENTS(encodings); i++) {
        g_auto(TestRun) run =
            test_run(NULL,
                     "set -o pipefail; printf '%s\\r\\n%s\\r\\n' | %s | lotmark scan --step assembly | grep "
                     "-c PASSED && "
                     "lotmark product show " PRODUCT " | %s | lotmark product put COPY - >/dev/null",
                     fresh(), fresh(), encodings[i], encodings[i]);
        CHECK_TEXT(run.out, "2\n");
        CHECK_INT(run.status, 0);
    }
}

const Test import_reading_test[] = {
    SUITE(import_reading),
    TEST(an_unused_column_that_could_matter_stops_the_import),
    TEST(harmless_columns_and_empty_words_are_read_past),
    TEST(a_cell_that_can_be_read_two_ways_is_a_bad_row),
    TEST(empty_cells_below_a_value_are_named_or_filled),
    TEST(ids_that_clean_up_would_merge_are_named),
    TEST(a_day_that_would_move_the_decade_is_questioned),
    TEST(a_log_with_retests_keeps_every_result_once),
    TEST(a_failure_after_a_pass_is_never_taken_for_a_repeat),
    TEST(a_failure_in_another_file_is_not_undone_or_passed_over),
    TEST(a_picture_is_no_empty_verdict),
    TEST(a_profile_follows_its_columns_and_hides_no_other),
    TEST(the_preview_shows_what_each_column_was_taken_for),
    TEST(a_profile_serves_the_command_and_the_api),
    TEST(the_plants_words_outrank_the_built_in_ones),
    TEST(standard_input_takes_the_encodings_of_a_file),
    {0},
};
