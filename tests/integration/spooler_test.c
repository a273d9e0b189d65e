/* Printing through Debian's cupsd and cups-lpd. */
#include <signal.h>

#include "tests/support/cups.h"
#include "tests/support/print_shop.h"

/* A batch of 8 MB, so that the queue is still writing when the printer resets the connection. */
#define BULKY ",'dpi':600,'encoding':'plain-hex','batch_size':20"

/* Puts a queue of the same name on record as a printer. */
static ScriptedPrinter *behind_queue(const char *name, bool lpd, PrinterScript script, const char *options,
                                     const char *settings)
{
    script.silent = true;
    ScriptedPrinter *printer = scripted_printer_new(script);
    cups_add_queue(name, printer, options);
    api_ok("PUT /printers/%s {'uri':'%s%s'%s}", name, lpd ? cups_lpd(name) : cups_ipp(name),
           lpd ? "" : CUPS_RAW, settings);
    return printer;
}

static void await_queue(const char *name, bool empty)
{
    cups_run("for _ in {1..600}; do [[ %s $(lpstat -o %s) ]] && exit; sleep 0.05; done; false",
             empty ? "-z" : "-n", name);
}

static void check_each_once(ScriptedPrinter *printer, const char *name, json_t *lot)
{
    g_autofree int *copies = shop_count_copies(printer, name, lot);
    for (size_t position = 0; position <= json_array_size(test_at(lot, "serials")); position++)
        CHECK(copies[position] == (position > 0), "%s: label %zu came out %d times", name, position,
              copies[position]);
}

static void a_queue_whose_printer_has_no_paper_confirms_nothing(void)
{
    for (int lpd = 0; lpd < 2; lpd++) {
        const char *name = lpd ? "empty-lpd" : "empty";
        g_autoptr(ScriptedPrinter) printer = behind_queue(name, lpd, (PrinterScript){0}, "", "");
        scripted_printer_take_paper(printer);
        json_t *lot = line_issue(SHOP_PRODUCT, 2);
        CHECK_JSON(shop_await_job(shop_print_lot(name, lot)),
                   "{'counts':{'sent':2,'confirmed':0},'printer_status':{'confirms':false}}");
        CHECK_INT(scripted_printer_count(printer), 0);
        scripted_printer_load_paper(printer);
        check_each_once(printer, name, lot);
    }
}

static void a_job_that_the_queue_would_send_again_is_stopped(void)
{
    const struct {
        const char *name, *options;
        bool lpd, may_double;
    } cases[] = {
        {.name = "retry", .options = ""},
        {.name = "abort", .options = "-o printer-error-policy=abort-job"},
        {.name = "stop", .options = "-o printer-error-policy=stop-printer"},
        {.name = "at-once", .options = "-o printer-error-policy=retry-current-job", .may_double = true},
        {.name = "retry-lpd", .options = "", .lpd = true},
    };
    json_t *lot = line_issue(SHOP_PRODUCT, 20);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const char *name = cases[i].name;
        g_autoptr(ScriptedPrinter) printer =
            behind_queue(name, cases[i].lpd, (PrinterScript){.cut_every = 3}, cases[i].options, BULKY);
        json_t *job = api_ok("POST /print-jobs {'printer':'%s','lot':'%s','reason':'Next case'}", name,
                             test_text_at(lot, "lot"));
        CHECK_JSON(shop_await_job(shop_number(job, "id")), "{'printer':'%s','counts':{'unknown':20}}", name);
        await_queue(name, true);
        CHECK(cases[i].may_double || scripted_printer_count(printer) == 2, "%s: %d labels came out", name,
              scripted_printer_count(printer));
        api_ok("DELETE /printers/%s", name);
    }
}

static void cancel_job(int job)
{
    api_ok("POST /print-jobs/%d/cancel", job);
}

static void kill_server(G_GNUC_UNUSED int job)
{
    plant_stop(plant(), SIGKILL);
    plant_restart(plant(), NULL);
}

/* The queue holds new jobs, as when its printer is busy with another's. */
static void print_again_after(const char *name, bool lpd, void (*blow)(int job))
{
    g_autoptr(ScriptedPrinter) printer = behind_queue(name, lpd, (PrinterScript){0}, "", "");
    cups_run(lpd ? "cupsdisable %s" : "cupsdisable --hold %s", name);
    json_t *lot = line_issue(SHOP_PRODUCT, 3);
    int job = shop_print_lot(name, lot);
    await_queue(name, false);
    blow(job);
    CHECK_JSON(shop_await_job(job), "{'counts':{'unknown':3}}");
    await_queue(name, true);
    cups_run(lpd ? "cupsenable %s" : "cupsenable --release %s", name);
    api_ok("POST /print-jobs/%d/resolve {'outcome':'print_again'}", job);
    CHECK_JSON(shop_await_job(job), "{'counts':{'sent':3}}");
    check_each_once(printer, name, lot);
}

