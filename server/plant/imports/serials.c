/* Serial lists. A list whose modules were all registered before is a repeat, and adds nothing. In a list
 * with new modules too, a known serial is a duplicate. */
#include "server/plant/imports/kind.h"
#include "server/plant/imports/made_on.h"
#include "server/plant/lots/batch.h"
#include "server/plant/lots/registration.h"

#include <malloc.h>

enum { MAX_GROUPS = 5000 };

/* A module's serials, one after the other, and then an empty one. Each is followed by its NUL and by the
 * number of its row. In this form, a million of them fit in about 50 MB. */
typedef const char *Module;

/* The rows that share a product, a lot and a day. A Registration is large, so only one exists at a time. */
typedef struct {
    char *product, *reference, *day;
    GArray *modules;
} Group;

typedef struct {
    GPtrArray *groups;
    GHashTable *group_by_key;
    GStringChunk *text;
    GHashTable *seen;
    GArray *known;
} Serials;

static const char *const serial_members[PRODUCT_MAX_SERIALS] = {"serial", "serial_2", "serial_3", "serial_4"};

static void group_free(void *data)
{
    Group *group = data;
    g_array_unref(group->modules);
    g_free(group->product);
    g_free(group->day);
    g_free(group->reference);
    g_free(group);
}

static void *start(void)
{
    Serials *serials = g_new(Serials, 1);
    *serials = (Serials){.groups = g_ptr_array_new_with_free_func(group_free),
                         .group_by_key = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                         .text = g_string_chunk_new(1 << 16),
                         .seen = g_hash_table_new(g_str_hash, g_str_equal),
                         .known = g_array_new(FALSE, FALSE, sizeof(Module))};
    return serials;
}

static void end(void *state)
{
    Serials *serials = state;
    g_ptr_array_unref(serials->groups);
    g_hash_table_unref(serials->group_by_key);
    g_hash_table_unref(serials->seen);
    g_string_chunk_free(serials->text);
    g_array_unref(serials->known);
    g_free(serials);
    malloc_trim(0);
}

static Group *group_for(Job *job, json_t *row, GError **error)
{
    Serials *serials = job->state;
    const char *product = member_text(row, "product");
    const char *reference = member_text(row, "lot");
    g_autofree char *day = g_strndup(member_text(row, "made_on"), strlen("2009-03-15"));
    g_autofree char *key = g_strjoin("\n", product, day ? day : "", reference, NULL);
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
    *group = (Group){.product = g_strdup(product),
                     .reference = g_strdup(reference),
                     .day = g_steal_pointer(&day),
                     .modules = g_array_new(FALSE, FALSE, sizeof(Module))};
    g_ptr_array_add(serials->groups, group);
    g_hash_table_insert(serials->group_by_key, g_steal_pointer(&key), group);
    return group;
}

static const char *next_serial(const char *serial)
{
    return serial + strlen(serial) + 1 + sizeof(int);
}

static int row_of(const char *serial)
{
    int row;
    memcpy(&row, next_serial(serial) - sizeof row, sizeof row);
    return row;
}

/* Keeps the row's serials. Refuses one that an earlier row has. */
static Module note_serials(Serials *serials, json_t *row, GError **error)
{
    int number = (int)member_integer(row, "row");
    g_autoptr(GString) all = g_string_new(NULL);
    for (size_t i = 0; i < PRODUCT_MAX_SERIALS; i++) {
        const char *serial = member_text(row, serial_members[i]);
        if (!serial)
            continue;
        g_string_append_len(all, serial, (gssize)strlen(serial) + 1);
        g_string_append_len(all, (const char *)&number, sizeof number);
    }
    Module module = g_string_chunk_insert_len(serials->text, all->str, (gssize)all->len);
    for (const char *serial = module; *serial && !*error; serial = next_serial(serial)) {
        const char *earlier = g_hash_table_lookup(serials->seen, serial);
        if (earlier)
            problem_set(error, 409, "duplicate_serial", "%s is also in row %d.", serial, row_of(earlier));
        else
            g_hash_table_add(serials->seen, (char *)serial);
    }
    return module;
}

/* `verdict` is what import_serials_check says of the row. */
static bool take_row(Job *job, json_t *row, json_t *verdict, GError **error)
{
    Serials *serials = job->state;
    g_autoptr(GError) fault = NULL;
    Module module = note_serials(serials, row, &fault);
    if (!fault && json_is_object(verdict)) {
        problem_set_json(&fault, verdict);
    } else if (!fault && json_is_string(verdict)) {
        job->report->unchanged++;
        if (g_str_equal(json_string_value(verdict), "registered"))
            g_array_append_val(serials->known, module);
    } else if (!fault) {
        Group *group = group_for(job, row, error);
        if (!group)
            return false;
        g_array_append_val(group->modules, module);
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
            Module one = g_array_index(known, Module, i);
            json_array_append_new(rows, json_pack("{sI ss}", "row", (json_int_t)row_of(one), "serial", one));
        }
        if (!job_apply(job, "import_serials_refuse", rows, error) || !report_tick(job->report, error))
            return false;
    }
    return true;
}

