/* Callers other than the admin, and the server's log, for tests of plant(). Texts live until the suite ends.
 */
#pragma once

#include "tests/support/plant.h"

/* A token for `user`, who is made with `role` if new. */
const char *access_token(const char *user, const char *role);

/* Calls with a header such as "Cookie: ..." or "Authorization: ..." in place of the admin's token. `call` is
 * as for api(). */
Reply access_call(const char *header, const char *call, ...) G_GNUC_PRINTF(2, 3);

/* The "Cookie: ..." header that a browser would send after this reply; NULL when it set none. */
const char *access_cookie(const Reply *reply);

/* The log, once it holds `awaited`. The caller owns it. */
char *access_log(const Plant *server, const char *awaited);

/* The value of a sample such as `lotmark_pool_waiting{lane="line"}`; -1 when there is none. */
double access_metric(const Plant *server, const char *sample);
