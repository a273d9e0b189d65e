#include "tests/support/access.h"

/* The log's line for a request. The caller owns it. */
static json_t *logged(const Plant *server, const char *request_id)
{
    g_autofree char *log = access_log(server, request_id);
    const char *start = g_strrstr_len(log, strstr(log, request_id) - log, "{\"time\"");
    return json_loads(start, JSON_DISABLE_EOF_CHECK, NULL);
}

static int probe(const Plant *server, const char *path)
{
    g_auto(Reply) reply = api_send(&(Request){.plant = server, .path = path, .at_root = true, .token = ""});
    return reply.status;
}

static void each_request_has_a_line_under_its_id(void)
{
    g_auto(Reply) stored = api_send(&(Request){
        .method = "PUT", .path = "/stations/a\"b\\", .body = "{}", .headers = {"X-Request-Id: erp-17"}});
    CHECK_CONTAINS(stored.headers->str, "X-Request-Id: erp-17\r");
    json_auto_t *line = logged(plant(), "erp-17");
    CHECK_JSON(
        line, "{'level':'info','event':'request','status':200,'method':'PUT','actor':'admin',"
              "'route':'/api/v1/stations/{name}','path':'/api/v1/stations/a%%22b%%5C','client':'127.0.0.1'}");
    g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(test_text_at(line, "time"), NULL);
    CHECK(time && json_number_value(test_at(line, "ms")) > 0, "the time or the duration is missing");

    g_auto(Reply) refused =
        api_send(&(Request){.path = "/lots", .token = "", .headers = {"X-Request-Id: \"odd\""}});
    g_autofree char *id =
        g_strndup(strstr(refused.headers->str, "X-Request-Id: ") + strlen("X-Request-Id: "), 16);
    json_auto_t *warning = logged(plant(), id);
    CHECK_JSON(warning, "{'level':'warning','request_id':'%s','status':401,'code':'token_required'}", id);
}

static void a_failure_is_explained_in_the_log_alone(void)
{
    g_autofree char *conninfo = plant_conninfo(plant());
    g_autoptr(Plant) server = plant_start("failing", "--database", conninfo, NULL);
    g_autoptr(Db) db = plant_db(plant());
    db_run(db, "alter table station rename to misplaced", NULL);
    g_auto(Reply) reply =
        api_send(&(Request){.plant = server, .path = "/stations", .headers = {"X-Request-Id: broken"}});
    db_run(db, "alter table misplaced rename to station", NULL);
    CHECK_JSON(reply.json,
               "{'status':500,'detail':'The server failed. Its log has the cause, under request broken.'}");
    json_auto_t *line = logged(server, "broken");
    CHECK_JSON(line, "{'level':'error','code':'internal_error'}");
    CHECK_CONTAINS(test_text_at(line, "error"), "\"station\" does not exist");
}

static void scans_are_counted_by_outcome(void)
{
    g_autofree char *body = g_strdup_printf("{\"code\":\"%s\",\"step\":\"assembly\"}",
                                            line_serial(line_issue("CLAA320WA01", 1), 0));
    const char *keys[] = {"a", "a", "a", "b", "c", "d"};
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++) {
        g_auto(Reply) reply =
            api_send(&(Request){.method = "POST", .path = "/scans", .body = body, .key = keys[i]});
    }
    static const struct {
        const char *sample;
        int value;
    } CASES[] = {
        {"lotmark_scans_total{outcome=\"accepted\"}", 1},
        {"lotmark_scans_total{outcome=\"repeated\"}", 2},
        {"lotmark_scans_total{outcome=\"refused\"}", 3},
        {"lotmark_scans_total{outcome=\"error\"}", 0},
        {"lotmark_requests_total{method=\"POST\",route=\"/api/v1/scans\",status=\"4xx\"}", 3},
        {"lotmark_request_duration_seconds_bucket{method=\"POST\",route=\"/api/v1/scans\",le=\"+Inf\"}", 6},
        {"lotmark_request_duration_seconds_count{method=\"POST\",route=\"/api/v1/scans\"}", 6},
        {"lotmark_pool_in_use{lane=\"scan\"}", 0},
        {"lotmark_requests_in_flight", 1},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++)
        CHECK_INT((gint64)access_metric(plant(), CASES[i].sample), CASES[i].value);
}

static void the_print_queue_is_measured(void)
{
    g_autoptr(GSocket) deaf =
        g_socket_new(G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, NULL);
    g_autoptr(GSocketAddress) any_port = g_inet_socket_address_new_from_string("127.0.0.1", 0);
    g_socket_bind(deaf, any_port, FALSE, NULL);
    g_autoptr(GSocketAddress) bound = g_socket_get_local_address(deaf, NULL);
    api_ok("PUT /printers/off {'uri':'socket://127.0.0.1:%d','language':'zpl','dpi':203}",
           g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(bound)));
    api_ok("POST /print-jobs {'printer':'off','lot':'%s'}",
           test_text_at(line_issue("CLAA320WA01", 7), "lot"));
    CHECK_INT((gint64)access_metric(plant(), "lotmark_print_labels_queued{printer=\"off\"}"), 7);
    CHECK_INT((gint64)access_metric(plant(), "lotmark_print_labels_unknown{printer=\"off\"}"), 0);
    CHECK_INT((gint64)access_metric(plant(), "lotmark_printer_ready{printer=\"off\"}"), 0);
}

static void prometheus_takes_the_metrics(void)
{
    g_auto(Reply) reply = api_send(&(Request){.path = "/metrics", .at_root = true});
    g_auto(TestRun) run =
        test_run(reply.body->str, "/usr/bin/python3 -c 'import sys; from prometheus_client.parser import "
                                  "text_string_to_metric_families as read\n"
                                  "for family in read(sys.stdin.read()): print(family.name, family.type)'");
    CHECK_TEXT(run.err, "");
    CHECK_CONTAINS(run.out, "lotmark_request_duration_seconds histogram\n");
    CHECK(!strstr(run.out, " unknown\n") && !strstr(run.out, " untyped\n"), "a sample has no family: %s",
          run.out);
}

static void without_its_database_a_server_is_alive_but_not_ready(void)
{
    g_autoptr(Plant) first = plant_start("first", NULL);
    g_autofree char *conninfo = plant_conninfo(first);
    g_autoptr(Plant) second = plant_start("second", "--database", conninfo, "--log-level", "error", NULL);
    CHECK_INT(probe(second, "/readyz"), 200);
    CHECK_INT(probe(second, "/metrics"), 401);
    plant_stop(first, SIGTERM);
    CHECK_INT(probe(second, "/livez"), 200);
    CHECK_INT(probe(second, "/readyz"), 503);
    g_autofree char *log = access_log(second, "database_unavailable");
    CHECK(!strstr(log, "\"info\"") && !strstr(log, "\"warning\""), "the level was not kept: %s", log);
}

const Test telemetry_test[] = {
    SUITE(telemetry),
    TEST(each_request_has_a_line_under_its_id),
    TEST(a_failure_is_explained_in_the_log_alone),
    TEST(scans_are_counted_by_outcome),
    TEST(the_print_queue_is_measured),
    TEST(prometheus_takes_the_metrics),
    TEST(without_its_database_a_server_is_alive_but_not_ready),
    {0},
};
