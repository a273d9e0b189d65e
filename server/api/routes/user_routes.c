#include "server/api/route.h"
#include "server/plant/access/password.h"
#include "server/plant/access/secret.h"

/* A password does not reach the database, whose own log may hold parameters. */
static json_t *save_user(Call *call, const char *function, GError **error)
{
    json_auto_t *args = json_copy(call->args);
    json_object_set_new(args, "credential", json_string(call->actor.credential));
    if (call_text(call, "password")) {
        g_autofree char *hash = password_hash(call_text(call, "password"), error);
        if (!hash)
            return NULL;
        json_object_del(args, "password");
        json_object_set_new(args, "password_hash", json_string(hash));
    }
    return db_call(call->db, function, args, error);
}

static json_t *create_user(Call *call, GError **error)
{
    return save_user(call, "user_create", error);
}

static json_t *change_user(Call *call, GError **error)
{
    return save_user(call, "user_change", error);
}

/* Stores a new secret's digest, and gives the secret as `member` of the answer. */
static json_t *hand_out(Call *call, const char *function, const char *prefix, const char *member,
                        GError **error)
{
    g_autofree char *secret = secret_new(prefix);
    g_autofree char *digest = secret_digest(secret);
    json_auto_t *args = json_copy(call->args);
    json_object_set_new(args, "digest", json_string(digest));
    json_t *answer = db_call(call->db, function, args, error);
    json_object_set_new(answer, member, json_string(secret));
    return answer;
}

static json_t *create_token(Call *call, GError **error)
{
    return hand_out(call, "token_create", TOKEN_PREFIX, "token", error);
}

static json_t *create_link(Call *call, GError **error)
{
    return hand_out(call, "sign_in_link_create", "lml_", "link", error);
}

const Route user_routes[] = {
    {"GET", "/users", ROLE_ADMIN, .sql = "user_list"},
    {"POST", "/users", ROLE_ADMIN, .handle = create_user, .status = 201, .secret = true},
    {"PATCH", "/users/{name}", ROLE_ADMIN, .handle = change_user, .secret = true, .changes_access = true},
    {"GET", "/tokens", ROLE_ADMIN, .sql = "token_list"},
    {"POST", "/tokens", ROLE_ADMIN, .handle = create_token, .status = 201, .secret = true},
    {"DELETE", "/tokens/{id}", ROLE_ADMIN, .sql = "token_revoke", .changes_access = true},
    {"POST", "/sign-in-links", ROLE_ADMIN, .handle = create_link, .status = 201, .secret = true},
    {"GET", "/audit", ROLE_QUALITY, .sql = "audit_list", .lane = LANE_REPORT},
    {0},
};
