#include "tests/support/plant.h"

#include <glib/gstdio.h>

#define ONE_MODULE "{\"product\":\"CLAA320WA01\",\"quantity\":1}"

static void the_token_is_private_and_needed(void)
{
    g_autofree char *path = g_build_filename(plant()->data_dir, "admin.token", NULL);
    GStatBuf file;
    CHECK_INT(g_stat(path, &file), 0);
    CHECK_INT(file.st_mode & 0777, 0600);
    g_auto(Reply) health = api_send(&(Request){.path = "/healthz", .at_root = true, .token = ""});
    CHECK_INT(health.status, 200);
    g_auto(Reply) none = api_send(&(Request){.path = "/lots", .token = ""});
    CHECK_JSON(none.json,
               "{'type':'about:blank','title':'Unauthorized','status':401,'code':'token_required'}");
    CHECK_CONTAINS(none.headers->str, "application/problem+json");
    g_auto(Reply) wrong = api_send(&(Request){.path = "/lots", .token = "lm_0000"});
    CHECK_INT(wrong.status, 401);
}

static void bad_requests_name_their_cause(void)
{
    static const struct {
        const char *call;
        int status;
        const char *code;
        const char *detail;
    } CASES[] = {
        {"POST /lots {", 400, "invalid_json", "line 1"},
        {"POST /lots {'quantity':1,'quantity':2}", 400, "invalid_json", "duplicate"},
        {"POST /lots {'product':'a\\u0000'}", 400, "invalid_json", "U+0000"},
        {"POST /lots []", 422, "invalid_request", "must be of type object"},
        {"POST /lots {'product':'a'}", 422, "invalid_request", "quantity is missing"},
        {"POST /lots {'product':'a','quantity':'1'}", 422, "invalid_request",
         "quantity must be of type integer"},
        {"POST /lots {'product':'a','quantity':0}", 422, "invalid_request", "at least 1"},
        {"POST /lots {'product':'a','quantty':1}", 422, "invalid_request", "quantty is not known"},
        {"PUT /products/p {'serials':[{'scheme':'cpt-house'}],'route':['a','a']}", 422, "invalid_request",
         "route[1] repeats"},
        {"GET /modules?limit=many", 422, "invalid_request", "limit must be of type integer"},
        {"GET /modules?lott=1", 422, "invalid_request", "lott is not known"},
        {"GET /modules?product=a&product=b", 400, "invalid_query", "twice"},
        {"GET /modules?lot=%ff", 400, "invalid_query", "UTF-8"},
        {"GET /trace/%ff", 400, "invalid_path", "UTF-8"},
        {"GET /trace/A%00", 400, "invalid_path", "UTF-8"},
        {"GET /nothing", 404, "no_route", "openapi.json"},
        {"DELETE /lots", 405, "method_not_allowed", "POST"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++)
        CHECK_CONTAINS(
            test_text_at(CHECK_REFUSED(CASES[i].status, CASES[i].code, "%s", CASES[i].call), "detail"),
            CASES[i].detail);
}

/* Sends bytes as they are, and gives the status line. */
static char *raw_exchange(const char *request)
{
    g_autoptr(GSocketClient) client = g_socket_client_new();
    g_socket_client_set_enable_proxy(client, FALSE);
    g_autoptr(GSocketConnection) link = g_socket_client_connect_to_uri(client, plant()->url, 0, NULL, NULL);
    g_output_stream_write_all(g_io_stream_get_output_stream(G_IO_STREAM(link)), request, strlen(request),
                              NULL, NULL, NULL);
    g_autoptr(GDataInputStream) input =
        g_data_input_stream_new(g_io_stream_get_input_stream(G_IO_STREAM(link)));
    return g_data_input_stream_read_line(input, NULL, NULL, NULL);
}

static void an_unclear_or_excessive_length_is_refused(void)
{
    const char *cases[][2] = {{"Content-Length: 2\r\nContent-Length: 2", " 400 "},
                              {"Content-Length: 2\r\nTransfer-Encoding: chunked", " 400 "},
                              {"Transfer-Encoding: gzip", " 400 "},
                              {"Content-Length: 99999999999", " 413 "}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *request = g_strdup_printf(
            "POST /api/v1/lots HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\n%s\r\n\r\n",
            plant()->token, cases[i][0]);
        g_autofree char *status = raw_exchange(request);
        CHECK_CONTAINS(status, cases[i][1]);
    }
}

static void issue_with_one_key(int client, void *replies)
{
    ((Reply *)replies)[client] =
        api_send(&(Request){.method = "POST", .path = "/lots", .body = ONE_MODULE, .key = "k1"});
}

static void a_key_makes_one_write_and_one_answer(void)
{
    plant();
    Reply replies[6];
    run_together(G_N_ELEMENTS(replies), issue_with_one_key, replies);
    for (size_t i = G_N_ELEMENTS(replies); i-- > 0;) {
        CHECK_INT(replies[i].status, 201);
        CHECK_TEXT(replies[i].body->str, replies[0].body->str);
        reply_clear(&replies[i]);
    }
    CHECK_JSON(api_ok("GET /modules?product=CLAA320WA01"), "{'total':1}");
    g_auto(Reply) other = api_send(&(Request){.method = "POST",
                                              .path = "/lots",
                                              .key = "k1",
                                              .body = "{\"product\":\"CLAA320WA01\",\"quantity\":2}"});
    CHECK_JSON(other.json, "{'status':422,'code':'idempotency_key_reused'}");
}

static void a_refusal_is_repeated_too(void)
{
    Request request = {
        .method = "POST", .path = "/lots", .key = "k2", .body = "{\"product\":\"later\",\"quantity\":1}"};
    g_auto(Reply) first = api_send(&request);
    api_ok("PUT /products/later {'serials':[{'scheme':'cpt-house'}]}");
    g_auto(Reply) second = api_send(&request);
    CHECK_INT(second.status, 404);
    CHECK_TEXT(second.body->str, first.body->str);
    CHECK_CONTAINS(second.headers->str, "Idempotent-Replayed: true");
}

static void text_stays_text(void)
{
    const char *body = "{\"line\":\"'); drop table lot; -- \\\\ %s \xEC\xA1\xB0\xEB\xA6\xBD\"}";
    g_auto(Reply) stored = api_send(&(Request){.method = "PUT", .path = "/stations/a%2Fb%20c", .body = body});
    json_t *station = test_at(api_ok("GET /stations"), "items.0");
    CHECK_TEXT(test_text_at(station, "name"), "a/b c");
    CHECK_TEXT(test_text_at(station, "line"), "'); drop table lot; -- \\ %s 조립");
}

static void a_second_server_shares_the_database(void)
{
    g_autofree char *conninfo = plant_conninfo(plant());
    g_autoptr(Plant) second = plant_start("second", "--database", conninfo, NULL);
    json_t *lot = line_issue("LM240WU2-SLA1", 1);
    g_autofree char *path = g_strconcat("/trace/", line_serial(lot, 0), NULL);
    g_auto(Reply) trace = api_send(&(Request){.plant = second, .path = path});
    CHECK_JSON(trace.json, "{'lot':'%s'}", test_text_at(lot, "lot"));
    g_auto(Reply) zone = api_send(&(Request){.plant = second, .path = "/plant"});
    CHECK_JSON(zone.json, "{'timezone':'Asia/Seoul'}");
}

static void serve_refuses_what_cannot_work(void)
{
    g_autofree char *conninfo = plant_conninfo(plant());
    g_setenv("TEST_DATABASE", conninfo, TRUE);
    g_autofree char *same_folder = g_strdup_printf("--data-dir '%s'", plant()->data_dir);
    const char *cases[][2] = {{same_folder, "already using the data folder"},
                              {"--database \"$TEST_DATABASE\" --timezone UTC+9", "Asia/Seoul"},
                              {"--database postgresql://a:secret@[", "not of the form"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(TestRun) run =
            test_run(NULL, "LOTMARK_DATA_DIR='%s/refused' lotmark serve --listen 127.0.0.1:0 %s",
                     test_folder(), cases[i][0]);
        CHECK_INT(run.status, 1);
        CHECK_CONTAINS(run.err, cases[i][1]);
        CHECK(!strstr(run.err, "secret"), "the password was shown");
    }
}

const Test protocol_test[] = {
    SUITE(protocol),
    TEST(the_token_is_private_and_needed),
    TEST(bad_requests_name_their_cause),
    TEST(an_unclear_or_excessive_length_is_refused),
    TEST(a_key_makes_one_write_and_one_answer),
    TEST(a_refusal_is_repeated_too),
    TEST(text_stays_text),
    TEST(a_second_server_shares_the_database),
    TEST(serve_refuses_what_cannot_work),
    {0},
};
