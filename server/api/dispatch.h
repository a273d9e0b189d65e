/* Takes a request from its route to its answer. Both are HttpConfig's callbacks, with an Api. */
#pragma once

#include "server/api/route.h"

HttpIntake dispatch_intake(void *api, const HttpRequest *request);
void dispatch_request(void *api, const HttpRequest *request, HttpResponse *response);
