/* A supplier's packing list. The new modules of each lot are a serial list, and then go into the boxes and
 * onto the pallets in which they came. */
#include "server/plant/imports/kind.h"
#include "server/platform/contract/component.h"

enum { MAX_ROWS = 100000 };

/* Groups are objects of arrays of rows, in the order of the file. */
typedef struct {
    json_t *by_lot;
    json_t *by_box;
    json_t *row_by_serial;
    json_t *lot_by_cell;
    bool names_lots;
    json_t *supplier; /* as it is spelled on record */
} Receipt;

static void *start(void)
{
    Receipt *receipt = g_new(Receipt, 1);
    *receipt = (Receipt){.by_lot = json_object(),
                         .by_box = json_object(),
                         .row_by_serial = json_object(),
                         .lot_by_cell = json_object()};
    return receipt;
}

static void end(void *state)
{
    Receipt *receipt = state;
    json_decref(receipt->by_lot);
    json_decref(receipt->by_box);
    json_decref(receipt->row_by_serial);
    json_decref(receipt->lot_by_cell);
    json_decref(receipt->supplier);
    g_free(receipt);
}

/* Puts a row with those of its product that agree in the member `name`, and in `within` unless that is NULL.
 */
static void group(json_t *groups, json_t *row, const char *name, const char *within)
{
    const char *own = member_text(row, name), *outer = within ? member_text(row, within) : NULL;
    g_autofree char *numbers = g_strjoin("\n", own ? own : "", outer, NULL);
    g_autofree char *folded = g_utf8_casefold(numbers, -1);
    g_autofree char *key = g_strjoin("\n", member_text(row, "product"), folded, NULL);
    if (!json_object_get(groups, key))
        json_object_set_new(groups, key, json_array());
    json_array_append(json_object_get(groups, key), row);
}

/* A recall names the lot as a component's, so its number is read in the same way. */
static void read_lot(Job *job, json_t *row)
{
    json_t *known = ((Receipt *)job->state)->lot_by_cell;
    const char *cell = member_text(row, "lot");
    if (cell && !json_object_get(known, cell)) {
        json_t *lot = json_string(cell);
        json_auto_t *warnings = json_array();
        component_clean_text(lot, "lot", warnings, NULL);
        json_object_set_new(known, cell, lot);
        for (size_t i = 0; i < json_array_size(warnings); i++)
            report_warn(job->report, "%s", json_string_value(json_array_get(warnings, i)));
    }
    if (cell)
        json_object_set(row, "lot", json_object_get(known, cell));
}

static bool check_row(Receipt *receipt, json_t *row, GError **error)
{
    const char *serial = member_text(row, "serial");
    json_t *earlier = json_object_get(receipt->row_by_serial, serial);
    if (earlier) {
        problem_set(error, 409, "duplicate_serial", "%s is also in row %lld.", serial,
                    json_integer_value(earlier));
        return false;
    }
    json_object_set(receipt->row_by_serial, serial, json_object_get(row, "row"));
    receipt->names_lots |= json_object_get(row, "lot") != NULL;
    if (json_object_get(row, "box") || !json_object_get(row, "pallet"))
        return true;
    problem_set(error, 422, "empty_cell",
                "The row has a pallet but no box. If the box above is meant, set --fill-down to that column. "
                "If modules stand on pallets without boxes, set --map box to the column of the pallets.");
    return false;
}

static bool take(Job *job, json_t *rows, GError **error)
{
    Receipt *receipt = job->state;
    if (!json_object_get(job->args, "supplier")) {
        problem_set(error, 422, "invalid_option",
                    "Say who sent the list: set --supplier to a short name, such as LGD.");
        return false;
    }
    json_auto_t *sound = json_array();
    size_t index;
    json_t *row;
    json_array_foreach(rows, index, row) {
        g_autoptr(GError) fault = NULL;
        read_lot(job, row);
        if (check_row(receipt, row, &fault))
            json_array_append(sound, row);
        else
            report_error(job->report, row, fault);
    }
    json_auto_t *fresh =
        db_callf(job->db, "import_receipt_new", error, "{sO sO}", "rows", sound, "options", job->args);
    json_array_foreach(fresh, index, row) {
        group(receipt->by_lot, row, "lot", NULL);
        if (json_object_get(row, "box"))
            group(receipt->by_box, row, "box", "pallet");
    }
    return fresh && job_apply(job, "import_receipt_known", sound, error);
}

/* A recall by the supplier's lot would miss these modules. */
static void refuse_without_lot(Job *job, json_t *rows)
{
    g_autoptr(GError) fault = NULL;
    problem_set(&fault, 422, "empty_cell",
                "lot: the cell is empty. If the lot above is meant, set --fill-down to that column.");
    for (size_t i = 0; i < json_array_size(rows); i++)
        report_error(job->report, json_array_get(rows, i), fault);
}

