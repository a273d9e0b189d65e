#include "server/platform/files/data_dir.h"
#include "server/platform/postgres/cluster.h"
#include "tests/support/postgres.h"
#include "tests/support/traffic.h"

#include <signal.h>

enum { SEED = 20090315, FEWEST_WRITES = 40, MOST_WRITES = 200 };

#define OTHER_SESSIONS " from pg_stat_activity where application_name = 'lotmark' and pid <> pg_backend_pid()"
#define A_LOT "{\"product\":\"LC320WUD-SBA1\",\"quantity\":2}"

static void restart(Plant *server, Traffic *traffic)
{
    traffic_aim(traffic, NULL);
    /* On a new port: a test that runs beside this one may have been given the old one. */
    g_clear_pointer(&server->url, g_free);
    plant_restart(server, NULL);
    traffic_aim(traffic, server);
}

static void kill_server(Plant *server, Traffic *traffic)
{
    plant_stop(server, SIGKILL);
    restart(server, traffic);
}

static void kill_postmaster(Plant *server, Traffic *traffic G_GNUC_UNUSED)
{
    CHECK_INT(kill(postgres_pid(server->data_dir), SIGKILL), 0);
}

static void kill_both(Plant *server, Traffic *traffic)
{
    kill_postmaster(server, traffic);
    kill_server(server, traffic);
}

/* PostgreSQL then ends every session and recovers from its log. */
static void kill_backend(Plant *server, Traffic *traffic G_GNUC_UNUSED)
{
    g_autofree char *conninfo = plant_conninfo(server);
    g_autofree char *pid = postgres_value(conninfo, "select min(pid)" OTHER_SESSIONS);
    pid_t backend = pid ? (pid_t)g_ascii_strtoll(pid, NULL, 10) : 0;
    CHECK(backend > 1 && kill(backend, SIGKILL) == 0, "found no backend to kill");
}

static void cut_connections(Plant *server, Traffic *traffic G_GNUC_UNUSED)
{
    g_autofree char *conninfo = plant_conninfo(server);
    g_autofree char *cut =
        postgres_value(conninfo, "select bool_or(pg_terminate_backend(pid))" OTHER_SESSIONS);
    CHECK_TEXT(cut, "t");
}

/* LOTMARK_FAULTS says how many; `./run faults` makes it 100. */
static void no_acknowledged_write_is_lost_or_doubled(void)
{
    static void (*const FAULTS[])(Plant *, Traffic *) = {kill_server, kill_postmaster, cut_connections,
                                                         kill_backend, kill_both};
    const char *asked = g_getenv("LOTMARK_FAULTS");
    size_t count = asked ? g_ascii_strtoull(asked, NULL, 10) : G_N_ELEMENTS(FAULTS);
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);
    g_autoptr(Plant) server = plant_start("battered", NULL);
    Traffic *traffic = traffic_start(server, NULL);
    for (size_t i = 0; i < count; i++) {
        traffic_await(traffic, g_rand_int_range(random, FEWEST_WRITES, MOST_WRITES));
        g_autofree char *conninfo = plant_conninfo(server);
        postgres_await(conninfo, "select count(*) > 0" OTHER_SESSIONS, "t");
        FAULTS[i % G_N_ELEMENTS(FAULTS)](server, traffic);
    }
    traffic_await(traffic, MOST_WRITES);
    CHECK(traffic_retries(traffic) > 0, "no fault met a request");
    g_autofree char *conninfo = plant_conninfo(server);
    printf("%zu faults, ", count);
    traffic_finish(traffic, conninfo);
}

static void check_unavailable(const Plant *server, const char *path, const char *body)
{
    g_auto(Reply) reply = api_send(&(Request){.plant = server, .method = "POST", .path = path, .body = body});
    CHECK_INT(reply.status, 503);
    CHECK_TEXT(test_text_at(reply.json, "code"), "database_unavailable");
    CHECK_CONTAINS(reply.headers->str, "Retry-After");
}

static int status_of(const Request *request)
{
    g_auto(Reply) reply = api_send(request);
    return reply.status;
}

