#include "server/api/dispatch.h"

#include "server/api/input.h"
#include "server/api/meters.h"
#include "server/api/request_log.h"
#include "server/api/router.h"
#include "server/plant/access/secret.h"
#include "server/platform/priority/priority.h"

#include <sodium.h>
#include <unistd.h>

#define MAX_KEY_LENGTH 255
#define PUBLIC_BODY_LIMIT ((guint64)16 * 1024)
#define MAX_HEAVY_WAITING 32

static guint64 body_limit(const Route *route)
{
    if (route->body_limit)
        return route->body_limit;
    return route->role == ROLE_PUBLIC ? PUBLIC_BODY_LIMIT : MEBIBYTE;
}

/* Only a caller who may use the route gets memory or disk for a body. */
HttpIntake dispatch_intake(void *api, const HttpRequest *request)
{
    const Route *route = router_find(request, NULL, NULL);
    Actor actor;
    if (!route || !auth_require(((Api *)api)->auth, request, route->role, &actor, NULL))
        return (HttpIntake){.limit = MEBIBYTE, .drop = true};
    return (HttpIntake){
        .limit = body_limit(route), .to_file = route->upload, .known = actor.role > ROLE_PUBLIC};
}

/* Hashes texts, each with its NUL, and then a file's contents if there is one. */
static void fingerprint(char hex[33], const char *const *texts, int file)
{
    crypto_generichash_state state;
    unsigned char hash[16];
    crypto_generichash_init(&state, NULL, 0, sizeof hash);
    for (; *texts; texts++)
        crypto_generichash_update(&state, (const unsigned char *)*texts, strlen(*texts) + 1);
    unsigned char block[16384];
    ssize_t size;
    for (off_t at = 0; file >= 0 && (size = pread(file, block, sizeof block, at)) > 0; at += size)
        crypto_generichash_update(&state, block, (size_t)size);
    crypto_generichash_final(&state, hash, sizeof hash);
    sodium_bin2hex(hex, 33, hash, sizeof hash);
}

/* A badge changes only the name that is recorded. The role and the Idempotency-Key stay the caller's, so a
 * repeat is known also when the badge has been revoked in between. */
static bool name_actor(Call *call, GError **error)
{
    const char *badge = call_text(call, "badge");
    if (badge && !auth_read_badge(call->api->auth, &call->actor, badge, call->warnings, error))
        return false;
    call->writer.actor = *call->actor.wearer ? call->actor.wearer : call->actor.name;
    return true;
}

static bool identify_write(Call *call, GError **error)
{
    const char *key = http_header(call->request, "Idempotency-Key");
    if (!key)
        return true;
    if (!*key || strlen(key) > MAX_KEY_LENGTH) {
        problem_set(error, 400, "invalid_idempotency_key", "An Idempotency-Key has 1 to %d characters.",
                    MAX_KEY_LENGTH);
        return false;
    }
    /* The checked arguments, sorted: a retry may write the same JSON in another way. */
    g_autofree char *args = json_dumps(call->args, JSON_STYLE | JSON_SORT_KEYS);
    fingerprint(call->writer.key, (const char *[]){call->actor.name, key, NULL}, -1);
    const char *salt = call->route->secret ? auth_secret(call->request) : NULL;
    fingerprint(call->writer.request,
                (const char *[]){call->route->method, call->route->path, args, salt, NULL},
                call->request->body_file);
    return true;
}

/* A WriteFunc, which serves reads too. */
static bool run_route(Db *db, void *user, Answer *answer, GError **error)
{
    Call *call = user;
    const Route *route = call->route;
    call->db = db;
    answer->status = route->status ? route->status : 200;
    if (route->sql && json_array_size(call->warnings) == 0) {
        answer->body = db_call_text(db, route->sql, call->args, error);
        return answer->body != NULL;
    }
    json_auto_t *result =
        route->sql ? db_call(db, route->sql, call->args, error) : route->handle(call, error);
    if (!result)
        return false;
    if (json_array_size(call->warnings)) {
        json_t *warnings = json_copy(call->warnings);
        json_array_extend(warnings, json_object_get(result, "warnings"));
        json_object_set_new(result, "warnings", warnings);
    }
    answer->body = json_dumps(result, JSON_STYLE);
    return true;
}

static bool run_sealed(Db *db, void *user, Answer *answer, GError **error)
{
    if (!run_route(db, user, answer, error))
        return false;
    g_autofree char *plain = answer->body;
    answer->body = secret_seal(auth_secret(((Call *)user)->request), plain);
    return true;
}

