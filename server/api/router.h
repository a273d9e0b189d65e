/* Finds the route for a request. */
#pragma once

#include "server/api/route.h"

/* Puts the path's parameters, decoded, into `parameters`, which may be NULL. Of two routes that fit, the
 * one with more fixed text wins. Fails with 400, 404 or 405; for 405 the problem has `allow`. */
const Route *router_find(const HttpRequest *request, json_t *parameters, GError **error);
