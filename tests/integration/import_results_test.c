#include "tests/support/upload.h"

#define PRODUCT "LC320WUD-SBA1"
#define ASSEMBLY "kind=results&step=assembly"

static json_t *last_event(const char *serial)
{
    return test_at(api_ok("GET /trace/%s", serial), "events.-1");
}

static void rows_are_scans_and_a_repeat_in_another_form_adds_nothing(void)
{
    json_t *lot = line_issue_on(PRODUCT, 2, "2009-03-01");
    const char *a = line_serial(lot, 0);
    const char *b = line_serial(lot, 1);
    CHECK_JSON(upload("kind=results",
                      "serial,step,result,time,white_luminance\n%s,assembly,pass,2009-03-15 08:30,450.5\n"
                      "%s,aging,pass,2009-03-16,\n%s,assembly,pass,2009-03-15 08:31,399.5\n",
                      a, a, b),
               "{'state': 'done', 'added': 3}");
    CHECK_JSON(last_event(b),
               "{'at': '2009-03-15T08:31:00+09:00', 'data': {'result': 'fail', 'defect': 'white_luminance',"
               "'measurements': {'white_luminance': 399.5}}}");
    CHECK_JSON(api_ok("GET /trace/%s", a), "{'due': 'final-inspection'}");

    api_ok("POST /repairs {'code': '%s', 'action': 'new backlight'}", b);
    gint64 events = upload_event_count();
    CHECK_JSON(upload("kind=results",
                      "No;White Luminance "
                      "(cd/m2);Date;Time;JUDGE;Process;S/N\r1;399,50;15.03.2009;8:31;OK;Assembly;%s\r"
                      "2;450,5;15.03.2009;8:30;OK;Assembly;%s\r3;;16.03.2009;;ok;AGING;%s\r",
                      b, a, a),
               "{'added': 0, 'unchanged': 3}");
    CHECK_INT(upload_event_count(), events);
}

static void points_come_from_numbered_columns(void)
{
    json_t *lot = line_issue_on(PRODUCT, 2, "2009-03-01");
    const char *header =
        "serial,Luminance 2,Luminance 1,luminance_p3,Luminance point 4 (cd/m²),Corner,Grey to grey (ms)";
    CHECK_JSON(upload(ASSEMBLY "&map.luminance_points.5=corner", "%s\n%s,420,410,430,440,600,8\n", header,
                      line_serial(lot, 0)),
               "{'added': 1}");
    CHECK_JSON(last_event(line_serial(lot, 0)),
               "{'data': {'result': 'fail', 'defect': 'luminance_points',"
               "'measurements': {'luminance_points': [410, 420, 430, 440, 600], 'grey_to_grey_ms': 8}}}");
    CHECK_JSON(upload(ASSEMBLY "&ignore=corner", "%s\n%s,420,,430,440,600,8\n%s,420,410,430,440,600,8\n",
                      header, line_serial(lot, 1), line_serial(lot, 1)),
               "{'import': {'errors': [{'detail': 'luminance_points: point 1 is empty.'}, {'code': "
               "'wrong_point_count'}]}}");
}

static void the_rules_of_a_scan_hold_for_each_row(void)
{
    json_t *lot = line_issue_on(PRODUCT, 7, "2009-03-01");
    api_ok("POST /holds {'match': {'serial': '%s'}, 'reason': 'dent'}", line_serial(lot, 2));
    gint64 events = upload_event_count();
    CHECK_JSON(
        upload("kind=results",
               "serial,step,result,date,contrast "
               "ratio\n%s,assembly,pass,,\n%s,aging,pass,,\n%s,assembly,pass,,\n"
               "%s,assembly,maybe,,\n%s,assembly,,,\n%s,assembly,pass,2150-01-01,\n%s,assembly,,,high\n"
               "3209300009999,assembly,pass,,\n979300000042,assembly,pass,,\n",
               line_serial(lot, 0), line_serial(lot, 1), line_serial(lot, 2), line_serial(lot, 3),
               line_serial(lot, 4), line_serial(lot, 5), line_serial(lot, 6)),
        "{'import': {'errors': [{'row': 3, 'code': 'step_out_of_order'}, {'row': 4, 'code': 'held'},"
        "{'row': 5, 'code': 'invalid_cell'}, {'row': 6, 'code': 'empty_cell'}, {'row': 7, 'code': "
        "'time_in_future'},"
        "{'row': 8, 'code': 'invalid_cell'}, {'row': 9, 'code': 'unknown_code'}, {'row': 10, 'code': "
        "'damaged_cell'}]}}");
    CHECK_INT(upload_event_count(), events);
}

