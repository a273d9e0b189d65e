#include "server/plant/lots/batch.h"

/* See the table module. */
#define ID_SHIFT 20
#define FLUSH_BYTES ((size_t)1024 * 1024)

Batch *batch_new(void)
{
    Batch *batch = g_new0(Batch, 1);
    batch->description = json_pack("{s[] s[]}", "markings", "terms");
    batch->serials = g_string_new(NULL);
    return batch;
}

void batch_free(Batch *batch)
{
    json_decref(batch->description);
    g_string_free(batch->serials, TRUE);
    g_free(batch);
}

static void add_term(json_t *terms, const char *name, json_t *value)
{
    g_autofree char *dumped = json_is_string(value) ? NULL : json_dumps(value, JSON_STYLE);
    g_autofree char *term = g_strconcat(name, "=", dumped ? dumped : json_string_value(value), NULL);
    json_array_append_new(terms, json_string(term));
}

void batch_describe_serial(Batch *batch, const ProductSerial *serial, const LmDecoded *example)
{
    json_t *fields = lm_decoded_fields(example);
    json_object_del(fields, "sequence");
    json_object_del(fields, "year_candidates");
    json_t *terms = json_object_get(batch->description, "terms");
    const char *name;
    json_t *value;
    json_object_foreach(fields, name, value)
        add_term(terms, name, value);
    json_auto_t *spellings = lm_decoded_spellings(example);
    json_object_foreach(spellings, name, value)
        for (size_t i = 0; i < json_array_size(value); i++)
            add_term(terms, name, json_array_get(value, i));

    json_array_append_new(json_object_get(batch->description, "markings"),
                          json_pack("{ss si so si si ss*}", "scheme", lm_scheme_id(serial->scheme), "version",
                                    serial->scheme_version, "fields", fields, "sequence_at",
                                    (int)lm_scheme_sequence_offset(serial->scheme), "sequence_width",
                                    (int)lm_scheme_sequence_width(serial->scheme), "pattern",
                                    lm_scheme_pattern(serial->scheme)));
    batch->serial_count++;
}

void batch_set_days(Batch *batch, const GDate *from, const GDate *until)
{
    json_object_set_new(batch->description, "made_on", catalog_day_json(from));
    json_object_set_new(batch->description, "made_until", catalog_day_json(until));
}

void batch_append(Batch *batch, const char *const *serials)
{
    for (size_t i = 0; i < batch->serial_count; i++)
        g_string_append_len(batch->serials, serials[i], (gssize)strlen(serials[i]) + 1);
    batch->count++;
}

/* Rows for COPY. A serial is of 0-9 and A-Z, so none needs escaping. */
typedef struct {
    Db *db;
    GString *modules;
    GString *codes;
} Rows;

static bool rows_flush(Rows *rows, GError **error)
{
    bool ok = db_copy(rows->db, "code (target, code, kind)", rows->codes, error) &&
              db_copy(rows->db, "module (id, batch_id, lot_id, serials)", rows->modules, error);
    g_string_truncate(rows->codes, 0);
    g_string_truncate(rows->modules, 0);
    return ok;
}

static bool rows_add(Rows *rows, const Batch *batch, long long batch_id, long long lot_id, GError **error)
{
    g_autofree char *owners = g_strdup_printf("%lld\t%lld\t", batch_id, lot_id);
    const char *serial = batch->serials->str;
    for (size_t place = 0; place < batch->count; place++) {
        char id[32];
        g_snprintf(id, sizeof id, "%lld\t", (batch_id << ID_SHIFT) + (long long)place);
        g_string_append(g_string_append(rows->modules, id), owners);
        for (size_t i = 0; i < batch->serial_count; i++, serial += strlen(serial) + 1) {
            g_string_append(g_string_append(g_string_append(rows->codes, id), serial), "\tmodule\n");
            g_string_append(g_string_append(rows->modules, i ? "\",\"" : "{\""), serial);
        }
        g_string_append(rows->modules, "\"}\n");
        if (rows->modules->len >= FLUSH_BYTES && !rows_flush(rows, error))
            return false;
    }
    return true;
}

static json_t *add_batches(Db *db, json_t *lot_id, const BatchTarget *target, Batch *const *batches,
                           size_t count, GError **error)
{
    json_t *descriptions = json_array();
    json_int_t modules = 0;
    for (size_t i = 0; i < count; i++) {
        json_object_set_new(batches[i]->description, "count", json_integer((json_int_t)batches[i]->count));
        json_array_append(descriptions, batches[i]->description);
        modules += (json_int_t)batches[i]->count;
    }
    return db_callf(db, "lot_add_batches", error, "{sO ss ss* sI so}", "lot_id", lot_id, "kind",
                    target->event, "at", target->at, "count", modules, "batches", descriptions);
}

json_t *batches_store(Db *db, const BatchTarget *target, Batch *const *batches, size_t count, GError **error)
{
    json_auto_t *lot =
        db_callf(db, "lot_open", error, "{ss ss* ss* ss* ss*}", "product", target->product, "id", target->id,
                 "lot", target->lot, "reference", target->reference, "at", target->at);
    json_t *lot_id = json_object_get(lot, "id");
    json_auto_t *added = lot ? add_batches(db, lot_id, target, batches, count, error) : NULL;
    if (!added)
        return NULL;

    g_autoptr(GString) modules = g_string_new(NULL);
    g_autoptr(GString) codes = g_string_new(NULL);
    Rows rows = {.db = db, .modules = modules, .codes = codes};
    for (size_t i = 0; i < count; i++) {
        json_t *batch_id = json_array_get(json_object_get(added, "batch_ids"), i);
        if (!rows_add(&rows, batches[i], json_integer_value(batch_id), json_integer_value(lot_id), error))
            return NULL;
    }
    if (!rows_flush(&rows, error))
        return NULL;
    return db_callf(db, "lot_filled", error, "{sO sO}", "lot_id", lot_id, "event_id",
                    json_object_get(added, "event_id"));
}