static bool register_rows(Job *job, json_t *rows, json_t *lot, GError **error)
{
    json_auto_t *options =
        json_pack("{sO sO*}", "lot", lot, "date_order", json_object_get(job->args, "date_order"));
    Job list = *job;
    list.args = options;
    list.state = serials_kind.start();
    bool done = serials_kind.take(&list, rows, error) && serials_kind.finish(&list, error);
    serials_kind.end(list.state);
    return done;
}

static bool store_lot(Job *job, json_t *rows, json_t *lots, GError **error)
{
    Receipt *receipt = job->state;
    json_t *first = json_array_get(rows, 0);
    if (receipt->names_lots && !json_object_get(first, "lot")) {
        refuse_without_lot(job, rows);
        return true;
    }
    json_auto_t *lot =
        db_callf(job->db, "import_receipt_lot", error, "{sO sO sO*}", "supplier",
                 json_object_get(job->args, "supplier"), "product", json_object_get(first, "product"),
                 "supplier_id", json_object_get(first, "lot"));
    if (!lot)
        return false;
    json_decref(receipt->supplier);
    receipt->supplier = json_incref(json_object_get(lot, "supplier"));
    if (member_text(lot, "warning") && !json_object_get(lots, member_text(lot, "code")))
        report_warn(job->report, "%s", member_text(lot, "warning"));
    json_object_set(lots, member_text(lot, "code"), json_true());
    return register_rows(job, rows, json_object_get(lot, "code"), error);
}

/* Makes the box or pallet of `rows` from their members `item`. Its id goes into the first row, as `stored`.
 */
static bool store_container(Job *job, json_t *rows, const char *kind, const char *item, GError **error)
{
    json_t *first = json_array_get(rows, 0), *items = json_array();
    for (size_t i = 0; i < json_array_size(rows); i++)
        json_array_append(items, json_object_get(json_array_get(rows, i), item));
    json_auto_t *stored =
        db_callf(job->db, "import_receipt_container", error, "{sO sO ss sO so}", "supplier",
                 ((Receipt *)job->state)->supplier, "product", json_object_get(first, "product"), "kind",
                 kind, "supplier_id", json_object_get(first, kind), "items", items);
    if (member_text(stored, "warning"))
        report_warn(job->report, "%s", member_text(stored, "warning"));
    json_object_set(first, "stored", json_object_get(stored, "code"));
    return stored && report_tick(job->report, error);
}

static bool store_containers(Job *job, GError **error)
{
    json_auto_t *by_pallet = json_object();
    const char *key;
    json_t *rows;
    json_object_foreach(((Receipt *)job->state)->by_box, key, rows) {
        if (!store_container(job, rows, "box", "serial", error))
            return false;
        if (json_object_get(json_array_get(rows, 0), "pallet"))
            group(by_pallet, json_array_get(rows, 0), "pallet", NULL);
    }
    json_object_foreach(by_pallet, key, rows)
        if (!store_container(job, rows, "pallet", "stored", error))
            return false;
    return true;
}

static bool finish(Job *job, GError **error)
{
    json_auto_t *lots = json_object();
    const char *key;
    json_t *value;
    json_object_foreach(((Receipt *)job->state)->by_lot, key, value)
        if (!store_lot(job, value, lots, error))
            return false;
    json_t *codes = json_array();
    json_object_set_new(job->report->details, "lots", codes);
    if (job->report->bad)
        return true;
    if (!job->dry)
        json_object_foreach(lots, key, value)
            json_array_append_new(codes, json_string(key));
    return store_containers(job, error);
}

const Kind receipt_kind = {
    .name = "receipt",
    .fields = {{.name = "serial", .required = true},
               {.name = "serial_2"},
               {.name = "serial_3"},
               {.name = "serial_4"},
               {.name = "product", .option = "product", .type = FIELD_NAME, .required = true},
               {.name = "lot",
                .meanings = "lot|module_lot|component_lot",
                .option = "supplier_lot",
                .type = FIELD_NAME,
                .vital = true},
               {.name = "box", .type = FIELD_NAME, .vital = true},
               {.name = "pallet", .type = FIELD_NAME, .vital = true},
               {.name = "made_on", .option = "as_of", .type = FIELD_DAY, .vital = true}},
    .across = true,
    .akin = "date|time",
    .options = " product as_of supplier supplier_lot ",
    .max_rows = MAX_ROWS,
    .start = start,
    .take = take,
    .finish = finish,
    .end = end,
};