/* note_serials has found the repeats. */
static Registration *start_registration(Job *job, const Group *group, GError **error)
{
    Registration *registration = registration_new(job->db, group->product, group->day, error);
    if (registration)
        registration_assume_unique(registration);
    return registration;
}

static bool add_module(Registration *registration, Module module, GError **error)
{
    const char *given[PRODUCT_MAX_SERIALS] = {0};
    size_t count = 0;
    for (const char *serial = module; *serial; serial = next_serial(serial))
        given[count++] = serial;
    return registration_add(registration, given, count, error);
}

/* Reports the group's bad rows, and counts the others. */
static Registration *check_group(Job *job, const Group *group, GError **error)
{
    g_autoptr(Registration) registration = start_registration(job, group, error);
    g_auto(MadeOn) made = {0};
    made_on_start(&made, job, group->day);
    if (!registration && made.day && g_str_equal(problem_code(*error), "time_in_future")) {
        g_autoptr(GError) cause = g_steal_pointer(error);
        problem_set(error, 422, problem_code(cause),
                    "Row %d: %s For years of Taiwan's calendar, set --date-order roc.",
                    row_of(g_array_index(group->modules, Module, 0)), cause->message);
    }
    for (guint i = 0; registration && i < group->modules->len; i++) {
        Module module = g_array_index(group->modules, Module, i);
        g_autoptr(GError) fault = NULL;
        if (made_on_check(&made, module, &fault) && add_module(registration, module, &fault)) {
            job->report->added++;
            continue;
        }
        json_auto_t *row = json_pack("{si ss}", "row", row_of(module), "serial", module);
        report_error(job->report, row, fault);
        if (!report_tick(job->report, error))
            return NULL;
    }
    return g_steal_pointer(&registration);
}

static Registration *register_again(Job *job, const Group *group, GError **error)
{
    g_autoptr(Registration) registration = start_registration(job, group, error);
    for (guint i = 0; registration && i < group->modules->len; i++)
        if (!add_module(registration, g_array_index(group->modules, Module, i), error))
            return NULL;
    return g_steal_pointer(&registration);
}

/* `last` is the registration of the last group. */
static bool store_groups(Job *job, Registration *last, GError **error)
{
    const GPtrArray *groups = ((Serials *)job->state)->groups;
    json_auto_t *lot_by_key = json_object();
    for (guint i = 0; i < groups->len; i++) {
        const Group *group = groups->pdata[i];
        g_autoptr(Registration) again = i + 1 < groups->len ? register_again(job, group, error) : NULL;
        if (*error)
            return false;
        g_autofree char *key = g_strjoin("\n", group->product, group->reference, NULL);
        const char *opened = member_text(lot_by_key, key);
        json_auto_t *lot = registration_store(
            again ? again : last, opened ? opened : member_text(job->args, "lot"), group->reference, error);
        if (!lot)
            return false;
        json_object_set(lot_by_key, key, json_object_get(lot, "lot"));
        for (size_t index = 0; index < json_array_size(json_object_get(lot, "warnings")); index++)
            report_warn(job->report, "%s",
                        json_string_value(json_array_get(json_object_get(lot, "warnings"), index)));
    }
    if (job->dry)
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
    const GPtrArray *groups = ((Serials *)job->state)->groups;
    /* This makes room for the registrations. */
    g_hash_table_remove_all(((Serials *)job->state)->seen);
    g_autoptr(Registration) last = NULL;
    for (guint i = 0; i < groups->len; i++) {
        g_clear_pointer(&last, registration_free);
        last = check_group(job, groups->pdata[i], error);
        if (!last)
            return false;
    }
    if (job->report->added && !refuse_known(job, error))
        return false;
    return job->report->bad || store_groups(job, last, error);
}

const Kind serials_kind = {
    .name = "serials",
    .fields = {{.name = "serial", .required = true},
               {.name = "serial_2"},
               {.name = "serial_3"},
               {.name = "serial_4"},
               {.name = "product", .option = "product", .type = FIELD_NAME, .required = true},
               {.name = "lot",
                .meanings = "lot|module_lot|reference",
                .option = "reference",
                .type = FIELD_NAME,
                .vital = true},
               {.name = "made_on", .option = "as_of", .type = FIELD_DAY, .vital = true}},
    .across = true,
    .akin = "component_lot|date|time",
    .options = " product lot reference as_of skip_known ",
    .max_rows = LOT_MAX_MODULES,
    .start = start,
    .take = take,
    .finish = finish,
    .end = end,
};
