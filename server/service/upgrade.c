#include "server/service/upgrade.h"

#include "schemas/builtin.h"
#include "server/plant/check/check.h"
#include "server/platform/files/data_dir.h"
#include "server/platform/postgres/cluster.h"
#include "server/platform/postgres/copy.h"
#include "server/platform/postgres/folder.h"
#include "server/service/prepare.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>

#define TIMEOUT_S (24 * 3600)

typedef struct {
    const Upgrade *upgrade;
    const char *bin;   /* the new programs */
    const char *draft; /* a data folder of its own, for the new cluster */
} Move;

static void tell(const Move *move, const char *step)
{
    if (move->upgrade->progress)
        move->upgrade->progress(step);
}

static char *count_rows(const Cluster *cluster, GError **error)
{
    g_autoptr(Db) db = db_connect(cluster_conninfo(cluster), TIMEOUT_S, error);
    return db ? db_query(db, builtin_text("sql/count_rows.sql", NULL), NULL, error) : NULL;
}

static bool copy_records(const Move *move, const Cluster *old, const Cluster *fresh, GError **error)
{
    tell(move, "Copying the records");
    if (!copy_database(move->bin, cluster_conninfo(old), cluster_conninfo(fresh), error))
        return false;
    g_autofree char *before = count_rows(old, error);
    g_autofree char *after = before ? count_rows(fresh, error) : NULL;
    if (after && !g_str_equal(before, after))
        problem_set(error, 500, "copy_differs", "The copy has %s, and the original has %s.", after, before);
    return after && g_str_equal(before, after);
}

/* As `lotmark check` would do after the first start. */
static json_t *check_copy(const Move *move, const Cluster *fresh, GError **error)
{
    tell(move, "Checking the copy");
    g_autofree char *zone = prepare_database(cluster_conninfo(fresh), move->upgrade->data_dir, NULL, error);
    g_autoptr(Db) db = zone ? db_connect(cluster_conninfo(fresh), TIMEOUT_S, error) : NULL;
    if (!db || !db_run(db, "analyze", error))
        return NULL;
    json_auto_t *args = json_pack("{si}", "limit", 1);
    json_auto_t *verdict = check_run(cluster_conninfo(fresh), args, NULL, NULL, error);
    if (!verdict || json_is_true(json_object_get(verdict, "ok")))
        return json_incref(verdict);
    problem_set(
        error, 409, "check_failed",
        "The copy does not pass the check. Start the service and run \"lotmark check\", to see whether "
        "the original has the same differences (%" JSON_INTEGER_FORMAT ").",
        json_integer_value(json_object_get(verdict, "total")));
    return NULL;
}

static bool make_draft(const Move *move, GError **error)
{
    if (!folder_remove(move->draft, error))
        return false;
    Cluster *empty = cluster_start_private(move->draft, move->bin, error);
    cluster_stop(empty);
    return empty && copy_settings(move->upgrade->data_dir, move->draft, error);
}

static json_t *fill_draft(const Move *move, GError **error)
{
    g_autoptr(Cluster) old = cluster_start_private(move->upgrade->data_dir, NULL, error);
    g_autoptr(Cluster) fresh =
        old && make_draft(move, error) ? cluster_start_private(move->draft, move->bin, error) : NULL;
    return fresh && copy_records(move, old, fresh, error) ? check_copy(move, fresh, error) : NULL;
}

/* DIR/postgres must exist at every moment, or a server would begin an empty plant and issue serials again. */
static bool swap_folders(const Move *move, const char *kept, GError **error)
{
    g_autofree char *current = g_build_filename(move->upgrade->data_dir, "postgres", NULL);
    g_autofree char *other = g_build_filename(move->draft, "postgres", NULL);
    g_auto(Descriptor) parent = open(move->upgrade->data_dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return (parent >= 0 && renameat2(AT_FDCWD, other, AT_FDCWD, current, RENAME_EXCHANGE) == 0 &&
            rename(other, kept) == 0 && fsync(parent) == 0) ||
           folder_fail("exchange the new folder with", current, error);
}

/* The copy is made in the data folder, so it would leave the disk that the plant has chosen for the database.
 */
static bool lies_in_data_dir(const char *data_dir, GError **error)
{
    g_autofree char *current = g_build_filename(data_dir, "postgres", NULL);
    struct stat outer;
    struct stat inner;
    if (stat(data_dir, &outer) != 0 || lstat(current, &inner) != 0)
        return folder_fail("read", current, error);
    if (S_ISDIR(inner.st_mode) && inner.st_dev == outer.st_dev)
        return true;
    g_set_error(error, CLUSTER_ERROR, CLUSTER_ERROR_FAILED,
                "%s is a link or a mount point, so it cannot be exchanged. Take a backup, and restore it "
                "with the new version.",
                current);
    return false;
}

static json_t *move_cluster(const Move *move, const char *kept, GError **error)
{
    if (!lies_in_data_dir(move->upgrade->data_dir, error))
        return NULL;
    if (access(kept, F_OK) == 0) {
        problem_set(error, 409, "file_exists", "%s is left from an earlier upgrade. Move it away first.",
                    kept);
        return NULL;
    }
    json_auto_t *verdict = fill_draft(move, error);
    if (verdict && !swap_folders(move, kept, error))
        return NULL;
    folder_remove(move->draft, NULL);
    if (!verdict) {
        g_prefix_error(error, "the database was not upgraded, and is as it was: ");
        return NULL;
    }
    return json_pack("{ss sO sO}", "old_folder", kept, "module_count",
                     json_object_get(verdict, "module_count"), "event_count",
                     json_object_get(verdict, "event_count"));
}

static int current_version(const char *data_dir, GError **error)
{
    g_autofree char *url = data_dir_url(data_dir);
    if (url) {
        problem_set(error, 409, "server_running",
                    "A server is running on %s. Stop it first, for example with \"systemctl stop lotmark\".",
                    data_dir);
        return 0;
    }
    if (!cluster_exists(data_dir)) {
        problem_set(error, 404, "database_unknown",
                    "There is no embedded database in %s. Name its data folder with --data-dir.", data_dir);
        return 0;
    }
    return cluster_version(data_dir, error);
}

json_t *upgrade_database(const Upgrade *upgrade, GError **error)
{
    int from = current_version(upgrade->data_dir, error);
    g_autofree char *bin = from ? program_find_installed(upgrade->version, error) : NULL;
    int to = bin ? program_version(bin, error) : 0;
    if (!to)
        return NULL;
    if (to < from) {
        problem_set(error, 409, "version_older",
                    "The database is of PostgreSQL %d, and cannot move back to %d.", from, to);
        return NULL;
    }
    if (to == from && !upgrade->rebuild)
        return json_pack("{si si}", "from", from, "to", to);
    g_auto(Descriptor) claim = data_dir_claim(upgrade->data_dir, error);
    g_autofree char *draft = g_build_filename(upgrade->data_dir, "upgrade", NULL);
    g_autofree char *kept = g_strdup_printf("%s/postgres-%d", upgrade->data_dir, from);
    Move move = {.upgrade = upgrade, .bin = bin, .draft = draft};
    json_t *report = claim >= 0 ? move_cluster(&move, kept, error) : NULL;
    if (report)
        json_object_update_new(report, json_pack("{si si}", "from", from, "to", to));
    return report;
}
