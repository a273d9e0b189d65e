/* Who is calling. Tokens are random and stored only as hashes. Safe from any thread. */
#pragma once

#include "server/http/http.h"
#include "server/store/store.h"

/* Each role may do all that those before it may. Zero is none, so a route that names no role is refused. */
typedef enum { ROLE_PUBLIC = 1, ROLE_VIEWER, ROLE_OPERATOR, ROLE_QUALITY, ROLE_ADMIN } Role;

const char *role_name(Role role);

typedef struct {
    char name[65];
    Role role;
} Actor;

typedef struct Auth Auth;

Auth *auth_new(Store *store);
void auth_free(Auth *auth);

/* Fails with 401 or 403 unless the caller has at least `role`. */
bool auth_require(Auth *auth, const HttpRequest *request, Role role, Actor *actor, GError **error);

/* The caller owns both. */
char *auth_token_new(void);
char *auth_token_digest(const char *token);
