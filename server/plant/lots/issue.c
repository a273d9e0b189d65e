#include "server/plant/lots/issue.h"

#include "server/plant/lots/batch.h"
#include "server/plant/lots/gaps.h"
#include "server/plant/lots/markings.h"
#include "server/platform/contract/code.h"
#include "server/platform/contract/member.h"

/* How many numbers are checked against the record at a time. */
#define WINDOW_MIN 500
#define WINDOW_MAX 20000

typedef struct {
    Db *db;
    Product *product;
    gint64 quantity;
    GDate date;
    LmStem *stems[PRODUCT_MAX_SERIALS];
    LmDecoded *examples[PRODUCT_MAX_SERIALS];
    json_t *warnings;
    GStringChunk *text;
    GPtrArray *serials[PRODUCT_MAX_SERIALS];
} Issue;

static void issue_clear(Issue *issue)
{
    for (size_t i = 0; i < PRODUCT_MAX_SERIALS; i++) {
        g_clear_pointer(&issue->stems[i], lm_stem_free);
        g_clear_pointer(&issue->examples[i], lm_decoded_free);
        g_clear_pointer(&issue->serials[i], g_ptr_array_unref);
    }
    g_clear_pointer(&issue->product, product_free);
    json_decref(issue->warnings);
    g_string_chunk_free(issue->text);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Issue, issue_clear)

/* Those of the candidates that are on record, as an object's names: serials that were registered ahead of
 * the counter, or that another scheme also spells. */
static json_t *taken_among(Db *db, const GPtrArray *candidates, GError **error)
{
    const char *lowest = candidates->pdata[0];
    const char *highest = lowest;
    for (guint i = 1; i < candidates->len; i++) {
        lowest = strcmp(candidates->pdata[i], lowest) < 0 ? candidates->pdata[i] : lowest;
        highest = strcmp(candidates->pdata[i], highest) > 0 ? candidates->pdata[i] : highest;
    }
    json_t *any = db_callf(db, "codes_between", error, "{ss ss}", "from", lowest, "to", highest);
    if (!json_is_true(any))
        return any ? json_object() : NULL;
    json_t *codes = json_array();
    for (guint i = 0; i < candidates->len; i++)
        json_array_append_new(codes, json_string(candidates->pdata[i]));
    return db_callf(db, "codes_taken", error, "{so}", "codes", codes);
}

/* Draws the serials of one scheme, and moves `*next` past them. */
static bool draw(Issue *issue, size_t index, gint64 *next, GError **error)
{
    const LmStem *stem = issue->stems[index];
    GPtrArray *drawn = issue->serials[index] = g_ptr_array_new();
    while (drawn->len < issue->quantity) {
        gint64 wanted = issue->quantity - drawn->len;
        gint64 left = MAX(lm_stem_last(stem) - *next + 1, 0);
        if (wanted > left) {
            problem_set(
                error, 409, "sequence_exhausted",
                "The serials %s have at most %lld numbers left, and %lld are asked for. Nothing was issued.",
                lm_stem_key(stem), (long long)left + drawn->len, (long long)issue->quantity);
            problem_add(error, "remaining", json_integer(left + drawn->len));
            return false;
        }
        g_autoptr(GPtrArray) window = g_ptr_array_new();
        for (gint64 i = 0; i < MIN(CLAMP(wanted, WINDOW_MIN, WINDOW_MAX), left); i++) {
            char serial[LM_SERIAL_SIZE];
            lm_stem_write(stem, *next + i, serial);
            g_ptr_array_add(window, g_string_chunk_insert(issue->text, serial));
        }
        json_auto_t *taken = taken_among(issue->db, window, error);
        if (!taken)
            return false;
        for (guint i = 0; i < window->len && drawn->len < issue->quantity; i++, ++*next)
            if (!json_object_get(taken, window->pdata[i]))
                g_ptr_array_add(drawn, window->pdata[i]);
    }
    return true;
}

static bool draw_all(Issue *issue, json_t *fields, GError **error)
{
    json_t *firsts = gaps_first_numbers(issue->db, issue->product, fields, &issue->date, issue->stems, error);
    json_auto_t *counters =
        firsts ? db_callf(issue->db, "counters_lock", error, "{so}", "stems", firsts) : NULL;
    if (!counters)
        return false;
    for (size_t i = 0; i < issue->product->serial_count; i++) {
        json_t *counter = json_object_get(counters, lm_stem_key(issue->stems[i]));
        gint64 next = json_integer_value(counter);
        if (!draw(issue, i, &next, error))
            return false;
        json_integer_set(counter, next);
    }
    json_auto_t *advanced = db_callf(issue->db, "counters_advance", error, "{sO}", "stems", counters);
    return advanced != NULL;
}

static Batch *make_batch(Issue *issue, GError **error)
{
    g_autoptr(Batch) batch = batch_new();
    for (size_t i = 0; i < issue->product->serial_count; i++) {
        LmDecoded *decoded = issue->examples[i] = lm_decoded_new(&issue->date, &issue->date);
        GError *cause = NULL;
        if (!lm_decode(issue->product->serials[i].scheme, issue->serials[i]->pdata[0], decoded, &cause)) {
            code_problem(error, cause);
            return NULL;
        }
        batch_describe_serial(batch, &issue->product->serials[i], decoded);
    }
    batch_set_days(batch, &issue->date, &issue->date);
    for (gint64 module = 0; module < issue->quantity; module++) {
        const char *serials[PRODUCT_MAX_SERIALS];
        for (size_t i = 0; i < issue->product->serial_count; i++)
            serials[i] = issue->serials[i]->pdata[module];
        batch_append(batch, serials);
    }
    return g_steal_pointer(&batch);
}

