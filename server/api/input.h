/* Gathers a call's `args` from the path, the query and the body, as schemas/openapi.json describes them. */
#pragma once

#include "server/api/route.h"

/* `call->args` already holds the path's parameters, as text. Fails with 400 or 422. */
bool input_read(Call *call, GError **error);

/* Checks and cleans JSON that is kept to serve as the parameters of that route. */
bool input_check_parameters(const char *method, const char *path, json_t *args, GError **error);
