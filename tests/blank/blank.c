/* Makes a stopped cluster that has the tables and the functions, but no plant: no time zone, token or event.
 * A test copies it into a new data folder, and its server then does the rest of a first start.
 * Usage: lotmark-blank FOLDER */
#include "server/platform/postgres/cluster.h"
#include "server/platform/store/migrate.h"

enum { PATIENCE_S = 120 };

int main(int argc, char **argv)
{
    g_assert_cmpint(argc, ==, 2);
    g_autoptr(GError) error = NULL;
    g_autoptr(Cluster) cluster = cluster_start(argv[1], &error);
    g_autoptr(Db) db = cluster ? db_connect(cluster_conninfo(cluster), PATIENCE_S, &error) : NULL;
    if (db && migrate_database(db, &error))
        return 0;
    g_printerr("%s\n", error->message);
    return 1;
}
