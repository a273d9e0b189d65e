/* A backup of every released schema version must open whole. scripts/make-schema-fixture writes them. */
#include "server/platform/store/migrate.h"
#include "tests/support/plant.h"

#define FIXTURE "tests/fixtures/schema-%d"

static void check_traces(const Plant *server, int version)
{
    g_autofree char *path = g_strdup_printf(FIXTURE ".json", version);
    json_auto_t *traces = json_load_file(path, 0, NULL);
    CHECK(json_object_size(traces) > 0, "%s holds no traces", path);
    const char *code;
    json_t *wanted;
    json_object_foreach(traces, code, wanted) {
        g_autofree char *call = g_strconcat("/trace/", code, NULL);
        g_auto(Reply) trace = api_send(&(Request){.plant = server, .path = call});
        g_autofree char *text = json_dumps(wanted, JSON_COMPACT);
        CHECK_JSON(trace.json, "%s", text);
    }
}

static void check_fixture(int version)
{
    g_autofree char *name = g_strdup_printf("schema-%d", version);
    g_auto(TestRun) restore =
        test_run(NULL, "lotmark restore " FIXTURE ".backup --data-dir '%s/%s' --advance 0", version,
                 test_folder(), name);
    if (!CHECK(restore.status == 0, "%s", restore.err))
        return;
    g_autoptr(Plant) server = plant_start(name, NULL);
    check_traces(server, version);
    g_auto(TestRun) check = test_run(NULL, "LOTMARK_DATA_DIR='%s' lotmark check", server->data_dir);
    CHECK(check.status == 0, "%s%s", check.out, check.err);

    /* The fixture holds three of that day. */
    g_auto(TestRun) issue =
        test_run(NULL, "LOTMARK_DATA_DIR='%s' lotmark issue -p M220Z1-L01 -n 1 --date 2009-03-15 --serials",
                 server->data_dir);
    CHECK_CONTAINS(issue.out, "0004\n");
}

static void every_fixture_opens_whole(void)
{
    for (int version = 1; version <= migrate_latest_version(); version++) {
        g_autofree char *path = g_strdup_printf(FIXTURE ".backup", version);
        if (g_file_test(path, G_FILE_TEST_EXISTS))
            check_fixture(version);
        else
            CHECK(version < migrate_latest_version(), "%s is missing: run scripts/make-schema-fixture", path);
    }
}

const Test upgrade_test[] = {
    SUITE(upgrade),
    TEST(every_fixture_opens_whole),
    {0},
};
