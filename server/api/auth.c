#include "server/api/auth.h"

#include <sodium.h>

/* How long a token's owner is remembered, and so the longest that a revoked token can still work. */
#define MEMORY G_TIME_SPAN_SECOND
#define MAX_REMEMBERED 10000

static const char *const ROLES[] = {[ROLE_PUBLIC] = "public",
                                    [ROLE_VIEWER] = "viewer",
                                    [ROLE_OPERATOR] = "operator",
                                    [ROLE_QUALITY] = "quality",
                                    [ROLE_ADMIN] = "admin"};

typedef struct {
    Actor actor;
    gint64 until;
} Known;

struct Auth {
    Store *store;
    GMutex mutex;
    GHashTable *known; /* by digest */
};

const char *role_name(Role role)
{
    return ROLES[role];
}

Auth *auth_new(Store *store)
{
    Auth *auth = g_new0(Auth, 1);
    auth->store = store;
    auth->known = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_mutex_init(&auth->mutex);
    return auth;
}

void auth_free(Auth *auth)
{
    if (!auth)
        return;
    g_hash_table_unref(auth->known);
    g_mutex_clear(&auth->mutex);
    g_free(auth);
}

char *auth_token_new(void)
{
    unsigned char secret[24];
    char hex[2 * sizeof secret + 1];
    randombytes_buf(secret, sizeof secret);
    return g_strconcat("lm_", sodium_bin2hex(hex, sizeof hex, secret, sizeof secret), NULL);
}

char *auth_token_digest(const char *token)
{
    unsigned char hash[crypto_generichash_BYTES];
    char hex[2 * sizeof hash + 1];
    crypto_generichash(hash, sizeof hash, (const unsigned char *)token, strlen(token), NULL, 0);
    return g_strdup(sodium_bin2hex(hex, sizeof hex, hash, sizeof hash));
}

static bool recall(Auth *auth, const char *digest, Actor *actor)
{
    g_autoptr(GMutexLocker) lock G_GNUC_UNUSED = g_mutex_locker_new(&auth->mutex);
    const Known *known = g_hash_table_lookup(auth->known, digest);
    if (!known || known->until < g_get_monotonic_time())
        return false;
    *actor = known->actor;
    return true;
}

static bool look_up(Auth *auth, const char *digest, Actor *actor, GError **error)
{
    Known known = {.until = g_get_monotonic_time() + MEMORY};
    json_auto_t *args = json_pack("{ss}", "digest", digest);
    json_auto_t *owner = store_call(auth->store, LANE_LINE, "token_check", args, error);
    const char *name = NULL;
    const char *role = NULL;
    if (json_unpack(owner, "{ss ss}", "name", &name, "role", &role) != 0) {
        if (owner)
            problem_set(error, 401, "invalid_token", "The token is not known, or has been revoked.");
        return false;
    }
    g_strlcpy(known.actor.name, name, sizeof known.actor.name);
    for (Role each = ROLE_VIEWER; each <= ROLE_ADMIN; each++)
        if (g_str_equal(role, ROLES[each]))
            known.actor.role = each;
    *actor = known.actor;

    g_autoptr(GMutexLocker) lock G_GNUC_UNUSED = g_mutex_locker_new(&auth->mutex);
    if (g_hash_table_size(auth->known) >= MAX_REMEMBERED)
        g_hash_table_remove_all(auth->known);
    g_hash_table_replace(auth->known, g_strdup(digest), g_memdup2(&known, sizeof known));
    return true;
}

bool auth_require(Auth *auth, const HttpRequest *request, Role role, Actor *actor, GError **error)
{
    g_assert(role >= ROLE_PUBLIC);
    *actor = (Actor){.name = "anonymous", .role = ROLE_PUBLIC};
    if (role == ROLE_PUBLIC)
        return true;

    const char *header = http_header(request, "Authorization");
    if (!header || g_ascii_strncasecmp(header, "Bearer ", strlen("Bearer ")) != 0) {
        problem_set(error, 401, "token_required", "Send the header \"Authorization: Bearer TOKEN\".");
        return false;
    }
    g_autofree char *token = g_strstrip(g_strdup(header + strlen("Bearer ")));
    g_autofree char *digest = auth_token_digest(token);
    if (!recall(auth, digest, actor) && !look_up(auth, digest, actor, error))
        return false;
    if (actor->role < role)
        problem_set(error, 403, "forbidden", "This needs the role %s, and %s has the role %s.", ROLES[role],
                    actor->name, ROLES[actor->role]);
    return actor->role >= role;
}
