/* Printers, jobs, reprints and their commands. */
#include "tests/support/print_shop.h"

static void a_fresh_install_prints_to_a_folder(void)
{
    json_t *lot = line_issue(SHOP_PRODUCT, 3);
    g_auto(TestRun) run = test_run(NULL, "lotmark print --lot %s --wait", test_text_at(lot, "lot"));
    CHECK_INT(run.status, 0);
    CHECK_CONTAINS(run.out, "3 confirmed");
    g_auto(TestRun) read =
        test_run(NULL,
                 "cd %s/printed/labels && for file in *.pdf; do pdftoppm -r 300 -png $file ../page && "
                 "zbarimg -q --nodbus --raw -Sdisable -Scode128.enable ../page*.png; done",
                 plant()->data_dir);
    g_autofree char *serials =
        g_strdup_printf("%s\n%s\n%s\n", line_serial(lot, 0), line_serial(lot, 1), line_serial(lot, 2));
    CHECK_TEXT(read.out, serials);

    g_auto(TestRun) test =
        test_run(NULL, "lotmark printer test folder --wait && lotmark printer list && lotmark job list");
    CHECK_INT(test.status, 0);
    CHECK_CONTAINS(test.out, "Ready");
}

static void a_terminal_gets_a_progress_bar(void)
{
    g_auto(TestRun) run = test_run("", "script -qec 'lotmark print --lot %s --wait' /dev/null",
                                   test_text_at(line_issue(SHOP_PRODUCT, 2), "lot"));
    CHECK_CONTAINS(run.out, "[                        ] 0 of 2");
    CHECK_CONTAINS(run.out, "[########################] 2 of 2");
}

static void sheets_are_filled(void)
{
    api_ok("PUT /printers/office {'uri':'folder:office','language':'pdf','dpi':300,'sheet':'a4'}");
    CHECK_JSON(shop_await_job(shop_print_lot("office", line_issue(SHOP_PRODUCT, 7))), "{'state':'done'}");
    g_auto(TestRun) run =
        test_run(NULL, "cd %s/printed/office && ls | wc -l && pdfinfo *.pdf", plant()->data_dir);
    CHECK(g_str_has_prefix(run.out, "1\n"), "not one file: %s", run.out);
    CHECK_CONTAINS(run.out, "(A4)");
}

static void bad_printers_and_jobs_are_refused(void)
{
    json_t *lot = line_issue(SHOP_PRODUCT, 2);
    const char *serial = line_serial(lot, 0);
    CHECK_REFUSED(422, "invalid_printer", "PUT /printers/bad {'uri':'file:///tmp/labels'}");
    CHECK_REFUSED(422, "invalid_printer", "PUT /printers/bad {'uri':'folder:x','darkness':31}");
    CHECK_REFUSED(404, "unknown_printer", "POST /print-jobs {'printer':'bad','codes':['%s']}", serial);
    CHECK_REFUSED(422, "invalid_request", "POST /print-jobs {'printer':'folder'}");
    CHECK_REFUSED(404, "unknown_code", "POST /print-jobs {'printer':'folder','codes':['%s','NOSUCH']}",
                  serial);
    CHECK_REFUSED(409, "wrong_kind", "POST /print-jobs {'printer':'folder','codes':['%s']}",
                  test_text_at(lot, "lot"));
    CHECK_REFUSED(422, "code_repeated", "POST /print-jobs {'printer':'folder','codes':['%s',' %s']}", serial,
                  serial);
    CHECK_REFUSED(404, "unknown_template",
                  "POST /print-jobs {'printer':'folder','codes':['%s'],'template':'no'}", serial);
    CHECK_REFUSED(404, "unknown_print_job", "GET /print-jobs/999999");

    api_ok("PUT /printers/askew {'uri':'folder:askew','offset_x_mm':-20}");
    json_t *misfit =
        CHECK_REFUSED(422, "label_does_not_fit", "POST /print-jobs {'printer':'askew','lot':'%s'}",
                      test_text_at(lot, "lot"));
    CHECK_CONTAINS(test_text_at(misfit, "detail"), serial);
    CHECK_INT(json_array_size(test_at(api_ok("GET /trace/%s", serial), "labels")), 0);
}

