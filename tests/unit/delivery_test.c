/* The delivery logic against the scripted printer, with a queue in memory. */
#include "server/plant/printing/delivery.h"
#include "tests/support/scripted_printer.h"
#include "tests/support/test.h"

enum { LABELS = 500, BATCH = 5 };
#define LABEL_FORMAT "^XA^FO0,0^FDlabel %d^FS^XZ"

typedef struct {
    ScriptedPrinter *printer;
    Fate fates[LABELS];
    int next, in_flight;
    unsigned load_paper_on; /* the reason that brings the operator */
    unsigned reasons;       /* all that were reported */
    int notes;
} Run;

static bool take(void *user, int most, Document *document)
{
    Run *run = user;
    run->in_flight = MIN(most, LABELS - run->next);
    GString *text = g_string_new(NULL);
    for (int i = 0; i < run->in_flight; i++)
        g_string_append_printf(text, LABEL_FORMAT, run->next + i);
    *document = (Document){.bytes = g_string_free_to_bytes(text)};
    return run->in_flight > 0;
}

static void settle(void *user, Fate fate, const char *note)
{
    Run *run = user;
    run->notes += note != NULL;
    for (int i = 0; fate != FATE_UNSENT && i < run->in_flight; i++)
        run->fates[run->next++] = fate;
}

static const char *report(void *user, const PrinterStatus *status)
{
    Run *run = user;
    run->reasons |= status->reasons;
    if (status->reasons & run->load_paper_on)
        scripted_printer_load_paper(run->printer);
    return NULL;
}

static Delivery delivery_to(Run *run, PrinterScript script)
{
    run->printer = scripted_printer_new(script);
    LinkSettings settings = {
        .uri = scripted_printer_uri(run->printer), .language = "zpl", .timing = LINK_USUAL_TIMING};
    settings.timing.settle_ms = 1;
    if (script.silent || script.mute_on_fault) {
        settings.timing.reply_ms = 200;
        settings.has_answered = !script.silent;
    }
    return (Delivery){.link = link_new(&settings, NULL),
                      .queue = {.take = take, .settle = settle, .report = report, .user = run},
                      .batch_size = BATCH,
                      .patience_ms = 60000};
}

/* Each label came out once and in order, unless it is unknown, and nothing else came out. Gives the unknown.
 */
static int check_exactly_once(Run *run, Fate usual)
{
    g_auto(GStrv) labels = scripted_printer_labels(run->printer);
    char **label = labels;
    int unknown = 0;
    for (int i = 0; i < LABELS; i++) {
        g_autofree char *wanted = g_strdup_printf(LABEL_FORMAT, i);
        bool came = g_strcmp0(*label, wanted) == 0;
        label += came;
        unknown += run->fates[i] == FATE_UNKNOWN;
        if (!CHECK(run->fates[i] == FATE_UNKNOWN || (came && run->fates[i] == usual),
                   "label %d: fate %d, came %d", i, run->fates[i], came))
            break;
    }
    CHECK(!*label, "%s came out as well", *label);
    return unknown;
}

static int deliver_all(Run *run, PrinterScript script)
{
    Delivery delivery = delivery_to(run, script);
    for (int wait = 0; wait != DELIVERY_IDLE; wait = delivery_step(&delivery))
        g_usleep(wait * 1000UL);
    link_free(delivery.link);
    int unknown = check_exactly_once(run, script.silent ? FATE_SENT : FATE_CONFIRMED);
    if (script.silent)
        CHECK_INT(scripted_printer_queries(run->printer), 1);
    scripted_printer_free(run->printer);
    return unknown;
}

static void a_sound_link_leaves_nothing_in_doubt(void)
{
    const PrinterScript scripts[] = {
        {0},
        {.ms_per_label = 1},
        {.split_replies = true},
        {.silent = true},
        {.silent = true, .ms_per_label = 1},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(scripts); i++)
        CHECK(deliver_all(&(Run){0}, scripts[i]) == 0, "script %zu left labels in doubt", i);
}

