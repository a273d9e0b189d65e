#include "server/plant/products/catalog.h"

#include "server/platform/contract/code.h"
#include "server/platform/contract/member.h"

/* Labels are printed ahead of production, but a date beyond these is a typing mistake. */
#define MAX_DAYS_AHEAD 366
#define FIRST_YEAR 1970
#define MAX_KEPT_SCHEMES 256

LmScheme *catalog_scheme(json_t *document, GError **error)
{
    GError *cause = NULL;
    LmScheme *scheme = lm_scheme_new(json_string_value(json_object_get(document, "id")),
                                     json_object_get(document, "definition"), &cause);
    if (!scheme)
        code_problem(error, cause);
    return scheme;
}

static GMutex kept_mutex;
static GHashTable *kept_schemes;

static LmScheme *find_kept(const char *key)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&kept_mutex);
    const LmScheme *scheme = kept_schemes ? g_hash_table_lookup(kept_schemes, key) : NULL;
    return scheme ? lm_scheme_ref(scheme) : NULL;
}

static void keep(const char *key, const LmScheme *scheme)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&kept_mutex);
    if (!kept_schemes)
        kept_schemes =
            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)lm_scheme_unref);
    if (g_hash_table_size(kept_schemes) == MAX_KEPT_SCHEMES)
        g_hash_table_remove_all(kept_schemes);
    g_hash_table_insert(kept_schemes, g_strdup(key), lm_scheme_ref(scheme));
}

LmScheme *catalog_stored_scheme(Db *db, json_t *stored, GError **error)
{
    const char *id = member_text(stored, "id");
    json_int_t version = member_integer(stored, "version");
    /* A database that was put back to an earlier state gives a version's number again, but at another time.
     */
    g_autofree char *key =
        g_strdup_printf("%s %" JSON_INTEGER_FORMAT " %s", id, version, member_text(stored, "saved_at"));
    LmScheme *scheme = find_kept(key);
    if (scheme)
        return scheme;
    json_auto_t *document =
        db_callf(db, "document_get", error, "{ss ss sI}", "kind", "scheme", "id", id, "version", version);
    scheme = document ? catalog_scheme(document, error) : NULL;
    if (scheme)
        keep(key, scheme);
    return scheme;
}

LmCatalog *catalog_load(Db *db, GError **error)
{
    json_auto_t *list = db_callf(db, "document_list", error, "{ss}", "kind", "scheme");
    if (!list)
        return NULL;
    g_autoptr(LmCatalog) catalog = lm_catalog_new();
    size_t index;
    json_t *document;
    json_array_foreach(json_object_get(list, "items"), index, document) {
        g_autoptr(LmScheme) scheme = catalog_scheme(document, error);
        if (!scheme)
            return NULL;
        lm_catalog_add(catalog, scheme);
    }
    return g_steal_pointer(&catalog);
}

bool catalog_day(Db *db, const char *given, GDate *today, GDate *date, GError **error)
{
    json_auto_t *day = db_callf(db, "plant_day", error, "{ss*}", "date", given);
    if (!day)
        return false;
    if ((!today || lm_date_parse(json_string_value(json_object_get(day, "today")), today)) &&
        (!date || lm_date_parse(json_string_value(json_object_get(day, "date")), date)))
        return true;
    problem_set(error, 422, "invalid_request", "%s is not a date that can be used.", given);
    return false;
}

json_t *catalog_day_json(const GDate *date)
{
    return json_sprintf("%04d-%02d-%02d", g_date_get_year(date), g_date_get_month(date),
                        g_date_get_day(date));
}

bool catalog_production_day(Db *db, const char *given, GDate *date, json_t *warnings, GError **error)
{
    GDate today;
    if (!catalog_day(db, given, &today, date, error))
        return false;
    int ahead = g_date_days_between(&today, date);
    if (ahead > MAX_DAYS_AHEAD) {
        problem_set(error, 422, "time_in_future", "%s lies more than a year in the future. Check the year.",
                    given);
        return false;
    }
    if (g_date_get_year(date) < FIRST_YEAR) {
        problem_set(error, 422, "invalid_request", "%s lies before %d. Check the year.", given, FIRST_YEAR);
        return false;
    }
    if (ahead > 1)
        json_array_append_new(warnings, json_sprintf("%s lies %d days in the future.", given, ahead));
    return true;
}

json_t *catalog_explain(const LmDecoded *decoded)
{
    json_t *explained = lm_decoded_json(decoded);
    json_object_set_new(explained, "parts", lm_decoded_parts(decoded));
    return explained;
}
