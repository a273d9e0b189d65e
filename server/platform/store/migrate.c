#include "server/platform/store/migrate.h"

#include "schemas/builtin.h"

static int version_of(const char *name)
{
    return (int)g_ascii_strtoll(name, NULL, 10);
}

static int latest_version(void)
{
    g_auto(GStrv) names = builtin_list("sql/migrations", ".sql");
    return version_of(names[g_strv_length(names) - 1]);
}

static bool run_file(Db *db, const char *path, GError **error)
{
    if (db_run(db, builtin_text(path, NULL), error))
        return true;
    g_prefix_error(error, "%s: ", path);
    return false;
}

static bool apply_migrations(Db *db, GError **error)
{
    g_auto(GStrv) names = builtin_list("sql/migrations", ".sql");
    for (char **name = names; *name; name++) {
        g_autofree char *path = g_strdup_printf("sql/migrations/%s.sql", *name);
        g_autofree char *is_new = db_query(db,
                                           "insert into migration values (left($1, 4)::integer, $1) "
                                           "on conflict do nothing returning name",
                                           *name, error);
        if (!is_new || (*is_new && !run_file(db, path, error)))
            return false;
    }
    return true;
}

static GPtrArray *function_files(void)
{
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);
    g_auto(GStrv) areas = builtin_list("sql/functions", "/");
    for (char **area = areas; *area; area++) {
        g_autofree char *folder = g_strconcat("sql/functions/", *area, NULL);
        g_auto(GStrv) names = builtin_list(folder, ".sql");
        for (char **name = names; *name; name++)
            g_ptr_array_add(paths, g_strdup_printf("%s/%s.sql", folder, *name));
    }
    return paths;
}

static void *compute_digest(void *unused G_GNUC_UNUSED)
{
    g_autoptr(GPtrArray) paths = function_files();
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(digest, (const guchar *)LOTMARK_VERSION, -1);
    for (guint i = 0; i < paths->len; i++)
        g_checksum_update(digest, (const guchar *)builtin_text(paths->pdata[i], NULL), -1);
    return g_strdup(g_checksum_get_string(digest));
}

/* Of the release's number and its functions. */
static const char *release_digest(void)
{
    static GOnce once = G_ONCE_INIT;
    return g_once(&once, compute_digest, NULL);
}

/* Runs a statement that gives a boolean. */
static bool ask(Db *db, const char *sql, const char *value, bool *answer, GError **error)
{
    g_autofree char *text = db_query(db, sql, value, error);
    *answer = g_strcmp0(text, "t") == 0;
    return text != NULL;
}

static bool is_current(Db *db, bool *current, GError **error)
{
    g_auto(GStrv) names = builtin_list("sql/migrations", ".sql");
    /* A backup holds the tables alone, so the functions can be missing although their digest is there. */
    g_autofree char *sql = g_strdup_printf("select digest = $1 and to_regnamespace('lotmark_fn') is not null "
                                           "and (select count(*) from migration) = %u from function_set",
                                           g_strv_length(names));
    return ask(db, sql, release_digest(), current, error);
}

static bool replace_functions(Db *db, GError **error)
{
    g_autoptr(GPtrArray) paths = function_files();
    if (!run_file(db, "sql/replace_functions.sql", error))
        return false;
    for (guint i = 0; i < paths->len; i++)
        if (!run_file(db, paths->pdata[i], error))
            return false;
    g_autofree char *sql =
        g_strdup_printf("insert into function_set values (true, '%s', $1) on conflict (only_row) "
                        "do update set digest = excluded.digest, release = excluded.release",
                        release_digest());
    g_autofree char *noted = db_query(db, sql, LOTMARK_VERSION, error);
    return noted != NULL;
}

/* Refuses a database of a newer release, and else waits until no server uses it. */
static bool begin_upgrade(Db *db, GError **error)
{
    g_autofree char *schema = db_query(db, "select max(version) from migration", NULL, error);
    /* The first releases had no such column. */
    g_autofree char *release =
        schema ? db_query(db, "select to_jsonb(f)->>'release' from function_set f", NULL, error) : NULL;
    if (!release)
        return false;
    if (version_of(schema) > latest_version()) {
        problem_set(error, 409, "schema_too_new",
                    "The database has schema version %s, and this release knows versions up to %d. "
                    "Use the newer release.",
                    schema, latest_version());
        return false;
    }
    int order = strverscmp(LOTMARK_VERSION, release);
    if (order < 0) {
        problem_set(error, 409, "release_too_old",
                    "Release %s has used the database, and this is release %s. Use the newer release.",
                    release, LOTMARK_VERSION);
        return false;
    }
    bool newer = order > 0 || version_of(schema) < latest_version();
    g_autofree char *set =
        db_query(db, "select set_config('lotmark.upgrade', $1, true)", newer ? "true" : "false", error);
    return set && db_run(db, builtin_text("sql/upgrade_begin.sql", NULL), error);
}

bool migrate_database(Db *db, GError **error)
{
    bool current = false;
    if (!db_check_session(db, error) || !db_run(db, "begin", error) ||
        !run_file(db, "sql/prepare.sql", error) || !is_current(db, &current, error))
        return false;
    return (current ||
            (begin_upgrade(db, error) && apply_migrations(db, error) && replace_functions(db, error))) &&
           db_run(db, "commit", error);
}

bool migrate_check_current(Db *db, GError **error)
{
    bool current = false;
    if (is_current(db, &current, error) && !current)
        migrate_set_replaced(error);
    return current;
}

void migrate_set_replaced(GError **error)
{
    problem_set(error, 503, "release_replaced",
                "Another release has upgraded the database. Upgrade this server too.");
}

bool migrate_join(Db *db, GError **error)
{
    bool joined = false;
    if (ask(db, "select pg_try_advisory_lock_shared(9101, 1)", NULL, &joined, error) && !joined)
        problem_set(error, 503, "database_unavailable", "Another release is upgrading the database.");
    return joined && migrate_check_current(db, error);
}

bool migrate_is_awaited(Db *db)
{
    bool awaited = false;
    return ask(db, "select not pg_try_advisory_xact_lock_shared(9101, 2)", NULL, &awaited, NULL) && awaited;
}

bool migrate_check_restored(Db *db, GError **error)
{
    g_autofree char *mark = db_query(db, "select to_regnamespace('lotmark_restoring')", NULL, error);
    if (mark && *mark)
        problem_set(error, 409, "restore_unfinished",
                    "A restore into this database has not finished. Wait for it, or run it again.");
    return mark && !*mark;
}
