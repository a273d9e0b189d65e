#include "server/api/route.h"
#include "server/plant/access/password.h"
#include "server/plant/access/secret.h"

/* A twelve-hour shift, with its handover and overtime. */
#define SESSION_HOURS 16

static void set_cookie(Call *call, const char *value, int hours)
{
    /* Behind a proxy that ends TLS, only the browser's Origin tells of it. */
    const char *origin = http_header(call->request, "Origin");
    bool secure = call->request->secure || (origin && g_str_has_prefix(origin, "https://"));
    g_autofree char *cookie =
        g_strdup_printf(SESSION_COOKIE "=%s; Path=/; Max-Age=%d; HttpOnly; SameSite=Strict%s", value,
                        hours * 3600, secure ? "; Secure" : "");
    http_add_header(call->response, "Set-Cookie", cookie);
}

static json_t *check_password(Call *call, const char *name, const char *password, GError **error)
{
    return password_check(call->service->store, name, password, call->request->client, error);
}

/* Adds the caller's proof to `args`, and gives the SQL function that takes it. */
static const char *prove(Call *call, json_t *args, GError **error)
{
    const char *name = call_text(call, "name");
    const char *password = call_text(call, "password");
    const char *token = call_text(call, "token");
    const char *link = call_text(call, "link");
    if (!name != !password || !!password + !!token + !!link != 1) {
        problem_set(error, 422, "invalid_request", "Give a name and a password, or a token, or a link.");
        return NULL;
    }
    if (password) {
        json_t *user = check_password(call, name, password, error);
        return json_object_update_new(args, user) == 0 ? "sign_in_with_password" : NULL;
    }
    g_autofree char *secret = g_strstrip(g_strdup(token ? token : link));
    g_autofree char *digest = secret_digest(secret);
    json_object_set_new(args, "digest", json_string(digest));
    if (*call->writer.key)
        json_object_set_new(args, "key", json_string(call->writer.key));
    return token ? "sign_in_with_token" : "sign_in_with_link";
}

/* Ends the session of the request's cookie, if it has one. */
static bool end_session(Call *call, GError **error)
{
    const char *cookie = http_cookie(call->request, SESSION_COOKIE);
    if (!cookie)
        return true;
    g_autofree char *digest = secret_digest(cookie);
    json_auto_t *args = json_pack("{ss}", "digest", digest);
    json_auto_t *ended = store_call(call->service->store, LANE_LINE, "sign_in_end", args, error);
    /* A made-up cookie must not be a way to empty the server's memory of callers. */
    if (!json_is_false(ended))
        auth_forget(call->api->auth);
    return ended != NULL;
}

static json_t *sign_in(Call *call, GError **error)
{
    g_autofree char *cookie = secret_new("lms_");
    g_autofree char *digest = secret_digest(cookie);
    json_auto_t *args = json_pack("{ss si}", "session", digest, "hours", SESSION_HOURS);
    const char *function = auth_same_origin(call->request, error) ? prove(call, args, error) : NULL;
    json_auto_t *session =
        function ? store_call(call->service->store, LANE_LINE, function, args, error) : NULL;
    if (!session || !end_session(call, error))
        return NULL;
    g_strlcpy(call->actor.name, json_string_value(json_object_get(session, "name")), sizeof call->actor.name);
    set_cookie(call, cookie, SESSION_HOURS);
    return json_incref(session);
}

static json_t *sign_out(Call *call, GError **error)
{
    if (!auth_same_origin(call->request, error) || !end_session(call, error))
        return NULL;
    set_cookie(call, "", 0);
    return json_object();
}

static json_t *show(Call *call, GError **error)
{
    g_autoptr(GError) refusal = NULL;
    if (!auth_require(call->api->auth, call->request, ROLE_VIEWER, &call->actor, &refusal)) {
        if (problem_status(refusal) == 401 && json_is_true(json_object_get(call->args, "optional")))
            return json_object();
        g_propagate_error(error, g_steal_pointer(&refusal));
        return NULL;
    }
    json_auto_t *args = json_pack("{ss ss}", "name", call->actor.name, "credential", call->actor.credential);
    return store_call(call->service->store, LANE_LINE, "sign_in_show", args, error);
}

static json_t *change_password(Call *call, GError **error)
{
    g_autoptr(GError) refusal = NULL;
    json_auto_t *user = check_password(call, call->actor.name, call_text(call, "current_password"), &refusal);
    if (!user) {
        /* A 401 would tell the page that the session is over. */
        if (problem_status(refusal) == 401)
            problem_set(error, 422, "wrong_password", "The current password is wrong.");
        else
            g_propagate_error(error, g_steal_pointer(&refusal));
        return NULL;
    }
    g_autofree char *hash = password_hash(call_text(call, "password"), error);
    return hash ? db_callf(call->db, "user_change", error, "{ss ss ss}", "name", call->actor.name,
                           "password_hash", hash, "credential", call->actor.credential)
                : NULL;
}

const Route session_routes[] = {
    {"POST", "/session", ROLE_PUBLIC, .handle = sign_in, .status = 201, .mode = ROUTE_BARE},
    {"GET", "/session", ROLE_PUBLIC, .handle = show, .mode = ROUTE_BARE},
    {"DELETE", "/session", ROLE_PUBLIC, .handle = sign_out, .mode = ROUTE_BARE},
    /* It holds one connection while it borrows another from the line's lane, so it takes a different lane. */
    {"POST", "/session/password", ROLE_VIEWER, .handle = change_password, .lane = LANE_BULK, .secret = true,
     .changes_access = true},
    {0},
};