static void it_goes_on_at_the_right_label_after_paper_out(void)
{
    const struct {
        PrinterScript script;
        Reason shown;
    } cases[] = {
        {{.paper_for = 203}, REASON_PAPER_OUT},
        {{.paper_for = 200}, REASON_PAPER_OUT},
        {{.paper_for = 203, .mute_on_fault = true}, REASON_NO_ANSWER},
        {{.paper_for = 203, .mute_on_fault = true, .tells_errors = true}, REASON_PAPER_OUT},
        {{.paper_for = 203, .silent = true}, REASON_STALLED},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Run run = {.load_paper_on = cases[i].shown};
        CHECK_INT(deliver_all(&run, cases[i].script), 0);
        CHECK_INT(run.reasons, cases[i].shown);
        CHECK_INT(run.notes, 1);
    }
}

static void a_cut_link_leaves_one_batch_in_doubt(void)
{
    const PrinterScript scripts[] = {
        {.cut_every = 123},
        {.cut_every = 123, .silent = true},
        {.cut_every = 123, .ms_per_label = 1, .forgets_on_cut = true},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(scripts); i++) {
        int unknown = deliver_all(&(Run){0}, scripts[i]);
        CHECK(unknown >= 3 && unknown <= 4 * BATCH, "script %zu: %d unknown", i, unknown);
    }
}

static void a_link_that_always_breaks_costs_one_label_at_a_time(void)
{
    Run run = {0};
    Delivery delivery = delivery_to(&run, (PrinterScript){.cut_every = 1});
    int wait = 0;
    for (int step = 0; step < 12; step++)
        wait = delivery_step(&delivery);
    CHECK_INT(run.next, BATCH + 11);
    CHECK(wait >= 45000, "it waits %d ms", wait);
    link_free(delivery.link);
    scripted_printer_free(run.printer);
}

static void patience_with_a_printer_out_of_touch_ends(void)
{
    Run run = {0};
    Delivery delivery = delivery_to(&run, (PrinterScript){.paper_for = 2, .mute_on_fault = true});
    delivery.patience_ms = 100;
    while (!run.next)
        delivery_step(&delivery);
    CHECK_INT(run.fates[0], FATE_UNKNOWN);
    delivery_step(&delivery);
    CHECK_INT(run.next, BATCH);
    link_free(delivery.link);
    scripted_printer_free(run.printer);
}

static const char *diagnose(void *user, const PrinterStatus *status G_GNUC_UNUSED)
{
    scripted_printer_diagnose(((Run *)user)->printer, true);
    return NULL;
}

/* The mode begins after the printer has said that it is ready. */
static void a_printer_in_diagnostic_mode_confirms_nothing(void)
{
    Run run = {0};
    Delivery delivery = delivery_to(&run, (PrinterScript){0});
    delivery.queue.report = diagnose;
    delivery_step(&delivery);
    delivery_step(&delivery);
    CHECK_INT(run.fates[0], FATE_UNKNOWN);
    CHECK_INT(run.next, BATCH);
    g_autofree char *words = status_words(link_status(delivery.link));
    CHECK_TEXT(words, "Printer fault: it is in diagnostic mode");
    link_free(delivery.link);
    scripted_printer_free(run.printer);
}

static void nothing_is_taken_while_the_printer_is_offline(void)
{
    Run run = {0};
    Delivery delivery = delivery_to(&run, (PrinterScript){0});
    scripted_printer_free(run.printer);
    CHECK(delivery_step(&delivery) > 0, "it does not wait");
    CHECK_INT(run.in_flight, 0);
    g_autofree char *words = status_words(link_status(delivery.link));
    CHECK_CONTAINS(words, "Offline: ");
    CHECK_CONTAINS(words, "Connection refused");
    link_free(delivery.link);
}

const Test delivery_test[] = {
    SUITE(delivery),
    TEST(a_sound_link_leaves_nothing_in_doubt),
    TEST(it_goes_on_at_the_right_label_after_paper_out),
    TEST(a_cut_link_leaves_one_batch_in_doubt),
    TEST(a_link_that_always_breaks_costs_one_label_at_a_time),
    TEST(patience_with_a_printer_out_of_touch_ends),
    TEST(a_printer_in_diagnostic_mode_confirms_nothing),
    TEST(nothing_is_taken_while_the_printer_is_offline),
    {0},
};
