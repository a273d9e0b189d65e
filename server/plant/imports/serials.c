/* Serial lists. A list whose modules were all registered before is a repeat, and adds nothing. In a list
 * with new modules too, a known serial is a duplicate. */
#include "server/plant/imports/kind.h"
#include "server/plant/lots/batch.h"
#include "server/plant/lots/registration.h"

enum { MAX_GROUPS = 5000 };

/* The rows that share a product, a lot and a day. */
typedef struct {
    char *lot_key;
    char *reference;
    Registration *registration;
} Group;

typedef struct {
    gint64 row;
    const char *serial;
} Known;

typedef struct {
    GPtrArray *groups;
    GHashTable *group_by_key;
    GStringChunk *text;
    GHashTable *row_by_serial;
    GArray *known;
} Serials;

static const char *const serial_members[PRODUCT_MAX_SERIALS] = {"serial", "serial_2", "serial_3", "serial_4"};

static void group_free(void *data)
{
    Group *group = data;
    g_clear_pointer(&group->registration, registration_free);
    g_free(group->lot_key);
    g_free(group->reference);
    g_free(group);
}

static void *start(void)
{
    Serials *serials = g_new(Serials, 1);
    *serials = (Serials){.groups = g_ptr_array_new_with_free_func(group_free),
                         .group_by_key = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                         .text = g_string_chunk_new(1 << 16),
                         .row_by_serial = g_hash_table_new(g_str_hash, g_str_equal),
                         .known = g_array_new(FALSE, FALSE, sizeof(Known))};
    return serials;
}

static void end(void *state)
{
    Serials *serials = state;
    g_ptr_array_unref(serials->groups);
    g_hash_table_unref(serials->group_by_key);
    g_hash_table_unref(serials->row_by_serial);
    g_string_chunk_free(serials->text);
    g_array_unref(serials->known);
    g_free(serials);
}

static Group *group_for(Job *job, json_t *row, GError **error)
{
    Serials *serials = job->state;
    const char *product = member_text(row, "product");
    const char *reference = member_text(row, "lot");
    g_autofree char *day = g_strndup(member_text(row, "made_on"), strlen("2009-03-15"));
    g_autofree char *lot_key = g_strjoin("\n", product, reference, NULL);
    g_autofree char *key = g_strjoin("\t", lot_key, day, NULL);
    Group *group = g_hash_table_lookup(serials->group_by_key, key);
    if (group)
        return group;
    if (serials->groups->len == MAX_GROUPS) {
        problem_set(error, 413, "file_too_large",
                    "A serial list may have %d combinations of product, lot and day; split the file.",
                    MAX_GROUPS);
        return NULL;
    }
    group = g_new(Group, 1);
    *group = (Group){.lot_key = g_steal_pointer(&lot_key), .reference = g_strdup(reference)};
    g_ptr_array_add(serials->groups, group);
    g_hash_table_insert(serials->group_by_key, g_steal_pointer(&key), group);
    group->registration = registration_new(job->db, product, day, error);
    return group->registration ? group : NULL;
}

/* Gives the kept copy of the row's first serial, or NULL when an earlier row has one of its serials. */
static const char *note_serials(Serials *serials, json_t *row, const char *const *given, size_t count,
                                GError **error)
{
    const char *first = NULL;
    for (size_t i = 0; i < count; i++) {
        int earlier = GPOINTER_TO_INT(g_hash_table_lookup(serials->row_by_serial, given[i]));
        if (earlier) {
            problem_set(error, 409, "duplicate_serial", "%s is also in row %d.", given[i], earlier);
            return NULL;
        }
        char *kept = g_string_chunk_insert(serials->text, given[i]);
        g_hash_table_insert(serials->row_by_serial, kept,
                            GINT_TO_POINTER(json_integer_value(json_object_get(row, "row"))));
        first = first ? first : kept;
    }
    return first;
}

