/* Counts this process's requests and scans, without a lock. Safe from any thread. */
#pragma once

#include "server/api/route.h"

/* After the response is made. */
void meters_count(const Call *call, GTimeSpan took);

/* Appends the counts in Prometheus's text format. */
void meters_write(GString *text);
