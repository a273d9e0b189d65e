#include "tests/support/access.h"

#define PASSWORD "correct horse battery"

static void add_user(const char *name)
{
    api_ok("POST /users {'name':'%s','role':'operator','password':'" PASSWORD "'}", name);
}

static const char *sign_in(const char *name)
{
    g_auto(Reply) reply = access_call(NULL, "POST /session {'name':'%s','password':'" PASSWORD "'}", name);
    CHECK_INT(reply.status, 201);
    return access_cookie(&reply);
}

static int status_of(const char *cookie)
{
    g_auto(Reply) reply = access_call(cookie, "GET /lots");
    return reply.status;
}

static void run_sql(const char *sql)
{
    g_autoptr(Db) db = plant_db(plant());
    CHECK(db_run(db, sql, NULL), "failed: %s", sql);
}

static void a_password_opens_a_session_and_signing_out_ends_it(void)
{
    add_user("bench-1");
    g_auto(Reply) reply = access_call(NULL, "POST /session {'name':'BENCH-1','password':'" PASSWORD "'}");
    CHECK_JSON(reply.json, "{'name':'bench-1','role':'operator','has_password':true}");
    CHECK_CONTAINS(reply.headers->str, "; Path=/; Max-Age=57600; HttpOnly; SameSite=Strict\r\n");
    const char *cookie = access_cookie(&reply);
    g_auto(Reply) lot = access_call(cookie, "POST /lots {'product':'CLAA320WA01','quantity':1}");
    CHECK_JSON(test_at(api_ok("GET /trace/%s", line_serial(lot.json, 0)), "events.0"), "{'actor':'bench-1'}");

    g_auto(Reply) ended = access_call(cookie, "DELETE /session");
    CHECK_CONTAINS(ended.headers->str, "Max-Age=0");
    g_auto(Reply) after = access_call(cookie, "GET /session");
    CHECK_JSON(after.json, "{'status':401,'code':'session_expired'}");
    g_auto(Reply) optional = access_call(cookie, "GET /session?optional=true");
    CHECK_TEXT(optional.body->str, "{}");
}

static void a_session_expires(void)
{
    add_user("night-shift");
    const char *cookie = sign_in("night-shift");
    run_sql("update session set expires_at = now() where account = 'night-shift'");
    CHECK_INT(status_of(cookie), 401);
}

static void a_cookie_is_no_token_and_a_token_no_cookie(void)
{
    add_user("mixed");
    const char *cookie = sign_in("mixed");
    CHECK_INT(status_of(cookie), 200);
    g_auto(Reply) as_token = api_send(&(Request){.path = "/lots", .token = strchr(cookie, '=') + 1});
    CHECK_INT(as_token.status, 401);
    g_autofree char *as_cookie = g_strconcat("Cookie: lotmark_session=", plant()->token, NULL);
    CHECK_INT(status_of(as_cookie), 401);
}

static void a_session_ends_with_the_token_that_opened_it(void)
{
    json_t *token = api_ok("POST /tokens {'user':'kiosk','role':'viewer'}");
    g_auto(Reply) reply = access_call(NULL, "POST /session {'token':'%s'}", test_text_at(token, "token"));
    CHECK_INT(status_of(access_cookie(&reply)), 200);
    api_ok("DELETE /tokens/%d", (int)json_integer_value(test_at(token, "id")));
    CHECK_INT(status_of(access_cookie(&reply)), 401);
    CHECK_REFUSED(401, "invalid_token", "POST /session {'token':'%s'}", test_text_at(token, "token"));
}

static void a_link_works_once_and_not_for_long(void)
{
    g_auto(TestRun) run = test_run(NULL, "lotmark link");
    g_autofree char *start = g_strconcat(plant()->url, "/#signin=", NULL);
    CHECK(g_str_has_prefix(run.out, start), "the link is %s", run.out);
    g_autofree char *body = g_strdup_printf("{\"link\":\"%s\"}", g_strchomp(run.out) + strlen(start));
    const char *keys[] = {"first", "first", "second", NULL};
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++) {
        g_auto(Reply) reply = api_send(
            &(Request){.method = "POST", .path = "/session", .body = body, .token = "", .key = keys[i]});
        CHECK_JSON(reply.json, "%s", i < 2 ? "{'name':'admin'}" : "{'code':'invalid_link'}");
    }
    const char *late = test_text_at(api_ok("POST /sign-in-links {}"), "link");
    run_sql("update sign_in_link set expires_at = now()");
    CHECK_REFUSED(401, "invalid_link", "POST /session {'link':'%s'}", late);
    CHECK_REFUSED(422, "invalid_request", "POST /session {'link':'a','token':'b'}");
    CHECK_REFUSED(422, "invalid_request", "POST /session {'name':'admin'}");
}

static void another_origin_cannot_write(void)
{
    add_user("desk");
    const char *cookie = sign_in("desk");
    g_autofree char *own = g_strconcat("Origin: ", plant()->url, NULL);
    const struct {
        const char *header;
        bool allowed;
    } cases[] = {{own, true},
                 {"Sec-Fetch-Site: same-origin", true},
                 {"Sec-Fetch-Site: same-site", false},
                 {"Sec-Fetch-Site: cross-site", false},
                 {"Origin: http://127.0.0.1:1", false},
                 {"Origin: null", false}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Request request = {.method = "POST",
                           .path = "/containers",
                           .body = "{\"kind\":\"box\",\"product\":\"CLAA320WA01\"}",
                           .token = "",
                           .headers = {cookie, cases[i].header}};
        g_auto(Reply) write = api_send(&request);
        CHECK_INT(write.status, cases[i].allowed ? 201 : 403);
        g_auto(Reply) entry = access_call(cases[i].header, "POST /session {'token':'%s'}", plant()->token);
        CHECK_INT(entry.status, cases[i].allowed ? 201 : 403);
        request.method = cases[i].allowed ? "GET" : "DELETE";
        request.path = "/session";
        g_auto(Reply) leave = api_send(&request);
        CHECK_INT(leave.status, cases[i].allowed ? 200 : 403);
    }
}