static void a_reprint_needs_a_reason_and_stands_in_the_history(void)
{
    json_t *lot = line_issue(SHOP_PRODUCT, 3);
    const char *id = test_text_at(lot, "lot");
    const char *serial = line_serial(lot, 1);
    shop_await_job(shop_number(api_ok("POST /print-jobs {'printer':'folder','codes':['%s']}", serial), "id"));
    CHECK_JSON(CHECK_REFUSED(409, "reason_required", "POST /print-jobs {'printer':'folder','lot':'%s'}", id),
               "{'serial':'%s'}", serial);
    CHECK_JSON(api_ok("POST /print-jobs {'printer':'folder','lot':'%s','skip_printed':true}", id),
               "{'total':2}");
    CHECK_REFUSED(409, "nothing_to_print",
                  "POST /print-jobs {'printer':'folder','lot':'%s','skip_printed':true}", id);

    g_auto(TestRun) run = test_run(NULL, "lotmark print %s --reason 'Label torn' --wait", serial);
    CHECK_INT(run.status, 0);
    json_t *trace = api_ok("GET /trace/%s", serial);
    CHECK_JSON(test_at(trace, "events.-1"),
               "{'kind':'reprint','data':{'reason':'Label torn','printer':'folder'}}");
    CHECK_JSON(test_at(trace, "labels"),
               "[{'reprint':false,'state':'confirmed','template':'module','template_version':1},"
               "{'reprint':true,'reason':'Label torn'}]");
}

typedef struct {
    const char *lot;
    int statuses[8];
} Race;

static void print_the_lot(int index, void *user)
{
    Race *race = user;
    g_auto(Reply) reply = api("POST /print-jobs {'printer':'folder','lot':'%s'}", race->lot);
    race->statuses[index] = reply.status;
}

static void of_racing_first_prints_one_wins(void)
{
    Race race = {.lot = test_text_at(line_issue(SHOP_PRODUCT, 5), "lot")};
    run_together(G_N_ELEMENTS(race.statuses), print_the_lot, &race);
    int counts[2] = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(race.statuses); i++) {
        counts[0] += race.statuses[i] == 201;
        counts[1] += race.statuses[i] == 409;
    }
    CHECK_INT(counts[0], 1);
    CHECK_INT(counts[1], 7);
}

static void a_job_waits_for_its_printer_and_keeps_its_template_version(void)
{
    api_ok("PUT /printers/late {'uri':'folder://%s/late','language':'zpl'}", test_folder());
    json_t *lot = line_issue(SHOP_PRODUCT, 2);
    json_t *template = test_at(api_ok("GET /templates/module"), "definition");
    g_autofree char *first = json_dumps(template, 0);
    g_auto(Reply) saved = api_send(&(Request){.method = "PUT", .path = "/templates/own", .body = first});
    int job = shop_number(
        api_ok("POST /print-jobs {'printer':'late','lot':'%s','template':'own'}", test_text_at(lot, "lot")),
        "id");
    json_object_set_new(template, "description", json_string("Changed"));
    g_autofree char *second = json_dumps(template, 0);
    g_auto(Reply) changed = api_send(&(Request){.method = "PUT", .path = "/templates/own", .body = second});
    CHECK_JSON(changed.json, "{'version':2}");

    CHECK_JSON(shop_await("printer_status.reasons", "['offline']", "/print-jobs/%d", job),
               "{'state':'queued'}");
    CHECK_REFUSED(409, "printer_in_use", "DELETE /printers/late");
    g_auto(TestRun) run = test_run(NULL, "mkdir %s/late && lotmark job show %d --wait", test_folder(), job);
    CHECK_INT(run.status, 0);
    CHECK_JSON(api_ok("GET /print-labels?job=%d&limit=1&after=%d.1", job, job),
               "{'items':[{'position':2,'template':'own','template_version':1}],'next':null}");
}

static void a_label_that_no_longer_fits_fails_and_can_be_printed_anew(void)
{
    api_ok("PUT /printers/moved {'uri':'folder://%s/absent'}", test_folder());
    json_t *lot = line_issue(SHOP_PRODUCT, 2);
    int job = shop_print_lot("moved", lot);
    api_ok("PUT /printers/moved {'uri':'folder:moved','offset_x_mm':-20}");
    CHECK_JSON(shop_await_job(job), "{'state':'failed','counts':{'failed':2}}");
    CHECK_CONTAINS(test_text_at(api_ok("GET /print-labels?job=%d", job), "items.0.note"), "cannot be made");
    CHECK_JSON(shop_await_job(shop_print_lot("folder", lot)), "{'state':'done'}");
}