static void answers_503_while_the_database_is_away_and_then_goes_on(void)
{
    g_autofree char *folder = g_build_filename(test_folder(), "database", NULL);
    Cluster *cluster = cluster_start(folder, NULL);
    g_assert_nonnull(cluster);
    g_autoptr(Plant) server = plant_start("stateless", "--database", cluster_conninfo(cluster), NULL);
    const Request issue = {.plant = server, .method = "POST", .path = "/lots", .body = A_LOT};
    const Request health = {.plant = server, .path = "/healthz", .at_root = true};
    CHECK_INT(status_of(&issue), 201);

    cluster_stop(cluster);
    check_unavailable(server, "/lots", A_LOT);
    check_unavailable(server, "/scans", "{\"code\":\"3209300000042\",\"step\":\"assembly\"}");
    CHECK_INT(status_of(&health), 503);

    g_autoptr(Cluster) back = cluster_start(folder, NULL);
    CHECK_INT(status_of(&issue), 201);
    CHECK_INT(status_of(&health), 200);
}

/* A trigger raises PostgreSQL's own error. tests/faults/full-disk fills a real disk, which takes a mount. */
static void answers_503_while_the_disk_is_full_and_keeps_no_half(void)
{
    const char *serial = line_serial(line_issue("LC320WUD-SBA1", 1), 0);
    g_autoptr(Db) db = plant_db(plant());
    CHECK(db_run(db,
                 "create function public.full() returns trigger language plpgsql as "
                 "$$ begin raise disk_full; end $$;"
                 "create trigger no_room before insert on event execute function public.full()",
                 NULL),
          "no trigger");
    g_autofree char *scan = g_strdup_printf("{\"code\":\"%s\",\"step\":\"assembly\"}", serial);
    check_unavailable(plant(), "/lots", A_LOT);
    check_unavailable(plant(), "/scans", scan);
    CHECK_JSON(api_ok("GET /modules"), "{'total':1}");
    CHECK(db_run(db, "drop trigger no_room on event", NULL), "the trigger stays");
    api_ok("POST /scans %s", scan);
}

static void *issue_in_background(void *server)
{
    return GINT_TO_POINTER(
        status_of(&(Request){.plant = server, .method = "POST", .path = "/lots", .body = A_LOT}));
}

static void sigterm_finishes_the_requests_in_flight(void)
{
    g_autoptr(Plant) server = plant_start("stopping", NULL);
    g_autofree char *conninfo = plant_conninfo(server);
    Db *holder = plant_db(server);
    CHECK(db_run(holder, "begin; lock table counter", NULL), "no lock");
    GThread *request = g_thread_new("issue", issue_in_background, server);
    postgres_await(conninfo, "select count(*) from pg_locks where not granted", "1");

    g_subprocess_send_signal(server->process, SIGTERM);
    while (status_of(&(Request){.plant = server, .path = "/healthz", .at_root = true}) == 200)
        g_usleep(G_TIME_SPAN_MILLISECOND);
    db_free(holder);
    CHECK_INT(GPOINTER_TO_INT(g_thread_join(request)), 201);
    CHECK_INT(plant_stop(server, 0), 0);

    g_clear_pointer(&server->url, g_free);
    plant_restart(server, NULL);
    g_auto(Reply) modules = api_send(&(Request){.plant = server, .path = "/modules"});
    CHECK_JSON(modules.json, "{'total':2}");
}

static void a_starting_server_is_not_found_at_the_address_of_a_dead_one(void)
{
    g_autofree char *folder = g_build_filename(test_folder(), "address", NULL);
    g_autofree char *file = g_build_filename(folder, "server.url", NULL);
    int claim = data_dir_claim(folder, NULL);
    /* As it stands between the claim's lock and its emptying of the file. */
    g_auto(TestRun) stale = test_run(NULL, "echo http://127.0.0.1:1 >'%s'", file);
    g_autofree char *early = data_dir_url(folder);
    CHECK(!early, "found %s", early);
    CHECK(data_dir_announce(claim, "http://127.0.0.1:2", NULL), "not announced");
    g_autofree char *announced = data_dir_url(folder);
    CHECK_TEXT(announced, "http://127.0.0.1:2");
    close(claim);
}

const Test faults_test[] = {
    SUITE(faults),
    TEST(no_acknowledged_write_is_lost_or_doubled),
    TEST(answers_503_while_the_database_is_away_and_then_goes_on),
    TEST(answers_503_while_the_disk_is_full_and_keeps_no_half),
    TEST(sigterm_finishes_the_requests_in_flight),
    TEST(a_starting_server_is_not_found_at_the_address_of_a_dead_one),
    {0},
};
