#include "server/platform/store/migrate.h"

#include "schemas/builtin.h"

static int version_of(const char *name)
{
    return (int)g_ascii_strtoll(name, NULL, 10);
}

int migrate_latest_version(void)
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

static bool refuse_newer(Db *db, GError **error)
{
    g_autofree char *found = db_query(db, "select max(version) from migration", NULL, error);
    if (!found || version_of(found) <= migrate_latest_version())
        return found != NULL;
    problem_set(error, 409, "schema_too_new",
                "The database has schema version %s, and this release knows versions up to %d. "
                "Use the newer release.",
                found, migrate_latest_version());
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

static bool replace_functions(Db *db, GError **error)
{
    g_autoptr(GPtrArray) paths = function_files();
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    for (guint i = 0; i < paths->len; i++)
        g_checksum_update(digest, (const guchar *)builtin_text(paths->pdata[i], NULL), -1);

    /* A backup holds the tables alone, so the functions can be missing although their digest is there. */
    g_autofree char *current = db_query(
        db, "select digest from function_set where digest = $1 and to_regnamespace('lotmark_fn') is not null",
        g_checksum_get_string(digest), error);
    if (!current || *current)
        return current != NULL;
    if (!run_file(db, "sql/replace_functions.sql", error))
        return false;
    for (guint i = 0; i < paths->len; i++)
        if (!run_file(db, paths->pdata[i], error))
            return false;
    g_autofree char *noted = db_query(
        db, "insert into function_set values (true, $1) on conflict (only_row) do update set digest = $1",
        g_checksum_get_string(digest), error);
    return noted != NULL;
}

bool migrate_database(Db *db, GError **error)
{
    return db_run(db, "begin", error) && run_file(db, "sql/prepare.sql", error) && refuse_newer(db, error) &&
           apply_migrations(db, error) && replace_functions(db, error) && db_run(db, "commit", error);
}

bool migrate_check_restored(Db *db, GError **error)
{
    g_autofree char *mark = db_query(db, "select to_regnamespace('lotmark_restoring')", NULL, error);
    if (mark && *mark)
        problem_set(error, 409, "restore_unfinished",
                    "A restore into this database has not finished. Wait for it, or run it again.");
    return mark && !*mark;
}
