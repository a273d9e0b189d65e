#include "server/api/route.h"
#include "server/platform/http/listener.h"
#include "tests/support/access.h"

#include <sys/resource.h>

#define WAITING_REPORTS "lotmark_pool_waiting{lane=\"report\"}"
#define BODY_BEGUN "POST /api/v1/session HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9000\r\n\r\n{"

static Plant *start_beside(const char *name, const char *option, const char *value)
{
    g_autofree char *conninfo = plant_conninfo(plant());
    return plant_start(name, "--database", conninfo, option, value, NULL);
}

static GSocket *connect_and_say(const Plant *server, const char *words)
{
    g_autoptr(GSocketAddress) address = g_inet_socket_address_new_from_string(
        "127.0.0.1", (guint)g_ascii_strtoull(strrchr(server->url, ':') + 1, NULL, 10));
    GSocket *socket = g_socket_new(G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, NULL);
    g_socket_set_timeout(socket, 120);
    CHECK(g_socket_connect(socket, address, NULL, NULL), "cannot connect");
    if (*words)
        g_socket_send(socket, words, strlen(words), NULL, NULL);
    return socket;
}

/* The status of the next answer, or 0 when the connection ends without one. */
static int next_status(GSocket *socket)
{
    char text[4096] = "";
    g_socket_receive(socket, text, sizeof text - 1, NULL, NULL);
    return (int)g_ascii_strtoll(text + strlen("HTTP/1.1 "), NULL, 10);
}

static char *get_request(const char *path)
{
    return g_strdup_printf("GET /api/v1%s HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\n\r\n",
                           path, plant()->token);
}

static int scan_new_module(const Plant *server)
{
    g_autofree char *body = g_strdup_printf("{\"code\":\"%s\",\"step\":\"assembly\"}",
                                            line_serial(line_issue("CLAA320WA01", 1), 0));
    g_auto(Reply) reply =
        api_send(&(Request){.plant = server, .method = "POST", .path = "/scans", .body = body});
    return reply.status;
}

static void await_metric(const Plant *server, const char *sample, double value)
{
    for (int tries = 0; tries < 3000 && access_metric(server, sample) != value; tries++)
        g_usleep(20000);
    CHECK_INT((gint64)access_metric(server, sample), (gint64)value);
}

static void a_body_has_a_limit(void)
{
    static const struct {
        const char *path, *header, *detail;
        size_t size;
    } CASES[] = {
        {"/scans", NULL, "at most 1 MiB", MEBIBYTE + 1},
        {"/scans", "Transfer-Encoding: chunked", "at most 1 MiB", MEBIBYTE + 1},
        {"/scans", NULL, "code is missing", MEBIBYTE},
        {"/session", NULL, "at most 16 KiB", 16385},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *body = g_strdup_printf("{%*s}", (int)CASES[i].size - 2, "");
        g_auto(Reply) reply = api_send(&(Request){.method = "POST",
                                                  .path = CASES[i].path,
                                                  .body = body,
                                                  .headers = {"Expect: 100-continue", CASES[i].header}});
        CHECK_CONTAINS(test_text_at(reply.json, "detail"), CASES[i].detail);
    }
}

static void nesting_text_pages_and_headers_have_limits(void)
{
    g_autofree char *opening = g_strnfill(100000, '[');
    CHECK_CONTAINS(
        test_text_at(CHECK_REFUSED(400, "invalid_json", "PUT /schemes/deep %s", opening), "detail"), "depth");
    json_t *deep =
        CHECK_REFUSED(422, "invalid_request", "PUT /schemes/deep {'a':%.16s]]]]]]]]]]]]]]]]}", opening);
    CHECK_CONTAINS(test_text_at(deep, "detail"), "more than 16 deep");
    json_t *name = CHECK_REFUSED(422, "invalid_request", "PUT /stations/a {'line':'%.101s'}", opening);
    CHECK_TEXT(test_text_at(name, "detail"), "line must have at most 100 characters, not 101.");
    json_t *text = CHECK_REFUSED(422, "invalid_request", "PUT /schemes/long {'title':'%.501s'}", opening);
    CHECK_CONTAINS(test_text_at(text, "detail"), "at most 500 characters");
    json_t *page = CHECK_REFUSED(422, "invalid_request", "GET /modules?limit=10001");
    CHECK_CONTAINS(test_text_at(page, "detail"), "at most 10000");
    g_autofree char *header = g_strdup_printf("X-Padding: %.33000s", opening);
    g_auto(Reply) padded = api_send(&(Request){.path = "/lots", .headers = {header}});
    CHECK(padded.status == 431 || padded.status == 0, "the header was taken: %d", padded.status);
}

