/* An import beside a working line. To keep an import running, a test locks the table of its progress. */
#include "tests/support/upload.h"

#define PRODUCT "LC320WUD-SBA1"
#define ASSEMBLY "kind=results&step=assembly&result=pass"

typedef struct {
    char *path, *file;
    Db *blocker;
    GThread *thread;
    Reply reply;
} Running;

static void *send_import(void *data)
{
    Running *import = data;
    import->reply = api_send(&(Request){.method = "POST", .path = import->path, .body = import->file});
    return NULL;
}

static void wait_for(Db *db, const char *condition)
{
    for (int tries = 0; tries < 6000; tries++, g_usleep(10000)) {
        g_autofree char *met = db_query(db, condition, NULL, NULL);
        if (g_strcmp0(met, "t") == 0)
            return;
    }
    CHECK(false, "never true: %s", condition);
}

/* Starts an import, and stops it after its last row: first at its first event, and then at its record. */
static Running *start_import(const char *query, const char *file)
{
    Running *import = g_new(Running, 1);
    *import = (Running){.path = g_strconcat("/imports?name=log.csv&", query, NULL),
                        .file = g_strdup(file),
                        .blocker = plant_db(plant())};
    g_autoptr(Db) gate = plant_db(plant());
    CHECK(db_run(gate, "begin; lock lotmark.event in share mode", NULL), "cannot lock the events");
    import->thread = g_thread_new("import", send_import, import);
    wait_for(import->blocker,
             "select count(*) > 0 from pg_locks where relation = 'lotmark.event'::regclass and not granted");
    CHECK(db_run(import->blocker, "begin; lock lotmark.import in share mode", NULL) &&
              db_run(gate, "commit", NULL),
          "cannot lock the imports");
    wait_for(gate,
             "select count(*) > 0 from pg_locks where relation = 'lotmark.import'::regclass and not granted");
    return import;
}

static void end_import(Running *import, const char *wanted)
{
    db_free(import->blocker);
    g_thread_join(import->thread);
    CHECK_JSON(import->reply.json, "%s", wanted);
    reply_clear(&import->reply);
    g_free(import->path);
    g_free(import->file);
    g_free(import);
}

/* Applies rows as a dry run does, and gives the real tables in which it has locked or changed a row that was
 * there. */
static char *rehearse(const char *const *functions, json_t *rows, json_t **outcome)
{
    g_autoptr(Db) db = plant_db(plant());
    g_autoptr(Db) other = plant_db(plant());
    g_autoptr(GError) error = NULL;
    CHECK(db_run(db, "begin", NULL), "cannot begin");
    json_decref(db_call(db, "rehearsal_begin", NULL, &error));
    json_decref(error ? NULL : db_callf(db, "rehearsal_cover", &error, "{sO}", "rows", rows));
    for (; !error && *functions; functions++) {
        json_decref(*outcome);
        *outcome = db_callf(db, *functions, &error, "{sO s{ss sb}}", "rows", rows, "options", "close", "end",
                            "after_errors", false);
    }
    CHECK(!error, "%s", error ? error->message : "");
    g_autofree char *gates = db_query(db,
                                      "select count(*) from pg_locks where locktype = 'advisory' and classid "
                                      "<> 9101 and pid = pg_backend_pid()",
                                      NULL, NULL);
    CHECK_TEXT(gates, "0");
    g_autofree char *own = db_query(db, "select pg_current_xact_id()::xid", NULL, NULL);
    return db_query(
        other,
        "select string_agg(tablename, ' ') from pg_tables where schemaname = 'lotmark' and query_to_xml("
        "format('select from lotmark.%I where xmax::text = %L', tablename, $1::text), false, true, "
        "'')::text ~ '<row'",
        own, NULL);
}

static void check_rehearsal(const char *const *functions, json_t *rows, const char *may_lock,
                            const char *wanted)
{
    json_auto_t *outcome = NULL;
    g_autofree char *locked = rehearse(functions, rows, &outcome);
    CHECK_TEXT(locked, may_lock);
    CHECK_JSON(outcome, "%s", wanted);
    json_decref(rows);
}

static void the_rules_lock_no_real_row_in_a_dry_run(void)
{
    json_t *lot = line_issue(PRODUCT, 2);
    json_t *finished = line_issue(PRODUCT, 3);
    line_pass_route(finished);
    const char *box = line_open("box", PRODUCT, 3);
    api_ok("POST /containers/%s/items {'code': '%s'}", box, line_serial(finished, 0));
    api_ok("PUT /settings/gs1 {'company_prefix': '0614141'}");
    line_open("pallet", PRODUCT, 2);
    api_ok("PUT /stations/feeder/materials/tape {'code': 'T-1', 'quantity': 1}");
    api_ok("POST /holds {'match': {'component_lot': 'BAD-1'}, 'reason': 'Cracks'}");

    check_rehearsal((const char *[]){"import_results", NULL},
                    test_json("[{'code': '%s', 'step': 'assembly', 'station': 'feeder'}, {'code': '%s', "
                              "'step': 'assembly', "
                              "'station': 'feeder'}, {'code': '%s', 'step': 'aging', 'result': 'fail'}]",
                              line_serial(lot, 0), line_serial(lot, 1), line_serial(finished, 0)),
                    "", "{'added': 2, 'errors': [{'code': 'material_empty'}]}");
    check_rehearsal(
        (const char *[]){"import_components", NULL},
        test_json(
            "[{'lot': '%s', 'part': 'cell', 'component': {'part': 'cell', 'lot': 'BAD-1'}}, {'serial': '%s', "
            "'part': 'panel', 'component': {'part': 'panel', 'serial': '%s'}}]",
            test_text_at(lot, "lot"), line_serial(lot, 0), line_serial(finished, 2)),
        "lot", "{'added': 2}");
    check_rehearsal((const char *[]){"import_modules_into_boxes", "import_boxes_onto_pallets", NULL},
                    test_json("[{'serial': '%s', 'box': '%s', 'pallet': 'NEW1', 'listed': true}]",
                              line_serial(finished, 1), box),
                    "", "{'added': 1}");
}