static void no_column_that_could_fail_a_module_is_dropped(void)
{
    static const struct {
        const char *header, *cells, *wanted;
    } files[] = {
        {"serial,outcome", "NG", "Set --map result=B"},
        {"serial,contrst", "12", "names none of any product"},
        {"serial,white luminance (fL)", "450", "names none of any product"},
        {"serial,result,result", "pass,fail", "set --ignore"},
        {"serial,contrast ratio", "\"1,200\"", "set --decimal"},
        {"serial,date", "03/04/2009", "set --date-order"},
    };
    const char *serial = line_serial(line_issue_on(PRODUCT, 1, "2009-03-01"), 0);
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        json_t *refusal =
            upload(ASSEMBLY "&result=pass", "%s\n%s,%s\n", files[i].header, serial, files[i].cells);
        CHECK_JSON(refusal, "{'code': 'unclear_file'}");
        CHECK_CONTAINS(test_text_at(refusal, "detail"), files[i].wanted);
    }
    CHECK_JSON(upload(ASSEMBLY "&map.result=B", "%s,NG\n", serial), "{'added': 1}");
    CHECK_JSON(api_ok("GET /trace/%s", serial), "{'failed': true}");
}

static void legacy_text_is_read_only_with_its_encoding(void)
{
    const char *serial = line_serial(line_issue_on(PRODUCT, 1, "2009-03-01"), 0);
    g_autofree char *text = g_strdup_printf("serial,result,station\n%s,OK,검사기1\n", serial);
    g_autofree char *bytes = g_convert(text, -1, "cp949", "utf-8", NULL, NULL, NULL);
    CHECK_CONTAINS(test_text_at(upload(ASSEMBLY, "%s", bytes), "import.errors.0.detail"),
                   "\"검사기1\" in cp949");
    CHECK_JSON(upload(ASSEMBLY "&encoding=cp949", "%s", bytes), "{'added': 1}");
    CHECK_JSON(last_event(serial), "{'station': '검사기1', 'data': {'result': 'pass'}}");
}

static void components_go_into_modules_and_lots_once(void)
{
    json_t *lot = line_issue_on(PRODUCT, 2, "2009-03-01");
    const char *a = line_serial(lot, 0);
    g_autofree char *file = g_strdup_printf("Module serial,Part,Lot,Serial\n%s,backlight,BL-7,U1\n", a);
    CHECK_JSON(upload("kind=components", "%s", file), "{'added': 1}");
    CHECK_JSON(upload("kind=components", "lot,part,component lot\n%s,cell,C-9\n", test_text_at(lot, "lot")),
               "{'added': 1}");
    CHECK_JSON(api_ok("GET /modules?component_lot=BL-7"), "{'total': 1}");
    CHECK_JSON(api_ok("GET /modules?component_lot=C-9"), "{'total': 2}");
    CHECK_JSON(upload("kind=components",
                      "%s%s,backlight,BL-7,U1\n%s,board,%s,\n,board,B-1,\n%s,board,1.2E+11,\n", file,
                      line_serial(lot, 1), a, test_text_at(lot, "lot"), a),
               "{'import': {'unchanged': 1, 'errors': [{'code': 'component_in_use'}, {'code': "
               "'invalid_component'}, {'code': 'empty_cell'}, {'code': 'damaged_cell'}]}}");

    api_ok("POST /repairs {'code': '%s', 'action': 'swap', 'components': [{'part': 'backlight', 'lot': "
           "'BL-8'}]}",
           a);
    json_t *repeat = upload("kind=components", "%s", file);
    CHECK_JSON(repeat, "{'added': 0, 'unchanged': 1}");
    CHECK(test_text_at(repeat, "warnings.0"), "the row was dropped silently");
    CHECK_JSON(api_ok("GET /modules?component_lot=BL-7"), "{'total': 0}");
}

static void a_component_is_judged_by_the_rows_above_it(void)
{
    json_t *lot = line_issue(PRODUCT, 3);
    const char *a = line_serial(lot, 0);
    const char *b = line_serial(lot, 1);
    const char *c = line_serial(lot, 2);
    const char *head = "serial,part,component lot,component serial";
    CHECK_JSON(upload("kind=components", "%s\n%s,board,,V1\n%s,board,,V1\n%s,cell,,%s\n%s,cell,,%s\n", head,
                      a, b, a, c, c, a),
               "{'import': {'errors': [{'row': 3, 'code': 'component_in_use'}, {'row': 5, 'code': "
               "'component_cycle'}]}}");
    api_ok("POST /holds {'match': {'component_lot': 'FOIL-2'}, 'reason': 'Bubbles'}");
    CHECK_JSON(upload("kind=components", "%s\n%s,foil,FOIL-2,\n%s,cell,,%s\n", head, c, a, c),
               "{'import': {'errors': [{'row': 3, 'code': 'held'}]}}");
    CHECK_JSON(upload("kind=components",
                      "%s\n%s,foil,FOIL-1,\n%s,tape,T-1,\n%s,foil,FOIL-2,\n%s,tape,T-1,\n%s,foil,foil 1,\n",
                      head, a, a, b, b, a),
               "{'added': 4, 'unchanged': 1}");
    CHECK_JSON(api_ok("GET /trace/%s", a), "{'held': false}");
    CHECK_JSON(api_ok("GET /trace/%s", b), "{'held': true}");
}