static void add_serials(const Issue *issue, json_t *lot)
{
    const LmScheme *scheme = issue->product->serials[0].scheme;
    json_t *serials = json_array();
    json_t *printed = lm_scheme_pattern(scheme) ? json_array() : NULL;
    for (guint i = 0; i < issue->serials[0]->len; i++) {
        json_array_append_new(serials, json_string_nocheck(issue->serials[0]->pdata[i]));
        g_autofree char *text = printed ? lm_scheme_print(scheme, issue->serials[0]->pdata[i]) : NULL;
        json_array_append_new(printed, json_string_nocheck(text));
    }
    json_object_update_new(lot, json_pack("{so so*}", "serials", serials, "printed_serials", printed));
}

/* Takes over `product`. `args` has the quantity, the date and any fields that the caller has set. */
static json_t *issue_into(Db *db, const BatchTarget *target, Product *product, json_t *fields, json_t *args,
                          GError **error)
{
    g_auto(Issue) issue = {.db = db,
                           .product = product,
                           .quantity = json_integer_value(json_object_get(args, "quantity")),
                           .warnings = json_array(),
                           .text = g_string_chunk_new((gsize)64 * 1024)};
    const char *date = member_text(args, "date");
    if (!catalog_production_day(db, date ? date : target->at, &issue.date, issue.warnings, error) ||
        !product_stems(product, fields, &issue.date, issue.stems, error) || !draw_all(&issue, fields, error))
        return NULL;

    g_autoptr(Batch) batch = make_batch(&issue, error);
    json_t *lot = batch ? batches_store(db, target, &batch, 1, error) : NULL;
    if (!lot)
        return NULL;
    add_serials(&issue, lot);
    product_warn_of_disagreement(product, issue.examples, json_object_get(args, "fields"), issue.warnings);
    if (json_array_size(issue.warnings))
        json_object_set(lot, "warnings", issue.warnings);
    return lot;
}

json_t *issue_lot(Db *db, json_t *args, GError **error)
{
    BatchTarget target = {.product = member_text(args, "product"),
                          .id = member_text(args, "id"),
                          .reference = member_text(args, "reference"),
                          .event = "issued",
                          .at = member_text(args, "at")};
    Product *product = product_load(db, target.product, error);
    return product ? issue_into(db, &target, product, json_object_get(args, "fields"), args, error) : NULL;
}

json_t *issue_more(Db *db, json_t *args, GError **error)
{
    json_auto_t *lot = db_call(db, "lot_pattern", args, error);
    BatchTarget target = {
        .product = member_text(lot, "product"), .lot = member_text(lot, "lot"), .event = "issued"};
    Product *product =
        lot ? product_new(db, target.product, json_object_get(lot, "definition"), error) : NULL;
    if (!product)
        return NULL;
    json_auto_t *fields = markings_fields(product, json_object_get(lot, "markings"), NULL);
    return issue_into(db, &target, product, fields, args, error);
}

json_t *issue_one(Db *db, Product *product, json_t *fields, const GDate *date, GError **error)
{
    g_auto(Issue) issue = {.db = db,
                           .product = product,
                           .quantity = 1,
                           .date = *date,
                           .text = g_string_chunk_new(LM_SERIAL_SIZE)};
    if (!product_stems(product, fields, date, issue.stems, error) || !draw_all(&issue, fields, error))
        return NULL;
    g_autoptr(Batch) batch = make_batch(&issue, error);
    if (!batch)
        return NULL;
    json_t *serials = json_array();
    for (size_t i = 0; i < product->serial_count; i++)
        json_array_append_new(serials, json_string(issue.serials[i]->pdata[0]));
    return json_pack("{so sO}", "serials", serials, "batch", batch->description);
}

static json_t *peek_serials(Issue *issue, const LmScheme *scheme, size_t index, gint64 next, int count,
                            GError **error)
{
    json_auto_t *serials = json_array();
    for (int i = 0; i < count; i++) {
        g_autoptr(GError) cause = NULL;
        g_clear_pointer(&issue->serials[index], g_ptr_array_unref);
        if (!draw(issue, index, &next, &cause)) {
            if (problem_status(cause) == 409)
                break;
            g_propagate_error(error, g_steal_pointer(&cause));
            return NULL;
        }
        g_autofree char *printed = lm_scheme_print(scheme, issue->serials[index]->pdata[0]);
        json_array_append_new(serials, json_string(printed));
    }
    return json_incref(serials);
}

json_t *issue_peek(Db *db, const Product *product, json_t *fields, const GDate *date, int count,
                   GError **error)
{
    g_auto(Issue) issue = {.db = db, .quantity = 1, .text = g_string_chunk_new(LM_SERIAL_SIZE)};
    json_t *firsts = product_stems(product, fields, date, issue.stems, error)
                         ? gaps_first_numbers(db, product, fields, date, issue.stems, error)
                         : NULL;
    json_auto_t *counters = firsts ? db_callf(db, "counters_read", error, "{so}", "stems", firsts) : NULL;
    json_auto_t *all = counters ? json_array() : NULL;
    for (size_t i = 0; all && i < product->serial_count; i++) {
        gint64 next = json_integer_value(json_object_get(counters, lm_stem_key(issue.stems[i])));
        json_t *serials = peek_serials(&issue, product->serials[i].scheme, i, next, count, error);
        if (json_array_append_new(all, serials) != 0)
            return NULL;
    }
    return json_incref(all);
}
