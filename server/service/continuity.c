#include "server/service/continuity.h"

#define TIMEOUT_S 60

static char *note_path(const char *data_dir)
{
    return g_build_filename(data_dir, "last-event", NULL);
}

/* "" when there is none. It works on the schema of any release, and on none. */
static char *last_event(Db *db, GError **error)
{
    g_autofree char *table = db_query(db, "select to_regclass('lotmark.event')", NULL, error);
    return table && *table ? db_query(db, "select max(id) from lotmark.event", NULL, error)
                           : g_steal_pointer(&table);
}

static bool falls_short(const char *last, const char *noted)
{
    return g_ascii_strtoll(last, NULL, 10) < g_ascii_strtoll(noted, NULL, 10);
}

bool continuity_check(const char *data_dir, const char *conninfo, GError **error)
{
    g_autofree char *path = note_path(data_dir);
    g_autofree char *noted = NULL;
    if (!g_file_get_contents(path, &noted, NULL, NULL))
        return true;
    g_autoptr(Db) db = conninfo ? db_connect(conninfo, TIMEOUT_S, error) : NULL;
    g_autofree char *last = db ? last_event(db, error) : NULL;
    if (conninfo && !last)
        return false;
    if (!falls_short(last ? last : "", noted))
        return true;
    problem_set(error, 422, "history_missing",
                "The database %s, so serials would be issued twice. Check LOTMARK_DATABASE, or restore a "
                "backup, or run "
                "\"lotmark counters advance\". To use the database as it is, delete %s.",
                last && *last ? "lacks events that this server has seen"
                              : "is empty, but this server has had a plant",
                path);
    return false;
}

bool continuity_note(const char *data_dir, Db *db, GError **error)
{
    g_autofree char *path = note_path(data_dir);
    g_autofree char *last = last_event(db, error);
    g_autofree char *noted = NULL;
    if (last && g_file_get_contents(path, &noted, NULL, NULL) && !falls_short(noted, last))
        return true;
    return last && g_file_set_contents(path, last, -1, error);
}