static void a_refusal_does_not_tell_who_exists(void)
{
    add_user("present");
    add_user("gone");
    api_ok("PATCH /users/gone {'disabled':true}");
    g_auto(Reply) wrong = access_call(NULL, "POST /session {'name':'present','password':'something else'}");
    CHECK_JSON(wrong.json, "{'status':401,'code':'sign_in_failed'}");
    const char *names[] = {"absent", "gone", "admin"};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        g_auto(Reply) reply =
            access_call(NULL, "POST /session {'name':'%s','password':'" PASSWORD "'}", names[i]);
        CHECK_TEXT(reply.body->str, wrong.body->str);
    }
}

static void changing_your_password_ends_your_other_sessions(void)
{
    add_user("careful");
    const char *here = sign_in("careful");
    const char *elsewhere = sign_in("careful");
    CHECK_INT(status_of(elsewhere), 200);
    g_auto(Reply) wrong =
        access_call(here, "POST /session/password {'current_password':'a guess','password':'a longer one'}");
    CHECK_JSON(wrong.json, "{'status':422,'code':'wrong_password'}");
    g_auto(Reply) changed = access_call(here, "POST /session/password {'current_password':'" PASSWORD
                                              "','password':'caf\\u00e9 au lait'}");
    CHECK_INT(changed.status, 200);
    CHECK_INT(status_of(here), 200);
    CHECK_INT(status_of(elsewhere), 401);
    CHECK_REFUSED(401, "sign_in_failed", "POST /session {'name':'careful','password':'" PASSWORD "'}");
    api_ok("POST /session {'name':'careful','password':'cafe\\u0301 au lait'}");
}

static int attempt(const Plant *server, const char *name, const char *password, int host)
{
    g_autofree char *body = g_strdup_printf("{\"name\":\"%s\",\"password\":\"%s\"}", name, password);
    g_autofree char *from = g_strdup_printf("X-Forwarded-For: 203.0.113.9, 192.0.2.%d", host);
    g_auto(Reply) reply = api_send(&(Request){
        .plant = server, .method = "POST", .path = "/session", .body = body, .token = "", .headers = {from}});
    return reply.status;
}

static void guess(int client, void *statuses)
{
    ((int *)statuses)[client] = attempt(plant(), "target", "a guess", client);
}

static void guesses_are_throttled_on_every_server_and_the_wait_ends(void)
{
    add_user("target");
    int statuses[14];
    run_together(G_N_ELEMENTS(statuses), guess, statuses);
    int judged = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(statuses); i++)
        judged += statuses[i] != 429;
    CHECK_INT(judged, 10);

    g_autofree char *conninfo = plant_conninfo(plant());
    g_autoptr(Plant) second = plant_start("second", "--database", conninfo, NULL);
    CHECK_INT(attempt(second, "target", PASSWORD, 1), 429);
    g_auto(Reply) reply = access_call(NULL, "POST /session {'name':'target','password':'" PASSWORD "'}");
    g_autofree char *header =
        g_strdup_printf("Retry-After: %d\r", (int)json_integer_value(test_at(reply.json, "retry_after_s")));
    CHECK_CONTAINS(reply.headers->str, header);
    run_sql("update sign_in_attempt set at = at - interval '15 minutes'");
    CHECK_INT(attempt(second, "target", PASSWORD, 1), 201);
}

static void strangers_cannot_lock_a_user_out_of_their_usual_place(void)
{
    g_autofree char *conninfo = plant_conninfo(plant());
    g_autoptr(Plant) proxied =
        plant_start("proxied", "--database", conninfo, "--trusted-proxy", "127.0.0.1", NULL);
    add_user("usual");
    add_user("other");
    CHECK_INT(attempt(proxied, "usual", PASSWORD, 1), 201);
    run_sql("insert into sign_in_attempt (name_hash, address) select sign_in_name_hash('usual'), "
            "'198.51.100.' || n from generate_series(1, 49) n");
    CHECK_INT(attempt(proxied, "usual", "a guess", 2), 401);
    CHECK_INT(attempt(proxied, "usual", PASSWORD, 3), 429);
    CHECK_INT(attempt(proxied, "usual", PASSWORD, 1), 201);

    run_sql("insert into sign_in_attempt (name_hash, address) select n, '192.0.2.4' from generate_series(1, "
            "100) n");
    CHECK_INT(attempt(proxied, "other", PASSWORD, 4), 429);
    CHECK_INT(attempt(proxied, "other", PASSWORD, 5), 201);
}

const Test session_test[] = {
    SUITE(session),
    TEST(a_password_opens_a_session_and_signing_out_ends_it),
    TEST(a_session_expires),
    TEST(a_cookie_is_no_token_and_a_token_no_cookie),
    TEST(a_session_ends_with_the_token_that_opened_it),
    TEST(a_link_works_once_and_not_for_long),
    TEST(another_origin_cannot_write),
    TEST(a_refusal_does_not_tell_who_exists),
    TEST(changing_your_password_ends_your_other_sessions),
    TEST(guesses_are_throttled_on_every_server_and_the_wait_ends),
    TEST(strangers_cannot_lock_a_user_out_of_their_usual_place),
    {0},
};
