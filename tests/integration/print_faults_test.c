/* The promise of the queue, through a real server and a scripted printer: each of 500 labels arrives exactly
 * once or is reported unknown, and exactly once after a person has resolved the unknown. */
#include <signal.h>

#include "tests/support/print_shop.h"

enum { LABELS = 500, BATCH = 20 };
#define BATCH_SETTING ",'batch_size':20"

/* One lot serves every case, each of which reprints it. */
static json_t *the_lot(void)
{
    static json_t *lot;
    if (!lot)
        lot = line_issue(SHOP_PRODUCT, LABELS);
    return lot;
}

static int start_job(const char *printer)
{
    return shop_number(api_ok("POST /print-jobs {'printer':'%s','lot':'%s','reason':'Another case'}", printer,
                              test_text_at(the_lot(), "lot")),
                       "id");
}

/* Checks the ended job, resolving its unknown labels as someone who looks at the roll. Gives their number. */
static int check_and_resolve(ScriptedPrinter *printer, int job, const char *usual_state)
{
    const char *name = test_text_at(shop_await_job(job), "printer");
    g_autofree int *copies = shop_count_copies(printer, name, the_lot());
    json_t *labels = test_at(api_ok("GET /print-labels?job=%d&limit=%d", job, LABELS), "items");
    CHECK_INT(json_array_size(labels), LABELS);
    int unknown = 0;
    int missing = 0;
    for (int position = 1; position <= LABELS; position++) {
        const char *state = test_text_at(json_array_get(labels, position - 1), "state");
        bool in_doubt = g_str_equal(state, "unknown");
        CHECK(in_doubt ? copies[position] <= 1 : copies[position] == 1 && g_str_equal(state, usual_state),
              "label %d is %s, and came out %d times", position, state, copies[position]);
        unknown += in_doubt;
        missing += in_doubt && !copies[position];
        if (in_doubt && copies[position])
            api_ok("POST /print-jobs/%d/resolve {'outcome':'printed','positions':[%d]}", job, position);
    }
    if (missing)
        api_ok("POST /print-jobs/%d/resolve {'outcome':'print_again'}", job);
    CHECK_JSON(shop_await_job(job), "{'state':'done'}");
    g_free(copies);
    copies = shop_count_copies(printer, name, the_lot());
    CHECK_INT(copies[0], 0);
    for (int position = 1; position <= LABELS; position++)
        CHECK(copies[position] == 1, "in the end, label %d came out %d times", position, copies[position]);
    return unknown;
}

/* They print side by side, and so also show that a stuck printer delays no other. */
static void misbehaving_printers_lose_and_double_nothing(void)
{
    const struct {
        const char *name, *state;
        PrinterScript script;
    } cases[] = {
        {"slow", "confirmed", {.ms_per_label = 5}},
        {"split", "confirmed", {.split_replies = true}},
        {"silent", "sent", {.silent = true, .ms_per_label = 1}},
        {"cut", "confirmed", {.cut_every = 190, .forgets_on_cut = true, .ms_per_label = 1}},
        {"silent-cut", "sent", {.silent = true, .cut_every = 190}},
    };
    g_autoptr(ScriptedPrinter) stuck = shop_printer("stuck", (PrinterScript){.paper_for = 47}, BATCH_SETTING);
    int stuck_job = start_job("stuck");
    shop_await("status.message", "'Paper out'", "/printers/stuck");

    ScriptedPrinter *printers[G_N_ELEMENTS(cases)];
    int jobs[G_N_ELEMENTS(cases)];
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        printers[i] = shop_printer(cases[i].name, cases[i].script, BATCH_SETTING);
        jobs[i] = start_job(cases[i].name);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        int unknown = check_and_resolve(printers[i], jobs[i], cases[i].state);
        CHECK(unknown == (cases[i].script.cut_every ? 2 * BATCH : 0), "%s: %d unknown", cases[i].name,
              unknown);
        if (cases[i].script.silent)
            CHECK_INT(scripted_printer_queries(printers[i]), 1);
        api_ok("DELETE /printers/%s", cases[i].name);
        scripted_printer_free(printers[i]);
    }

    CHECK_JSON(api_ok("GET /print-jobs/%d", stuck_job), "{'state':'printing','counts':{'confirmed':40,'sent':"
                                                        "20},'printer_status':{'reasons':['paper_out']}}");
    scripted_printer_load_paper(stuck);
    CHECK_INT(check_and_resolve(stuck, stuck_job, "confirmed"), 0);
    api_ok("DELETE /printers/stuck");
}