static void a_statement_has_a_time_limit(void)
{
    g_autofree char *conninfo = plant_conninfo(plant());
    g_autoptr(Store) store = store_new(conninfo, false);
    static const char *const LIMITS[LANE_COUNT] = {
        [LANE_LINE] = "30s",    [LANE_SCAN] = "10s",    [LANE_LOCKED] = "30s", [LANE_BULK] = "15min",
        [LANE_REPORT] = "5min", [LANE_WORKER] = "1min", [LANE_ACCESS] = "10s"};
    for (Lane lane = LANE_LINE; lane < LANE_COUNT; lane++) {
        g_auto(Lease) lease = store_lease(store, lane, NULL);
        g_autofree char *limit = db_query(lease.db, "show statement_timeout", NULL, NULL);
        CHECK_TEXT(limit, LIMITS[lane]);
    }
    g_auto(Lease) lease = store_lease(store, LANE_LINE, NULL);
    g_autoptr(GError) error = NULL;
    db_run(lease.db, "set statement_timeout = 50; select pg_sleep(60)", &error);
    CHECK_TEXT(error ? problem_code(error) : NULL, "query_timeout");
}

static void check_threads_are_low(const char *name)
{
    g_auto(TestRun) run = test_run(NULL, "ps -L -o comm=,nice= -p %s | awk '$1 == \"%s\" {print $2}' | uniq",
                                   g_subprocess_get_identifier(plant()->process), name);
    CHECK_INT(g_ascii_strtoll(run.out, NULL, 10), MAX(getpriority(PRIO_PROCESS, 0), 10));
}

/* Of the database's process that last ran this function. */
static int nice_of_last_call(Db *db, const char *function)
{
    g_autofree char *pid = db_query(db,
                                    "select pid from pg_stat_activity where starts_with(query, 'select * "
                                    "from ' || $1 || '(') order by query_start desc limit 1",
                                    function, NULL);
    CHECK(pid && *pid, "no process has called %s", function);
    g_autofree char *path = g_strdup_printf("/proc/%s/autogroup", pid);
    g_autofree char *session = NULL;
    int nice = getpriority(PRIO_PROCESS, (id_t)g_ascii_strtoll(pid, NULL, 10));
    if (geteuid() == 0 && g_file_get_contents(path, &session, NULL, NULL))
        CHECK_INT(g_str_has_suffix(session, "nice 10\n"), nice == 10);
    return nice;
}

static void heavy_work_has_a_lower_priority_than_scans(void)
{
    json_t *lot = line_issue("LC320WUD-SBA1", 1);
    api_ok("GET /recall?serial=%s", line_serial(lot, 0));
    api_ok("POST /scans {'code': '%s', 'step': 'assembly'}", line_serial(lot, 0));
    g_autoptr(Db) db = plant_db(plant());
    int own = getpriority(PRIO_PROCESS, 0);
    CHECK_INT(nice_of_last_call(db, "scan_batch"), own);
    CHECK_INT(nice_of_last_call(db, "recall"), MAX(own, 10));
    const char *server = g_subprocess_get_identifier(plant()->process);
    CHECK_INT(getpriority(PRIO_PROCESS, (id_t)g_ascii_strtoll(server, NULL, 10)), own);
    check_threads_are_low("tally");
}

static void idle_and_slow_strangers_make_room_for_the_line(void)
{
    g_autoptr(Plant) server = start_beside("crowded", "--max-connections", "16");
    g_autofree char *request = get_request("/plant");
    g_autoptr(GSocket) station = connect_and_say(server, request);
    CHECK_INT(next_status(station), 200);

    const char *beginnings[] = {"", "GET /healthz HTTP/1.1\r\nHost: loc", BODY_BEGUN};
    g_autoptr(GPtrArray) crowd = g_ptr_array_new_with_free_func(g_object_unref);
    for (guint i = 0; i < 90; i++) {
        g_ptr_array_add(crowd, connect_and_say(server, beginnings[i % G_N_ELEMENTS(beginnings)]));
        if (i >= 20)
            CHECK_INT(next_status(crowd->pdata[i - 20]), 0);
    }
    CHECK_INT(scan_new_module(server), 201);
    g_socket_send(station, request, strlen(request), NULL, NULL);
    CHECK_INT(next_status(station), 200);
    CHECK(access_metric(server, "lotmark_connections_cut_total{cause=\"limit\"}") >= 70, "few were cut off");
}

static void a_client_that_leaks_connections_makes_room_too(void)
{
    g_autoptr(Plant) server = start_beside("leaked", "--max-connections", "16");
    g_autofree char *request = get_request("/plant");
    g_autoptr(GPtrArray) leaked = g_ptr_array_new_with_free_func(g_object_unref);
    for (guint i = 0; i < 40; i++) {
        g_ptr_array_add(leaked, connect_and_say(server, request));
        CHECK_INT(next_status(leaked->pdata[i]), 200);
    }
    CHECK_INT(scan_new_module(server), 201);
}

