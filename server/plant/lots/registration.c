#include "server/plant/lots/registration.h"

#include "server/plant/lots/batch.h"
#include "server/plant/products/agreement.h"

#define LOOKUP_CHUNK 10000
#define MAX_WARNINGS 20
/* A mark that seems a decade older than the date that came with it probably follows another table of years.
 */
#define SUSPECT_AGE_DAYS (9 * 365)

struct Registration {
    Db *db;
    Product *product;
    GDate as_of;
    bool as_of_given;
    LmDecoded *decoded[PRODUCT_MAX_SERIALS];
    GPtrArray *batches;
    GHashTable *batch_by_stems;
    GStringChunk *text;
    GHashTable *seen; /* every serial added; NULL when the caller knows that none is repeated */
    size_t count;
    json_t *warnings;
    const char *lot_id;
};

Registration *registration_new(Db *db, const char *product, const char *as_of, GError **error)
{
    g_autoptr(Registration) self = g_new(Registration, 1);
    *self = (Registration){.db = db,
                           .product = product_load(db, product, error),
                           .batches = g_ptr_array_new_with_free_func((GDestroyNotify)batch_free),
                           .batch_by_stems = g_hash_table_new(g_str_hash, g_str_equal),
                           .as_of_given = as_of != NULL,
                           .warnings = json_array(),
                           .text = g_string_chunk_new((gsize)64 * 1024),
                           .seen = g_hash_table_new(g_str_hash, g_str_equal)};
    if (!self->product || !catalog_production_day(db, as_of, &self->as_of, NULL, error))
        return NULL;
    for (size_t i = 0; i < self->product->serial_count; i++)
        self->decoded[i] = lm_decoded_new(&self->as_of, &self->as_of);
    return g_steal_pointer(&self);
}

void registration_free(Registration *registration)
{
    for (size_t i = 0; i < PRODUCT_MAX_SERIALS; i++)
        g_clear_pointer(&registration->decoded[i], lm_decoded_free);
    g_clear_pointer(&registration->product, product_free);
    g_ptr_array_unref(registration->batches);
    g_hash_table_unref(registration->batch_by_stems);
    g_clear_pointer(&registration->seen, g_hash_table_unref);
    g_string_chunk_free(registration->text);
    json_decref(registration->warnings);
    g_free(registration);
}

/* Says why a serial fits none of the places that are still free. */
static void explain_misfit(const Registration *self, const char *serial, GError **error)
{
    g_autoptr(LmDecoded) decoded = lm_decoded_new(&self->as_of, &self->as_of);
    size_t index;
    if (product_read_serial(self->product, serial, decoded, &index, error))
        problem_set(error, 422, "invalid_serial",
                    "A module of %s has one %s serial, and %s would be a second.", self->product->id,
                    lm_scheme_id(lm_decoded_scheme(decoded)), serial);
}

/* Puts a serial into the place of the scheme that reads it. */
static bool place_serial(Registration *self, const char *serial, const char **places, GError **error)
{
    if (self->seen && g_hash_table_contains(self->seen, serial)) {
        problem_set(error, 409, "duplicate_serial", "%s is given twice.", serial);
        return false;
    }
    for (size_t i = 0; i < self->product->serial_count; i++)
        if (!places[i] && lm_decode(self->product->serials[i].scheme, serial, self->decoded[i], NULL)) {
            places[i] = serial;
            return product_owns(self->product, i, self->decoded[i], error);
        }
    explain_misfit(self, serial, error);
    return false;
}

static void warn(Registration *self, const char *serial, const char *sentence)
{
    if (json_array_size(self->warnings) < MAX_WARNINGS)
        json_array_append_new(self->warnings,
                              serial ? json_sprintf("%s: %s", serial, sentence) : json_string(sentence));
}

/* Describes a new batch by the module that has just been read. Its other modules have the same dates. */
static bool describe_batch(Registration *self, Batch *batch, const char *const *places, GError **error)
{
    MarkedDays days[PRODUCT_MAX_SERIALS] = {0};
    const MarkedDays *dated = NULL;
    for (size_t i = 0; i < self->product->serial_count; i++) {
        if (!places[i])
            continue;
        batch_describe_serial(batch, &self->product->serials[i], self->decoded[i]);
        days[i] = agreement_days(self->decoded[i]);
        dated = !dated && days[i].scheme ? &days[i] : dated;
    }
    g_autofree char *fault = agreement_date_fault(days, PRODUCT_MAX_SERIALS, true);
    if (fault) {
        problem_set(error, 422, "dates_differ", "%s", fault);
        return false;
    }
    g_autofree char *doubt = agreement_date_fault(days, PRODUCT_MAX_SERIALS, false);
    if (doubt)
        warn(self, NULL, doubt);
    if (dated && self->as_of_given && g_date_days_between(&dated->last, &self->as_of) > SUSPECT_AGE_DAYS) {
        g_autofree char *age = g_strdup_printf("%s reads its year as %d, long before the date that was given",
                                               lm_scheme_id(dated->scheme), g_date_get_year(&dated->last));
        warn(self, dated->serial, age);
    }
    batch_set_days(batch, dated ? &dated->first : &self->as_of,
                   dated && g_date_compare(&dated->last, &self->as_of) < 0 ? &dated->last : &self->as_of);
    return true;
}