static void *send_blocked(void *serial)
{
    g_autofree char *file = g_strdup_printf("%s\n", (char *)serial);
    g_auto(Reply) reply = api_send(
        &(Request){.method = "POST", .path = "/imports?" ASSEMBLY "&result=pass&id=watched", .body = file});
    return GINT_TO_POINTER(reply.status);
}

static bool wait_for_state(const char *member, const char *wanted)
{
    for (int tries = 0; tries < 6000; tries++, g_usleep(10000)) {
        g_auto(Reply) reply = api("GET /imports/watched");
        if (g_strcmp0(test_text_at(reply.json, member), wanted) == 0)
            return true;
    }
    return false;
}

static void progress_shows_and_a_cut_import_leaves_nothing(void)
{
    const char *serial = line_serial(line_issue_on(PRODUCT, 1, "2009-03-01"), 0);
    gint64 events = upload_event_count();
    g_autoptr(Db) db = plant_db(plant());
    CHECK(db_run(db, "begin; select from lotmark.module for update", NULL), "cannot lock the modules");
    GThread *sender = g_thread_new("import", send_blocked, (void *)serial);
    CHECK(wait_for_state("phase", "checking"), "no progress shows");
    CHECK_JSON(api_ok("GET /imports/watched"), "{'state': 'running', 'rows': 1, 'rows_done': 0}");
    CHECK_JSON(upload(ASSEMBLY "&id=watched", "%s\n", serial), "{'code': 'import_id_used'}");

    CHECK(db_run(db,
                 "select pg_terminate_backend(pid, 60000) from pg_locks where locktype = 'advisory' and "
                 "classid::bigint << 32 | objid::bigint = lotmark_fn.import_lock_key('watched'); rollback",
                 NULL),
          "cannot cut it");
    CHECK_INT(GPOINTER_TO_INT(g_thread_join(sender)), 503);
    CHECK(wait_for_state("state", "interrupted"), "it still seems to run");
    CHECK_INT(upload_event_count(), events);
    CHECK_INT(GPOINTER_TO_INT(send_blocked((void *)serial)), 200);
    CHECK_JSON(api_ok("GET /imports?limit=1"), "{'items': [{'id': 'watched', 'state': 'done', 'added': 1}]}");
}

static void attempts_expire_with_their_bad_rows_and_done_imports_stay(void)
{
    upload(ASSEMBLY "&result=pass&id=old", "3209300009999\n");
    upload(ASSEMBLY "&id=kept", "serial\n");
    g_autoptr(Db) db = plant_db(plant());
    CHECK(db_run(db, "update lotmark.import set started_at = now() - interval '8 days'", NULL),
          "cannot age them");
    json_decref(db_call(db, "imports_expire", NULL, NULL));
    CHECK_REFUSED(404, "unknown_import", "GET /imports/old/errors");
    g_autofree char *left = db_query(db, "select count(*) from lotmark.import_error", NULL, NULL);
    CHECK_TEXT(left, "0");
    CHECK_JSON(api_ok("GET /imports/kept"), "{'state': 'done'}");
}

static void a_row_that_may_be_a_retest_is_not_dropped_silently(void)
{
    static const char *const files[] = {"serial,result\n%s,fail\n",
                                        "serial,result,date\n%s,fail,2009-03-15\n"};
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        const char *serial = line_serial(line_issue_on(PRODUCT, 1, "2009-03-01"), 0);
        g_autoptr(GString) file = g_string_new(files[i]);
        g_string_replace(file, "%s", serial, 1);
        CHECK_JSON(upload(ASSEMBLY, "%s", file->str), "{'added': 1}");
        CHECK_JSON(upload(ASSEMBLY, "%s", file->str), "{'unchanged': 1, 'warnings': []}");
        api_ok("POST /repairs {'code': '%s', 'action': 'x', 'at': '2009-03-15T10:00:00'}", serial);
        json_t *repeat = upload(ASSEMBLY, "%s", file->str);
        CHECK_JSON(repeat, "{'state': 'done', 'added': 0, 'unchanged': 1}");
        const char *warning = test_text_at(repeat, "warnings.0");
        CHECK(warning && strstr(warning, "Row 2") && strstr(warning, serial), "no warning names the row");

        g_autofree char *timed = g_strdup_printf("serial,result,time\n%s,fail,2009-03-15 11:00\n", serial);
        CHECK_JSON(upload(ASSEMBLY, "%s", timed), "{'added': 1}");
        api_ok("POST /repairs {'code': '%s', 'action': 'x'}", serial);
        CHECK_JSON(upload(ASSEMBLY, "%s", timed), "{'unchanged': 1, 'warnings': []}");
    }
}