/* Sends a byte every tenth of a second, so never falls idle, until the server ends the connection. */
static bool is_cut_off_while_trickling(GSocket *socket)
{
    for (int sent = 0; sent < 600; sent++) {
        if (g_socket_condition_timed_wait(socket, G_IO_IN, G_TIME_SPAN_SECOND / 10, NULL, NULL))
            return next_status(socket) == 0;
        g_socket_send(socket, "a", 1, NULL, NULL);
    }
    return false;
}

static void trickling_runs_out_of_time_and_waiting_for_the_database_does_not(void)
{
    g_autoptr(Plant) server = start_beside("impatient", "--idle-timeout", "2");
    g_autoptr(Db) db = plant_db(plant());
    db_run(db, "begin; lock station", NULL);
    g_autofree char *request = get_request("/stations");
    g_autoptr(GSocket) patient = connect_and_say(server, request);
    g_autoptr(GSocket) silent = connect_and_say(server, "");
    const char *beginnings[] = {"GET /healthz HTTP/1.1\r\nX-Slow: ", BODY_BEGUN};
    for (size_t i = 0; i < G_N_ELEMENTS(beginnings); i++) {
        g_autoptr(GSocket) slow = connect_and_say(server, beginnings[i]);
        CHECK(is_cut_off_while_trickling(slow), "still connected after %s", beginnings[i]);
    }
    CHECK_INT(next_status(silent), 0);
    db_run(db, "rollback", NULL);
    CHECK_INT(next_status(patient), 200);
}

static void stuck_reports_and_requests_leave_room_for_scans(void)
{
    g_autofree char *body = g_strdup_printf("{\"code\":\"%s\",\"step\":\"assembly\"}",
                                            line_serial(line_issue("CLAA320WA01", 1), 0));
    const char *token = access_token("station", "operator");
    g_autoptr(Db) db = plant_db(plant());
    db_run(db, "begin; lock event_link, document", NULL);
    g_autofree char *report = get_request("/audit");
    g_autofree char *lookup = get_request("/schemes");
    g_autoptr(GPtrArray) stuck = g_ptr_array_new_with_free_func(g_object_unref);
    for (int i = 0; i < 3 + 32; i++) {
        g_ptr_array_add(stuck, connect_and_say(plant(), report));
        await_metric(plant(), i < 3 ? "lotmark_pool_in_use{lane=\"report\"}" : WAITING_REPORTS,
                     i < 3 ? i + 1 : i - 2);
    }
    CHECK_REFUSED(503, "busy", "GET /audit");
    check_threads_are_low("heavy");
    for (int i = 0; i < 9; i++)
        g_ptr_array_add(stuck, connect_and_say(plant(), lookup));
    await_metric(plant(), "lotmark_pool_waiting{lane=\"line\"}", 1);

    g_auto(Reply) scan =
        api_send(&(Request){.method = "POST", .path = "/scans", .body = body, .token = token});
    CHECK_INT(scan.status, 201);
    db_run(db, "rollback", NULL);
    for (guint i = 0; i < stuck->len; i++)
        CHECK_INT(next_status(stuck->pdata[i]), 200);
}

static void connections_fit_the_limit_on_open_files(void)
{
    struct rlimit before;
    getrlimit(RLIMIT_NOFILE, &before);
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){.rlim_cur = 256, .rlim_max = before.rlim_max});
    CHECK_INT(listener_make_room(200), 200);
    struct rlimit after;
    getrlimit(RLIMIT_NOFILE, &after);
    CHECK(after.rlim_cur > 600, "the limit was not raised");
    setrlimit(RLIMIT_NOFILE, &before);

    g_autofree char *conninfo = plant_conninfo(plant());
    g_setenv("TEST_DATABASE", conninfo, TRUE);
    g_auto(TestRun) run = test_run(NULL,
                                   "export LOTMARK_DATA_DIR='%s/few-files'; ulimit -n 252\n"
                                   "lotmark serve --listen 127.0.0.1:0 --database \"$TEST_DATABASE\" &\n"
                                   "until [ -s \"$LOTMARK_DATA_DIR/server.url\" ] || ! kill -0 $!; do sleep "
                                   "0.05; done; kill $!; wait $!",
                                   test_folder());
    CHECK_CONTAINS(run.err, "\"event\":\"connections_reduced\",\"limit\":20");
}

const Test limits_test[] = {
    SUITE(limits),
    TEST(a_body_has_a_limit),
    TEST(nesting_text_pages_and_headers_have_limits),
    TEST(a_statement_has_a_time_limit),
    TEST(heavy_work_has_a_lower_priority_than_scans),
    TEST(idle_and_slow_strangers_make_room_for_the_line),
    TEST(a_client_that_leaks_connections_makes_room_too),
    TEST(trickling_runs_out_of_time_and_waiting_for_the_database_does_not),
    TEST(stuck_reports_and_requests_leave_room_for_scans),
    TEST(connections_fit_the_limit_on_open_files),
    {0},
};
