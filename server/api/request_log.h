/* The log's line for each request. It holds no header, query or body, and the path only of a call that
 * succeeded, since a secret can be put in any of them by mistake. Safe from any thread. */
#pragma once

#include "server/api/route.h"

/* Fills request_id: with the caller's X-Request-Id if that is plain enough, else with a new one. */
void request_log_name(Call *call);

/* After the response is made. `error` may be NULL. */
void request_log_write(const Call *call, const GError *error, GTimeSpan took);
