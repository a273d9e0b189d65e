/* No label is called confirmed that did not print, and none is doubled without a word: through each way to a
 * printer at once, with faults. LOTMARK_LABELS sets the number of labels for each way. */
#include "tests/support/cups.h"
#include "tests/support/print_shop.h"

enum { USUAL_LABELS = 100, PAGE = 1000 };
/* Even a quick operator takes longer to load paper than Lotmark waits for an answer. */
enum { PAPER_MS = 3500 };

typedef enum { DIRECT, THROUGH_IPP, THROUGH_LPD } Via;

typedef struct {
    const char *name;
    Via via;
    PrinterScript script;
} Way;

typedef struct {
    int confirmed, sent, unknown, doubled, lost;
} Tally;

static ScriptedPrinter *set_up(const Way *way)
{
    ScriptedPrinter *printer = scripted_printer_new(way->script);
    if (way->via != DIRECT)
        cups_add_queue(way->name, printer, "");
    api_ok("PUT /printers/%s {'uri':'%s%s','batch_size':10}", way->name,
           way->via == DIRECT ? scripted_printer_uri(printer)
                              : (way->via == THROUGH_IPP ? cups_ipp : cups_lpd)(way->name),
           way->via == THROUGH_IPP ? CUPS_RAW : "");
    return printer;
}

static void judge(const Way *way, json_t *label, int copies, Tally *tally)
{
    const char *state = test_text_at(label, "state"), *note = test_text_at(label, "note");
    bool unknown = g_str_equal(state, "unknown");
    bool reported = unknown || (note && strstr(note, "repeated"));
    CHECK((unknown || g_str_equal(state, way->via == DIRECT ? "confirmed" : "sent")) &&
              (copies > 0 || !g_str_equal(state, "confirmed")) && (copies < 2 || reported),
          "%s: label %s is %s, and came out %d times", way->name, test_text_at(label, "id"), state, copies);
    tally->confirmed += g_str_equal(state, "confirmed");
    tally->sent += g_str_equal(state, "sent");
    tally->unknown += unknown;
    tally->doubled += copies > 1;
    tally->lost += !copies && !unknown;
}

static void check_way(const Way *way, ScriptedPrinter *printer, int job, json_t *lot, int labels)
{
    for (int left = labels; left > 0; g_usleep(100000)) {
        g_auto(Reply) reply = api("GET /print-jobs/%d", job);
        left = shop_number(reply.json, "remaining");
    }
    g_autofree int *copies = shop_count_copies(printer, way->name, lot);
    Tally tally = {0};
    for (int done = 0; done < labels; done += PAGE) {
        json_t *items =
            test_at(api_ok("GET /print-labels?job=%d&limit=%d&after=%d.%d", job, PAGE, job, done), "items");
        for (size_t i = 0; i < json_array_size(items); i++)
            judge(way, json_array_get(items, i), copies[done + i + 1], &tally);
    }
    printf("\n    %s: %d confirmed, %d sent (%d of them lost), %d unknown; %d doubled and reported",
           way->name, tally.confirmed, tally.sent, tally.lost, tally.unknown, tally.doubled);
    CHECK_INT(tally.confirmed + tally.sent + tally.unknown, labels);
    CHECK(tally.confirmed + tally.sent > labels / 2, "%s: most labels are unknown", way->name);
    CHECK(!way->script.repeats || tally.doubled > 0, "%s: the paper never ran out", way->name);
    CHECK(!way->script.cut_every || tally.unknown + tally.lost > 0, "%s: the link was never cut", way->name);
}

static void every_way_tells_the_truth(void)
{
    const char *asked = g_getenv("LOTMARK_LABELS");
    int labels = asked ? (int)g_ascii_strtoll(asked, NULL, 10) : USUAL_LABELS;
    /* Each fault comes about 20 times in a long run. The numbers are odd, so that faults fall anywhere in a
     * batch. */
    int paper = MAX(labels / 25, 40) + 3, cut = MAX(labels / 20, 60) + 7;
    const Way ways[] = {
        {"mute-zebra",
         DIRECT,
         {.mute_on_fault = true,
          .paper_every = paper,
          .paper_ms = PAPER_MS,
          .repeats = true,
          .cut_every = cut,
          .forgets_on_cut = true,
          .ms_per_label = 1}},
        {"newer-zebra",
         DIRECT,
         {.mute_on_fault = true,
          .tells_errors = true,
          .paper_every = paper,
          .paper_ms = PAPER_MS,
          .repeats = true,
          .cut_every = cut}},
        {"serial",
         DIRECT,
         {.serial = true,
          .mute_on_fault = true,
          .paper_every = paper,
          .paper_ms = PAPER_MS,
          .repeats = true}},
        {"cups", THROUGH_IPP, {.silent = true, .paper_every = paper, .paper_ms = PAPER_MS, .cut_every = cut}},
        {"lpd", THROUGH_LPD, {.silent = true, .paper_every = paper, .paper_ms = PAPER_MS, .cut_every = cut}},
    };
    json_t *lot = line_issue(SHOP_PRODUCT, labels);
    ScriptedPrinter *printers[G_N_ELEMENTS(ways)];
    int jobs[G_N_ELEMENTS(ways)];
    for (size_t i = 0; i < G_N_ELEMENTS(ways); i++) {
        printers[i] = set_up(&ways[i]);
        jobs[i] = shop_number(api_ok("POST /print-jobs {'printer':'%s','lot':'%s','reason':'Another way'}",
                                     ways[i].name, test_text_at(lot, "lot")),
                              "id");
    }
    for (size_t i = 0; i < G_N_ELEMENTS(ways); i++) {
        check_way(&ways[i], printers[i], jobs[i], lot, labels);
        api_ok("DELETE /printers/%s", ways[i].name);
        scripted_printer_free(printers[i]);
    }
}

const Test print_truth_test[] = {
    SUITE(print_truth),
    TEST(every_way_tells_the_truth),
    {0},
};