static bool write_call(Call *call, Answer *answer, GError **error)
{
    const Route *route = call->route;
    call->writer.rehearses = json_is_true(json_object_get(call->args, "dry_run"));
    bool answered = write_once(call->service->store, route->lane, &call->writer,
                               route->secret ? run_sealed : run_route, call, answer, error);
    /* Without an answer, too, it may have been committed. */
    if (route->changes_access)
        auth_forget(call->api->auth);
    if (!answered || !route->secret || answer->status >= 400)
        return answered;
    g_autofree char *sealed = answer->body;
    answer->body = secret_open(auth_secret(call->request), sealed);
    if (!answer->body)
        problem_set(error, 500, "internal_error", "the kept answer is damaged");
    return answer->body != NULL;
}

static bool answer_call(Call *call, Answer *answer, GError **error)
{
    const Route *route = call->route;
    if (route->mode == ROUTE_BARE)
        return run_route(NULL, call, answer, error);
    if (route->mode != ROUTE_READ && !g_str_equal(route->method, "GET"))
        return write_call(call, answer, error);
    g_auto(Lease) lease = store_lease(call->service->store, route->lane, error);
    return lease.db && run_route(lease.db, call, answer, error);
}

typedef struct {
    Call *call;
    Answer *answer;
    GError **error;
    bool answered;
} HeavyCall;

static void answer_heavy_call(void *self)
{
    HeavyCall *heavy = self;
    heavy->answered = answer_call(heavy->call, heavy->answer, heavy->error);
}

static bool answer_by_priority(Call *call, Answer *answer, GError **error)
{
    if (!lane_is_heavy(call->route->lane))
        return answer_call(call, answer, error);
    HeavyCall heavy = {call, answer, error};
    priority_run_low(answer_heavy_call, &heavy);
    return heavy.answered;
}

/* A request that waits holds a connection, and heavy work must leave some for the line. */
static bool has_room(const Call *call, GError **error)
{
    if (!lane_is_heavy(call->route->lane))
        return true;
    LaneUsage lane = store_usage(call->service->store, call->route->lane);
    int most = MIN(MAX_HEAVY_WAITING, http_usage(call->request).limit / 4);
    if (lane.waiting >= most)
        problem_set(error, 503, "busy", "%d requests for %s work are already waiting. Try again.", most,
                    lane.name);
    return lane.waiting < most;
}

static bool admit(Call *call, GError **error)
{
    const HttpRequest *request = call->request;
    if (request->fault && request->fault_status != 413) {
        problem_set(error, request->fault_status,
                    request->fault_status == 503 ? "unavailable" : "invalid_http", "%s", request->fault);
        return false;
    }
    call->route = router_find(request, call->args, error);
    if (!call->route || !auth_require(call->api->auth, request, call->route->role, &call->actor, error))
        return false;
    if (request->body_dropped) {
        problem_set(error, 503, "unavailable", "The caller could not be checked at first. Try again.");
        return false;
    }
    if (request->fault) {
        bool small = body_limit(call->route) < MEBIBYTE;
        problem_set(error, 413, "body_too_large", "The body may have at most %d %s.",
                    (int)(body_limit(call->route) / (small ? 1024 : MEBIBYTE)), small ? "KiB" : "MiB");
        return false;
    }
    return has_room(call, error) && input_read(call, error) && name_actor(call, error) &&
           identify_write(call, error);
}

static void answer_error(Call *call, const GError *error, Answer *answer)
{
    json_auto_t *document = problem_json(error);
    if (problem_status(error) == 500)
        json_object_set_new(
            document, "detail",
            json_sprintf("The server failed. Its log has the cause, under request %s.", call->request_id));
    const char *allow = json_string_value(json_object_get(document, "allow"));
    if (allow)
        http_add_header(call->response, "Allow", allow);
    answer_clear(answer);
    *answer = (Answer){.status = problem_status(error), .body = json_dumps(document, JSON_STYLE)};
}

void dispatch_request(void *api, const HttpRequest *request, HttpResponse *response)
{
    gint64 began = g_get_monotonic_time();
    json_auto_t *args = json_object();
    json_auto_t *warnings = json_array();
    Call call = {.api = api,
                 .service = &((Api *)api)->service,
                 .request = request,
                 .response = response,
                 .args = args,
                 .warnings = warnings};
    request_log_name(&call);
    http_add_header(response, "X-Request-Id", call.request_id);
    http_add_header(response, "X-Content-Type-Options", "nosniff");

    g_auto(Answer) answer = {0};
    g_autoptr(GError) error = NULL;
    if (!admit(&call, &error) || !answer_by_priority(&call, &answer, &error))
        answer_error(&call, error, &answer);
    if (!response->body && response->body_file < 0)
        call_send_answer(&call, &answer);
    if (!call.route || !call.route->at_root)
        http_add_header(response, "Cache-Control", "no-store");
    response->known = call.actor.role > ROLE_PUBLIC;

    GTimeSpan took = g_get_monotonic_time() - began;
    meters_count(&call, took);
    request_log_write(&call, error, took);
}
