/* Takes a request from its route to its answer. Both are HttpConfig's callbacks, with a Service. */
#pragma once

#include "server/api/route.h"

HttpIntake dispatch_intake(void *service, const HttpRequest *request);
void dispatch_request(void *service, const HttpRequest *request, HttpResponse *response);
