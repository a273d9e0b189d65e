/* Inside an import: its counts and bad rows, and the record of them that callers poll. */
#pragma once

#include "barcode/catalog.h"
#include "server/platform/store/store.h"
#include "server/platform/tables/table.h"

typedef struct {
    Store *store;
    const char *id;
    LmCatalog *catalog; /* to tell what is a serial; the report owns it */
    LmDecoded *decoded;

    const char *phase;
    gint64 rows; /* in the file; -1 until it has been read once */
    gint64 done, added, unchanged, skipped, bad;
    bool bad_input; /* some bad row is more than a rule's refusal */
    json_t *details;

    json_t *unsent;
    gint64 sent_at;
} Report;

void report_init(Report *report, Store *store, const char *id);
void report_clear(Report *report);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Report, report_clear)

/* A TableFits whose `user` is the report. */
bool report_is_serial(const char *text, void *user);

/* A bad row: a problem with the members `row` and, where known, `serial`. */
void report_refusal(Report *report, json_t *problem);
void report_error(Report *report, json_t *row, const GError *error);

/* Keeps the first few. */
void report_warn(Report *report, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Stores the progress if it is due, or many bad rows wait. */
bool report_tick(Report *report, GError **error);
bool report_phase(Report *report, const char *phase, GError **error);

/* Stores the outcome and gives the record. With `db`, it is stored in that transaction. */
json_t *report_close(Report *report, Db *db, const char *state, GError **error);

/* Turns the table reader's error, which it takes over, into a problem. */
GError *report_problem(GError *cause);