static void a_dry_run_finds_what_the_import_finds(void)
{
    json_t *lot = line_issue(PRODUCT, 5);
    line_pass_route(lot);
    const char *box = line_open("box", PRODUCT, 2);
    api_ok("POST /containers/%s/items {'code': '%s'}", box, line_serial(lot, 0));
    api_ok("POST /holds {'match': {'serial': '%s'}, 'reason': 'dent'}", line_serial(lot, 0));
    g_autofree char *file =
        g_strdup_printf("serial,box,pallet\n%s,%s,Q1\n%s,%s,Q1\n%s,N1,\n%s,N2,\n", line_serial(lot, 1), box,
                        line_serial(lot, 2), box, line_serial(lot, 3), line_serial(lot, 3));
    json_t *dry = test_at(upload("kind=packing&dry_run=true", "%s", file), "import.errors");
    CHECK_JSON(dry, "[{'row': 2, 'code': 'held'}, {'row': 3}, {'row': 5, 'code': 'already_packed'}]");
    CHECK(json_equal(dry, test_at(upload("kind=packing", "%s", file), "import.errors")),
          "the import finds other faults");
}

static void a_dry_run_neither_stops_a_scan_nor_waits_for_one(void)
{
    json_t *lot = line_issue(PRODUCT, 2);
    Running *import = start_import(ASSEMBLY "&dry_run=true", line_serial(lot, 0));
    api_ok("POST /scans {'code': '%s', 'step': 'assembly'}", line_serial(lot, 0));
    end_import(import, "{'state': 'checked', 'added': 1}");

    g_autoptr(Db) db = plant_db(plant());
    CHECK(db_run(db, "begin; select from lotmark.module for update", NULL), "cannot lock the modules");
    CHECK_JSON(upload(ASSEMBLY "&dry_run=true", "%s", line_serial(lot, 1)),
               "{'state': 'checked', 'added': 1}");
}

typedef struct {
    const char *serial, *box;
    int told;
} Crowd;

static void scan_or_pack(int index, void *user)
{
    Crowd *crowd = user;
    g_auto(Reply) reply = index % 2
                              ? api("POST /scans {'code': '%s', 'step': 'aging'}", crowd->serial)
                              : api("POST /containers/%s/items {'code': '%s'}", crowd->box, crowd->serial);
    if (reply.status == 503 && strstr(reply.body->str, "import_running") &&
        strstr(reply.body->str, "the import of log.csv by admin"))
        g_atomic_int_inc(&crowd->told);
}

/* More requests than their lanes have connections. None of them may keep one until the import ends. */
static void scans_that_wait_for_an_import_say_so_and_give_way(void)
{
    enum { REQUESTS = 20 };
    json_t *lot = line_issue(PRODUCT, 2);
    Crowd crowd = {.serial = line_serial(lot, 0), .box = line_open("box", PRODUCT, 2)};
    Running *import = start_import(ASSEMBLY, crowd.serial);
    run_together(REQUESTS, scan_or_pack, &crowd);
    CHECK_INT(crowd.told, REQUESTS);

    g_auto(TestRun) begun =
        test_run(NULL,
                 "cd %s || exit; ( (echo %s; timeout 60 sh -c 'until grep -qs WAITING err; do sleep 0.1; "
                 "done'; echo %s) | "
                 "lotmark scan --step assembly --result fail >out 2>err; echo $? >status) >/dev/null 2>&1 &"
                 "timeout 60 sh -c 'until test -s out; do sleep 0.1; done'; cat err out",
                 test_folder(), crowd.serial, line_serial(lot, 1));
    g_autofree char *waiting =
        g_strdup_printf("WAITING  %s  This waits for the import of log.csv", crowd.serial);
    g_autofree char *overtaken = g_strdup_printf("yet.\nFAILED   %s", line_serial(lot, 1));
    CHECK_CONTAINS(begun.out, waiting);
    CHECK_CONTAINS(begun.out, overtaken);
    end_import(import, "{'state': 'done', 'added': 1}");
    g_auto(TestRun) ended =
        test_run(NULL, "cd %s && timeout 60 sh -c 'until test -s status; do sleep 0.1; done'; cat status",
                 test_folder());
    CHECK_TEXT(ended.out, "0\n");
    CHECK_JSON(api_ok("GET /trace/%s", crowd.serial), "{'failed': true}");
}

const Test import_line_test[] = {
    SUITE(import_line),
    TEST(the_rules_lock_no_real_row_in_a_dry_run),
    TEST(a_dry_run_finds_what_the_import_finds),
    TEST(a_dry_run_neither_stops_a_scan_nor_waits_for_one),
    TEST(scans_that_wait_for_an_import_say_so_and_give_way),
    {0},
};