/* Paper running out holds a batch in flight, so that the blow is sure to land on one. */
static void interrupt_midway(const char *name, bool silent, void (*blow)(void))
{
    g_autoptr(ScriptedPrinter) printer =
        shop_printer(name, (PrinterScript){.paper_for = 250, .silent = silent}, BATCH_SETTING);
    int job = start_job(name);
    shop_await("printer_status.reasons.0", silent ? "'stalled'" : "'paper_out'", "/print-jobs/%d", job);
    while (scripted_printer_count(printer) < 250)
        g_usleep(10000);
    blow();
    shop_await("counts.unknown", "20", "/print-jobs/%d", job);
    scripted_printer_load_paper(printer);
    CHECK_INT(check_and_resolve(printer, job, silent ? "sent" : "confirmed"), BATCH);
    api_ok("DELETE /printers/%s", name);
}

static void kill_the_server(void)
{
    plant_stop(plant(), SIGKILL);
    plant_restart(plant(), NULL);
}

static void cut_the_senders_off_from_the_database(void)
{
    g_autoptr(Db) db = plant_db(plant());
    g_autofree char *count = db_query(db,
                                      "select count(pg_terminate_backend(pid)) from pg_locks where locktype "
                                      "= 'advisory' and classid = 9100",
                                      NULL, NULL);
    CHECK(count && !g_str_equal(count, "0"), "no sender holds a lock");
}

static void a_killed_server_leaves_one_batch_unknown(void)
{
    interrupt_midway("killed", false, kill_the_server);
}

static void a_sender_that_loses_the_database_sends_no_more(void)
{
    interrupt_midway("fenced", true, cut_the_senders_off_from_the_database);
}

static void another_server_takes_over_from_a_killed_one(void)
{
    g_autofree char *database = plant_conninfo(plant());
    g_autoptr(Plant) second = plant_start("second", "--database", database, NULL);
    g_autoptr(ScriptedPrinter) printer = scripted_printer_new((PrinterScript){.paper_for = 250});
    g_autofree char *body =
        g_strdup_printf("{\"uri\":\"%s\",\"batch_size\":%d}", scripted_printer_uri(printer), BATCH);

    /* The first server is held still, so that the second is sure to become the sender. */
    g_subprocess_send_signal(plant()->process, SIGSTOP);
    g_auto(Reply) put =
        api_send(&(Request){.plant = second, .method = "PUT", .path = "/printers/shared", .body = body});
    while (put.status == 200 && !scripted_printer_queries(printer))
        g_usleep(10000);
    g_subprocess_send_signal(plant()->process, SIGCONT);

    int job = start_job("shared");
    shop_await("printer_status.reasons.0", "'paper_out'", "/print-jobs/%d", job);
    plant_stop(second, SIGKILL);
    shop_await("counts.unknown", "20", "/print-jobs/%d", job);
    scripted_printer_load_paper(printer);
    CHECK_INT(check_and_resolve(printer, job, "confirmed"), BATCH);
    api_ok("DELETE /printers/shared");
}

static void a_server_that_stops_in_order_leaves_nothing_unknown(void)
{
    g_autoptr(ScriptedPrinter) printer = shop_printer("orderly", (PrinterScript){0}, BATCH_SETTING);
    int job = start_job("orderly");
    while (scripted_printer_count(printer) < LABELS / 2)
        g_usleep(1000);
    CHECK_INT(plant_stop(plant(), SIGTERM), 0);
    plant_restart(plant(), NULL);
    CHECK_INT(check_and_resolve(printer, job, "confirmed"), 0);
}

const Test print_faults_test[] = {
    SUITE(print_faults),
    TEST(misbehaving_printers_lose_and_double_nothing),
    TEST(a_killed_server_leaves_one_batch_unknown),
    TEST(a_sender_that_loses_the_database_sends_no_more),
    TEST(another_server_takes_over_from_a_killed_one),
    TEST(a_server_that_stops_in_order_leaves_nothing_unknown),
    {0},
};