static Batch *batch_for(Registration *self, const char *const *places, GError **error)
{
    char stems[PRODUCT_MAX_SERIALS * LM_SERIAL_SIZE + 1] = "";
    for (size_t i = 0; i < self->product->serial_count; i++) {
        if (places[i])
            lm_decoded_key(self->decoded[i], stems + strlen(stems));
        g_strlcat(stems, " ", sizeof stems);
    }
    Batch *batch = g_hash_table_lookup(self->batch_by_stems, stems);
    if (batch)
        return batch;

    batch = batch_new();
    if (!describe_batch(self, batch, places, error)) {
        batch_free(batch);
        return NULL;
    }
    g_ptr_array_add(self->batches, batch);
    g_hash_table_insert(self->batch_by_stems, g_string_chunk_insert(self->text, stems), batch);
    return batch;
}

bool registration_add(Registration *registration, const char *const *serials, size_t count, GError **error)
{
    if (registration->count == LOT_MAX_MODULES) {
        problem_set(error, 422, "too_many_modules", "At most %d modules can be registered at once.",
                    LOT_MAX_MODULES);
        return false;
    }
    const char *places[PRODUCT_MAX_SERIALS] = {0};
    for (size_t i = 0; i < count; i++)
        if (!place_serial(registration, serials[i], places, error))
            return false;
    Batch *batch = batch_for(registration, places, error);
    if (!batch)
        return false;

    const char *ordered[PRODUCT_MAX_SERIALS] = {0};
    for (size_t i = 0, filled = 0; i < PRODUCT_MAX_SERIALS; i++)
        if (places[i]) {
            ordered[filled++] = places[i];
            for (const char *const *warning = lm_decoded_warnings(registration->decoded[i]); *warning;
                 warning++)
                warn(registration, places[i], *warning);
            if (registration->seen)
                g_hash_table_add(registration->seen, g_string_chunk_insert(registration->text, places[i]));
        }
    batch_append(batch, ordered);
    registration->count++;
    return true;
}

/* Empties `codes`. */
static bool claim_codes(Db *db, json_t *codes, GError **error)
{
    json_auto_t *taken = db_callf(db, "codes_claim", error, "{sO}", "codes", codes);
    json_array_clear(codes);
    void *first = json_object_iter(taken);
    if (first) {
        problem_set(error, 409, "serial_exists", "%s is already on record: %s. Nothing was registered.",
                    json_object_iter_key(first), json_string_value(json_object_iter_value(first)));
        problem_add(error, "serial", json_string(json_object_iter_key(first)));
    }
    return taken && !first;
}

static bool refuse_taken(Registration *self, GError **error)
{
    json_auto_t *codes = json_array();
    for (guint i = 0; i < self->batches->len; i++) {
        const GString *serials = ((Batch *)self->batches->pdata[i])->serials;
        for (size_t at = 0; at < serials->len; at += strlen(serials->str + at) + 1) {
            json_array_append_new(codes, json_string(serials->str + at));
            if (json_array_size(codes) == LOOKUP_CHUNK && !claim_codes(self->db, codes, error))
                return false;
        }
    }
    return json_array_size(codes) == 0 || claim_codes(self->db, codes, error);
}

void registration_assume_unique(Registration *registration)
{
    g_clear_pointer(&registration->seen, g_hash_table_unref);
}

void registration_name_lot(Registration *registration, const char *id)
{
    registration->lot_id = id;
}

json_t *registration_store(Registration *registration, const char *lot, const char *reference, GError **error)
{
    BatchTarget target = {.product = registration->product->id,
                          .lot = lot,
                          .id = registration->lot_id,
                          .reference = reference,
                          .event = "registered"};
    if (!refuse_taken(registration, error))
        return NULL;
    json_t *stored = batches_store(registration->db, &target, (Batch *const *)registration->batches->pdata,
                                   registration->batches->len, error);
    if (json_array_size(registration->warnings))
        json_object_set(stored, "warnings", registration->warnings);
    return stored;
}