/* `verdict` is what import_serials_check says of the row. */
static bool take_row(Job *job, json_t *row, json_t *verdict, GError **error)
{
    Serials *serials = job->state;
    const char *given[PRODUCT_MAX_SERIALS] = {0};
    size_t count = 0;
    for (size_t i = 0; i < PRODUCT_MAX_SERIALS; i++)
        if (member_text(row, serial_members[i]))
            given[count++] = member_text(row, serial_members[i]);
    g_autoptr(GError) fault = NULL;
    Known known = {.row = json_integer_value(json_object_get(row, "row")),
                   .serial = note_serials(serials, row, given, count, &fault)};
    if (!fault && json_is_object(verdict)) {
        problem_set_json(&fault, verdict);
    } else if (!fault && json_is_string(verdict)) {
        job->report->unchanged++;
        if (g_str_equal(json_string_value(verdict), "registered"))
            g_array_append_val(serials->known, known);
    } else if (!fault) {
        Group *group = group_for(job, row, error);
        if (!group)
            return false;
        registration_add(group->registration, given, count, &fault);
        job->report->added += !fault;
    }
    if (fault)
        report_error(job->report, row, fault);
    return true;
}

static bool take(Job *job, json_t *rows, GError **error)
{
    json_auto_t *verdicts =
        db_callf(job->db, "import_serials_check", error, "{sO sO}", "rows", rows, "options", job->args);
    for (size_t i = 0; verdicts && i < json_array_size(rows); i++)
        if (!take_row(job, json_array_get(rows, i), json_array_get(verdicts, i), error))
            return false;
    return verdicts != NULL;
}

static bool refuse_known(Job *job, GError **error)
{
    const GArray *known = ((Serials *)job->state)->known;
    job->report->unchanged -= known->len;
    for (guint start = 0; start < known->len; start += CHUNK_ROWS) {
        json_auto_t *rows = json_array();
        for (guint i = start; i < MIN(known->len, start + CHUNK_ROWS); i++) {
            const Known *one = &g_array_index(known, Known, i);
            json_array_append_new(rows,
                                  json_pack("{sI ss}", "row", (json_int_t)one->row, "serial", one->serial));
        }
        if (!job_apply(job, "import_serials_refuse", rows, error) || !report_tick(job->report, error))
            return false;
    }
    return true;
}

static bool store_groups(Job *job, GError **error)
{
    const GPtrArray *groups = ((Serials *)job->state)->groups;
    json_auto_t *lot_by_key = json_object();
    for (guint i = 0; i < groups->len; i++) {
        const Group *group = groups->pdata[i];
        const char *opened = member_text(lot_by_key, group->lot_key);
        json_auto_t *lot = registration_store(
            group->registration, opened ? opened : member_text(job->args, "lot"), group->reference, error);
        if (!lot)
            return false;
        json_object_set(lot_by_key, group->lot_key, json_object_get(lot, "lot"));
    }
    if (json_is_true(json_object_get(job->args, "dry_run")))
        return true;
    json_t *lots = json_array();
    const char *key;
    json_t *lot;
    json_object_foreach(lot_by_key, key, lot)
        json_array_append(lots, lot);
    json_object_set_new(job->report->details, "lots", lots);
    return true;
}

static bool finish(Job *job, GError **error)
{
    if (job->report->added && !refuse_known(job, error))
        return false;
    return job->report->bad || store_groups(job, error);
}

const Kind serials_kind = {
    .name = "serials",
    .fields = {{.name = "serial", .required = true},
               {.name = "serial_2", .headers = "serial 2|second serial|customer serial|customer barcode"},
               {.name = "serial_3", .headers = "serial 3"},
               {.name = "serial_4", .headers = "serial 4"},
               {.name = "product",
                .headers = "product|product id|model|model name",
                .option = "product",
                .type = FIELD_NAME,
                .required = true},
               {.name = "lot",
                .headers = "lot|lot no|lot number|lot id|reference|work order",
                .option = "reference",
                .type = FIELD_NAME},
               {.name = "made_on",
                .headers = "made on|made|manufactured|production date|manufacturing date",
                .option = "as_of",
                .type = FIELD_DAY}},
    .options = " product lot reference as_of skip_known ",
    .max_rows = LOT_MAX_MODULES,
    .start = start,
    .take = take,
    .finish = finish,
    .end = end,
};