static void cancelling_leaves_what_the_printer_holds_to_a_person(void)
{
    g_autoptr(ScriptedPrinter) printer = shop_printer("short", (PrinterScript){.paper_for = 7}, "");
    json_t *lot = line_issue(SHOP_PRODUCT, 30);
    int job = shop_print_lot("short", lot);
    shop_await("printer_status.message", "'Paper out'", "/print-jobs/%d", job);

    /* A stuck printer delays no scan, and the scan settles that label. */
    api_ok("POST /scans {'code':'%s','step':'%s'}", line_serial(lot, 5), test_text_at(lot, "route.0"));
    shop_await("counts.verified", "1", "/print-jobs/%d", job);

    g_auto(TestRun) run = test_run(NULL, "lotmark job cancel %d && lotmark job show %d --wait", job, job);
    CHECK_INT(run.status, 1);
    CHECK_CONTAINS(run.err, "waiting for the printer. Paper out.");
    CHECK_CONTAINS(run.err, "lotmark job resolve");
    CHECK_JSON(shop_await_job(job),
               "{'state':'in_doubt','counts':{'confirmed':5,'verified':1,'unknown':4,'cancelled':20}}");
    CHECK_JSON(api_ok("GET /printers/short"), "{'queued':0,'unknown':4}");
    CHECK_REFUSED(409, "print_job_finished", "POST /print-jobs/%d/cancel", job);
    CHECK_REFUSED(409, "reason_required", "POST /print-jobs {'printer':'folder','codes':['%s']}",
                  line_serial(lot, 8));
    CHECK_REFUSED(409, "label_not_unknown",
                  "POST /print-jobs/%d/resolve {'outcome':'print_again','positions':[7,1]}", job);

    g_auto(TestRun) resolved =
        test_run(NULL,
                 "lotmark job labels --state unknown && lotmark job resolve %d printed 7 && "
                 "lotmark job resolve %d cancel --reason 'Printer switched off'",
                 job, job);
    CHECK_CONTAINS(resolved.out, line_serial(lot, 9));
    CHECK_JSON(shop_await_job(job),
               "{'state':'cancelled','counts':{'confirmed':6,'unknown':0,'cancelled':23}}");
    CHECK_JSON(test_at(api_ok("GET /trace/%s", line_serial(lot, 8)), "events.-1"),
               "{'kind':'label_resolved','data':{'outcome':'cancel','reason':'Printer switched off'}}");
    api_ok("DELETE /printers/short");
}

static void a_zebra_that_is_silent_without_paper_is_waited_for(void)
{
    ScriptedPrinter *known = shop_printer("known", (PrinterScript){.mute_on_fault = true}, "");
    shop_await("status.confirms", "true", "/printers/known");
    ScriptedPrinter *printers[] = {
        known, scripted_printer_new((PrinterScript){.mute_on_fault = true, .tells_errors = true}),
        scripted_printer_new((PrinterScript){.mute_on_fault = true})};
    const struct {
        const char *name, *settings, *reason;
    } cases[] = {{"known", "'darkness':20", "'no_answer'"},
                 {"new", "'darkness':20", "'paper_out'"},
                 {"expected", "'expect_status':true", "'no_answer'"}};
    int jobs[G_N_ELEMENTS(cases)];
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        scripted_printer_take_paper(printers[i]);
        api_ok("PUT /printers/%s {'uri':'%s',%s}", cases[i].name, scripted_printer_uri(printers[i]),
               cases[i].settings);
        jobs[i] = shop_print_lot(cases[i].name, line_issue(SHOP_PRODUCT, 2));
    }
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        CHECK_JSON(shop_await("printer_status.reasons.0", cases[i].reason, "/print-jobs/%d", jobs[i]),
                   "{'state':'queued'}");
        scripted_printer_load_paper(printers[i]);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        CHECK_JSON(shop_await_job(jobs[i]), "{'counts':{'confirmed':2}}");
        CHECK_INT(scripted_printer_count(printers[i]), 2);
        api_ok("DELETE /printers/%s", cases[i].name);
        scripted_printer_free(printers[i]);
    }
}

