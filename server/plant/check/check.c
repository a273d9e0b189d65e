#include "server/plant/check/check.h"

#include "server/plant/lots/batch.h"
#include "server/plant/products/catalog.h"
#include "server/platform/contract/member.h"

/* Only for a database that has fallen silent. */
#define PATIENCE_S (20 * 24 * 3600)

/* Of a document, whose id is "id", or of a marking, whose id is "scheme". */
static char *scheme_key(json_t *object, const char *id)
{
    return g_strdup_printf("%s %" JSON_INTEGER_FORMAT, member_text(object, id),
                           member_integer(object, "version"));
}

static GHashTable *load_schemes(json_t *documents)
{
    GHashTable *schemes =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)lm_scheme_unref);
    size_t index;
    json_t *document;
    json_array_foreach(documents, index, document)
        g_hash_table_insert(schemes, scheme_key(document, "id"), catalog_scheme(document, NULL));
    return schemes;
}

/* A serial that cannot be decoded adds nothing, and so shows as a difference. */
static void describe_serial(Batch *batch, GHashTable *schemes, json_t *marking)
{
    g_autofree char *key = scheme_key(marking, "scheme");
    ProductSerial serial = {.scheme = g_hash_table_lookup(schemes, key),
                            .scheme_version = (int)member_integer(marking, "version")};
    GDate as_of;
    if (!serial.scheme || !lm_date_parse(member_text(marking, "as_of"), &as_of))
        return;
    g_autoptr(LmDecoded) decoded = lm_decoded_new(&as_of, &as_of);
    if (lm_decode(serial.scheme, member_text(marking, "serial"), decoded, NULL))
        batch_describe_serial(batch, &serial, decoded);
}

/* Describes each batch of a page again, as when it came on record. */
static json_t *describe_page(json_t *page)
{
    g_autoptr(GHashTable) schemes = load_schemes(json_object_get(page, "schemes"));
    json_t *described = json_array();
    size_t index;
    json_t *item;
    json_array_foreach(json_object_get(page, "items"), index, item) {
        g_autoptr(Batch) batch = batch_new();
        json_t *serials = json_object_get(item, "serials");
        for (size_t i = 0; i < json_array_size(serials); i++)
            describe_serial(batch, schemes, json_array_get(serials, i));
        json_object_set(batch->description, "id", json_object_get(item, "id"));
        json_array_append(described, batch->description);
    }
    return described;
}

/* The differences in the decoded fields. These never change, so they need not be of the check's snapshot. */
static json_t *compare_fields(Db *db, GError **error)
{
    json_auto_t *differences = json_array();
    for (json_int_t after = 0;;) {
        json_auto_t *page = db_callf(db, "check_batches", error, "{sI}", "after", after);
        after = member_integer(page, "last");
        if (!after)
            return page ? json_incref(differences) : NULL;
        json_auto_t *found = db_callf(db, "check_fields", error, "{so}", "batches", describe_page(page));
        if (json_array_extend(differences, found) != 0)
            return NULL;
    }
}

json_t *check_run(const char *conninfo, json_t *args, DbWatchFunc objects, void *user, GError **error)
{
    g_autoptr(Db) db = db_connect(conninfo, PATIENCE_S, error);
    json_auto_t *opened =
        db ? db_callf(db, "session_open", error, "{si sb}", "timeout_ms", 0, "by_key", false) : NULL;
    if (!opened)
        return NULL;
    db_watch(db, objects, user);
    json_auto_t *all = json_copy(args);
    return json_object_set_new(all, "fields", compare_fields(db, error)) == 0
               ? db_call(db, "check_plant", all, error)
               : NULL;
}