static void unknown_labels_are_taken_out_of_the_queue(void)
{
    print_again_after("cancelled", false, cancel_job);
    print_again_after("cancelled-lpd", true, cancel_job);
    print_again_after("crashed", false, kill_server);
}

static const char *first_note(const char *printer)
{
    int job = shop_number(api_ok("POST /printers/%s/test", printer), "id");
    shop_await_job(job);
    return test_text_at(api_ok("GET /print-labels?job=%d", job), "items.0.note");
}

static void trouble_is_told_in_words(void)
{
    g_autoptr(ScriptedPrinter) printer = behind_queue("words", false, (PrinterScript){0}, "", "");
    const char *cases[][2] = {{"media-empty-warning", "'Paper out'"}, {"offline-report", "'Offline'"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        cups_run("ipptool -t -d reason=%s %s tests/support/set-reason.test", cases[i][0], cups_ipp("words"));
        api_ok("PUT /printers/words {'uri':'%s'}", cups_ipp("words"));
        CHECK_JSON(shop_await("status.message", cases[i][1], "/printers/words"),
                   "{'status':{'ready':false}}");
    }
    CHECK_CONTAINS(first_note("words"), "add ?format=application/vnd.cups-raw");
    api_ok("PUT /printers/words {'uri':'%s'}", cups_lpd("misspelt"));
    CHECK_CONTAINS(first_note("words"), "the queue misspelt refuses the job");
}

static void a_queue_with_a_password_prints_and_the_password_is_never_shown(void)
{
    g_autoptr(ScriptedPrinter) printer =
        behind_queue("private", false, (PrinterScript){0}, "-o printer-op-policy=private", "");
    CHECK_CONTAINS(first_note("private"), "set user and password");
    api_ok("PUT /printers/private {'uri':'%s" CUPS_RAW "','user':'lee','password':'wrong'}",
           cups_ipp("private"));
    CHECK_CONTAINS(first_note("private"), "does not accept this user and password");

    g_auto(TestRun) run = test_run("top secret\n",
                                   "put='lotmark printer put private %s" CUPS_RAW
                                   " --user lee' && $put --password --json && $put --dpi 300 && "
                                   "lotmark printer test private --wait && lotmark printer list --json && "
                                   "lotmark audit --json && cat %s",
                                   cups_ipp("private"), plant()->log);
    CHECK(run.status == 0, "%s", run.err);
    CHECK(!strstr(run.out, "top secret"), "the password is shown");
    CHECK_INT(scripted_printer_count(printer), 1);
    CHECK_JSON(api_ok("PUT /printers/private {'uri':'%s','user':'lee'}", cups_ipp("words")),
               "{'has_password':false}");
}

/* CUPS's driver for Zebra draws the PDF, and states the size of what it has drawn. */
static void a_pdf_keeps_its_size_and_direction(void)
{
    g_autoptr(ScriptedPrinter) printer = scripted_printer_new((PrinterScript){.silent = true});
    cups_add_queue("driver", printer, "-m drv:///sample.drv/zebra.ppd");
    api_ok("PUT /printers/driver {'uri':'%s','language':'pdf'}", cups_ipp("driver"));
    CHECK_JSON(shop_await_job(shop_print_lot("driver", line_issue(SHOP_PRODUCT, 1))),
               "{'counts':{'sent':1}}");
    g_auto(GStrv) labels = scripted_printer_labels(printer);
    CHECK(labels[0] && g_regex_match_simple("\\^PW62[34]\n", labels[0], 0, 0), "it is not 78 mm wide: %s",
          labels[0]);
}

const Test spooler_test[] = {
    SUITE(spooler),
    TEST(a_queue_whose_printer_has_no_paper_confirms_nothing),
    TEST(a_job_that_the_queue_would_send_again_is_stopped),
    TEST(unknown_labels_are_taken_out_of_the_queue),
    TEST(trouble_is_told_in_words),
    TEST(a_queue_with_a_password_prints_and_the_password_is_never_shown),
    TEST(a_pdf_keeps_its_size_and_direction),
    {0},
};
