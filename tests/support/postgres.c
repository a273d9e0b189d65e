#include "tests/support/postgres.h"

#include "server/platform/store/db.h"

enum { PATIENCE_S = 120, POLL_US = 20000 };

char *postgres_value(const char *conninfo, const char *sql)
{
    g_autoptr(Db) db = db_connect(conninfo, PATIENCE_S, NULL);
    return db ? db_query(db, sql, NULL, NULL) : NULL;
}

void postgres_await(const char *conninfo, const char *sql, const char *wanted)
{
    gint64 deadline = g_get_monotonic_time() + PATIENCE_S * G_TIME_SPAN_SECOND;
    for (;; g_usleep(POLL_US)) {
        g_autofree char *found = postgres_value(conninfo, sql);
        if (g_strcmp0(found, wanted) == 0)
            return;
        if (g_get_monotonic_time() > deadline)
            g_error("%s gives %s, not %s", sql, found ? found : "an error", wanted);
    }
}

pid_t postgres_pid(const char *data_dir)
{
    g_autofree char *file = g_build_filename(data_dir, "postgres", "postmaster.pid", NULL);
    g_autofree char *text = NULL;
    g_assert_true(g_file_get_contents(file, &text, NULL, NULL));
    pid_t pid = (pid_t)g_ascii_strtoll(text, NULL, 10);
    g_assert_cmpint(pid, >, 1);
    return pid;
}
