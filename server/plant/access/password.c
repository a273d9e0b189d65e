#include "server/plant/access/password.h"

#include <sodium.h>
#include <stdatomic.h>

/* The setting of OWASP's Password Storage Cheat Sheet. A stored hash names its own, so these can rise. */
#define PASSES 2
#define MEMORY ((size_t)19 * 1024 * 1024)
#define MAX_WAITING 64

static GMutex turn;
static atomic_int waiting;

static bool take_turn(GError **error)
{
    if (++waiting > MAX_WAITING) {
        waiting--;
        problem_set(error, 503, "busy", "Too many passwords are being checked. Try again.");
        return false;
    }
    g_mutex_lock(&turn);
    return true;
}

static void end_turn(void)
{
    g_mutex_unlock(&turn);
    waiting--;
}

/* NIST SP 800-63B, 5.1.1.2: keyboards differ in how they compose the same character. */
static char *normal_form(const char *password)
{
    return g_utf8_normalize(password, -1, G_NORMALIZE_NFKC);
}

char *password_hash(const char *password, GError **error)
{
    g_autofree char *text = normal_form(password);
    char hash[crypto_pwhash_STRBYTES];
    if (!take_turn(error))
        return NULL;
    int failed =
        crypto_pwhash_str_alg(hash, text, strlen(text), PASSES, MEMORY, crypto_pwhash_ALG_ARGON2ID13);
    end_turn();
    if (failed)
        problem_set(error, 503, "busy", "The server is out of memory.");
    return failed ? NULL : g_strdup(hash);
}

/* Without a `stored` hash it does the same work, and nothing fits. */
static bool judge(const char *stored, const char *password, bool *fits, GError **error)
{
    *fits = false;
    if (!stored) {
        g_autofree char *wasted = password_hash(password, error);
        return wasted != NULL;
    }
    g_autofree char *text = normal_form(password);
    if (!take_turn(error))
        return false;
    *fits = crypto_pwhash_str_verify(stored, text, strlen(text)) == 0;
    end_turn();
    return true;
}

json_t *password_check(Store *store, const char *name, const char *password, const char *address,
                       GError **error)
{
    json_auto_t *args = json_pack("{ss ss}", "name", name, "address", address);
    json_auto_t *user = store_call(store, LANE_LINE, "sign_in_attempt_begin", args, error);
    if (!user)
        return NULL;
    bool fits = false;
    if (!judge(json_string_value(json_object_get(user, "password_hash")), password, &fits, error)) {
        json_decref(store_call(store, LANE_LINE, "sign_in_attempt_withdraw", user, NULL));
        return NULL;
    }
    if (!fits) {
        problem_set(error, 401, "sign_in_failed", "The name or the password is wrong.");
        return NULL;
    }
    json_object_set(args, "name", json_object_get(user, "name"));
    json_auto_t *passed = store_call(store, LANE_LINE, "sign_in_attempt_passed", args, error);
    return passed ? json_incref(user) : NULL;
}
