#include "server/service/prepare.h"

#include "schemas/builtin.h"
#include "server/api/auth.h"
#include "server/plant/access/secret.h"
#include "server/plant/components/reread.h"
#include "server/platform/files/data_dir.h"
#include "server/platform/store/migrate.h"

#define MIGRATION_TIMEOUT_S (24 * 3600)

static const struct {
    const char *kind;
    const char *folder;
} BUILTINS[] = {{"scheme", "serials"}, {"product", "products"}, {"template", "labels"}};

static bool store_builtins(Db *db, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(BUILTINS); i++) {
        g_auto(GStrv) ids = builtin_list(BUILTINS[i].folder, ".json");
        for (char **id = ids; *id; id++) {
            json_auto_t *stored =
                db_callf(db, "document_put", error, "{ss ss so sb}", "kind", BUILTINS[i].kind, "id", *id,
                         "definition", builtin_json(BUILTINS[i].folder, *id), "builtin", true);
            if (!stored)
                return false;
        }
    }
    return true;
}

/* The file comes first: a token on record that no one holds would be of no use. */
static bool adopt_token(Db *db, const char *data_dir, GError **error)
{
    g_autoptr(GError) unread = NULL;
    g_autofree char *token = data_dir_read_token(data_dir, &unread);
    if (g_error_matches(unread, G_FILE_ERROR, G_FILE_ERROR_NOENT)) {
        token = secret_new(TOKEN_PREFIX);
        if (!data_dir_write_token(data_dir, token, error))
            return false;
    } else if (!token) {
        g_propagate_error(error, g_steal_pointer(&unread));
        return false;
    }
    g_autofree char *digest = secret_digest(token);
    json_auto_t *adopted = db_callf(db, "token_adopt", error, "{ss}", "digest", digest);
    return adopted != NULL;
}

char *prepare_database(const char *conninfo, const char *data_dir, const char *zone, GError **error)
{
    g_autoptr(Db) db = db_connect(conninfo, MIGRATION_TIMEOUT_S, error);
    if (!db || !migrate_check_restored(db, error) || !migrate_database(db, error) ||
        !db_run(db, "begin", error))
        return NULL;
    g_autoptr(GTimeZone) local = g_time_zone_new_local();
    json_auto_t *plant = db_callf(db, "plant_start", error, "{ss* ss}", "timezone", zone, "default_timezone",
                                  g_time_zone_get_identifier(local));
    if (!plant || !store_builtins(db, error) || !components_reread(db, error) ||
        !db_run(db, "select holds_catch_up('{}')", error) || !adopt_token(db, data_dir, error) ||
        !db_run(db, "commit", error))
        return NULL;
    return g_strdup(json_string_value(json_object_get(plant, "timezone")));
}