static void a_modules_own_component_is_imported_whatever_its_lot_has(void)
{
    json_t *lot = line_issue_on(PRODUCT, 3, "2009-03-01");
    const char *id = test_text_at(lot, "lot");
    api_ok("POST /components {'code': '%s', 'components': [{'part': 'board', 'lot': 'PCB-5'}]}", id);
    CHECK_JSON(upload("kind=components", "serial,part,component lot\n%s,board,PCB-5\n", line_serial(lot, 0)),
               "{'added': 1}");
    g_auto(Reply) exported = api("GET /exports/components?lot=%s&format=csv", id);
    CHECK_JSON(upload("kind=components", "%s", exported.body->str), "{'added': 0, 'unchanged': 3}");
    api_ok("POST /components/remove {'code': '%s', 'part': 'board', 'reason': 'Wrong lot'}", id);
    CHECK_JSON(upload("kind=components", "serial,part,component lot\n%s,board,PCB-5\n", line_serial(lot, 1)),
               "{'added': 1}");
    CHECK_JSON(api_ok("GET /modules?component_lot=PCB-5"), "{'total': 2}");
}

static void a_row_that_holds_the_lot_loses_no_later_row(void)
{
    enum { COUNT = 30 };
    json_t *lot = line_issue(PRODUCT, COUNT);
    const char *id = test_text_at(lot, "lot");
    const char *run =
        test_text_at(api_ok("POST /reliability-runs {'lot':'%s','test':'shock','samples':['%s']}", id,
                            line_serial(lot, 0)),
                     "id");
    api_ok("POST /reliability-runs/%s/checks {}", run);
    api_ok("POST /reliability-runs/%s/start {'chamber':'table'}", run);
    g_autoptr(GString) rows = g_string_new("serial,event kind,step,result,defect\n");
    for (int i = 0; i < COUNT; i++)
        g_string_append_printf(rows, "%s,%s,assembly,fail,crack\n", line_serial(lot, i),
                               i ? "step" : "failed");
    CHECK_JSON(upload("kind=results", "%s", rows->str), "{'added': %d}", COUNT);
    CHECK_JSON(api_ok("GET /recall?lot=%s&defect=crack", id), "{'module_count': %d, 'held_count': %d}", COUNT,
               COUNT);
}

static void the_last_piece_of_a_reel_goes_to_the_earlier_row(void)
{
    json_t *lot = line_issue(PRODUCT, 2);
    const char *a = line_serial(lot, 0);
    const char *b = line_serial(lot, 1);
    api_ok("POST /scans {'code':'%s','step':'assembly'}", b);
    api_ok("PUT /stations/taping/materials/tape {'code':'TP-1','quantity':1}");
    CHECK_JSON(
        upload("kind=results",
               "serial,step,result,station\n%s,assembly,pass,\n%s,aging,pass,taping\n%s,aging,pass,taping\n",
               a, a, b),
        "{'import': {'errors': [{'serial': '%s', 'code': 'material_empty'}]}}", b);
}

const Test import_results_test[] = {
    SUITE(import_results),
    TEST(rows_are_scans_and_a_repeat_in_another_form_adds_nothing),
    TEST(points_come_from_numbered_columns),
    TEST(the_rules_of_a_scan_hold_for_each_row),
    TEST(no_column_that_could_fail_a_module_is_dropped),
    TEST(legacy_text_is_read_only_with_its_encoding),
    TEST(components_go_into_modules_and_lots_once),
    TEST(progress_shows_and_a_cut_import_leaves_nothing),
    TEST(attempts_expire_with_their_bad_rows_and_done_imports_stay),
    TEST(a_row_that_may_be_a_retest_is_not_dropped_silently),
    TEST(a_modules_own_component_is_imported_whatever_its_lot_has),
    TEST(a_row_that_holds_the_lot_loses_no_later_row),
    TEST(the_last_piece_of_a_reel_goes_to_the_earlier_row),
    TEST(a_component_is_judged_by_the_rows_above_it),
    {0},
};