static void a_scrapped_module_gets_no_label(void)
{
    api_ok("PUT /printers/slow {'uri':'folder://%s/slow'}", test_folder());
    json_t *lot = line_issue(SHOP_PRODUCT, 4);
    const char *id = test_text_at(lot, "lot");
    const char *scrapped = line_serial(lot, 0);
    api_ok("POST /scraps {'code':'%s','reason':'Cracked'}", scrapped);
    CHECK_REFUSED(409, "scrapped", "POST /print-jobs {'printer':'folder','codes':['%s']}", scrapped);
    CHECK_REFUSED(409, "scrapped", "GET /labels/%s", scrapped);
    CHECK_REFUSED(409, "scrapped", "GET /labels/%s?limit=1", id);
    g_auto(TestRun) download = test_run(NULL, "lotmark label get %s --format zpl -o - | grep -c XA$", id);
    CHECK_TEXT(download.out, "3\n");

    json_t *job = api_ok("POST /print-jobs {'printer':'slow','lot':'%s'}", id);
    CHECK_JSON(job, "{'total':3,'warnings':['The job leaves out 1 scrapped module.']}");
    api_ok("POST /scraps {'code':'%s','reason':'Cracked'}", line_serial(lot, 2));
    g_auto(TestRun) ready = test_run(NULL, "mkdir %s/slow", test_folder());
    shop_await_job(shop_number(job, "id"));
    CHECK_JSON(api_ok("GET /print-labels?job=%d", shop_number(job, "id")),
               "{'items':[{'state':'confirmed'},{'state':'cancelled'},{'state':'confirmed'}]}");
}

static void only_a_later_scan_verifies_a_label(void)
{
    json_t *lot = line_issue(SHOP_PRODUCT, 3);
    const char *step = test_text_at(lot, "route.0");
    api_ok("POST /scans {'code':'%s','step':'%s'}", line_serial(lot, 0), step);
    int job = shop_print_lot("folder", lot);
    shop_await_job(job);
    api_ok("POST /scans {'code':'%s','step':'%s','result':'fail'}", line_serial(lot, 1), step);
    shop_await("counts.verified", "1", "/print-jobs/%d", job);
    CHECK_JSON(api_ok("GET /print-labels?job=%d", job),
               "{'items':[{'state':'confirmed'},{'state':'verified'},{'state':'confirmed'}]}");
}

static void a_scan_that_commits_late_verifies_its_label(void)
{
    static const char scan[] = "select scan_take(jsonb_build_object('code', $1::text, 'step', 'assembly'))";
    json_t *lot = line_issue(SHOP_PRODUCT, 2);
    int job = shop_print_lot("folder", lot);
    shop_await_job(job);
    /* The late one has the newer transaction and the older event. */
    g_autoptr(Db) early = plant_db(plant());
    g_autoptr(Db) late = plant_db(plant());
    db_run(early, "begin; select pg_current_xact_id()", NULL);
    db_run(late, "begin", NULL);
    g_free(db_query(late, scan, line_serial(lot, 0), NULL));
    g_free(db_query(early, scan, line_serial(lot, 1), NULL));
    db_run(early, "commit", NULL);
    CHECK(db_run(early, "select print_verify(print_verify('{}'))", NULL), "cannot verify");
    db_run(late, "commit", NULL);
    shop_await("counts.verified", "2", "/print-jobs/%d", job);
}

static void a_first_job_does_not_read_all_labels_for_each_module(void)
{
    json_t *lot = line_issue(SHOP_PRODUCT, 200);
    g_autoptr(Db) db = plant_db(plant());
    CHECK(db_run(db, "vacuum analyze print_label", NULL) && db_run(db, "begin", NULL), "no transaction");
    json_auto_t *job =
        db_callf(db, "print_job_open", NULL, "{ss ss}", "printer", "folder", "lot", test_text_at(lot, "lot"));
    CHECK(job != NULL, "no job");
    g_autofree char *few =
        db_query(db, "select pg_stat_get_xact_numscans('print_label'::regclass) < 200", NULL, NULL);
    CHECK_TEXT(few, "t");
}

const Test printing_test[] = {
    SUITE(printing),
    TEST(a_first_job_does_not_read_all_labels_for_each_module),
    TEST(a_fresh_install_prints_to_a_folder),
    TEST(a_terminal_gets_a_progress_bar),
    TEST(sheets_are_filled),
    TEST(bad_printers_and_jobs_are_refused),
    TEST(a_reprint_needs_a_reason_and_stands_in_the_history),
    TEST(of_racing_first_prints_one_wins),
    TEST(a_job_waits_for_its_printer_and_keeps_its_template_version),
    TEST(a_label_that_no_longer_fits_fails_and_can_be_printed_anew),
    TEST(cancelling_leaves_what_the_printer_holds_to_a_person),
    TEST(a_zebra_that_is_silent_without_paper_is_waited_for),
    TEST(a_scrapped_module_gets_no_label),
    TEST(only_a_later_scan_verifies_a_label),
    TEST(a_scan_that_commits_late_verifies_its_label),
    {0},
};
