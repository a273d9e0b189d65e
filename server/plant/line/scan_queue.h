/* Lets scans that are already waiting share a commit. There is no timer and no thread of its own: a scan
 * that finds a connection free goes at once, and takes with it all that are waiting. One scan's refusal or
 * failure touches no other. Safe from any thread. */
#pragma once

#include "server/platform/store/write.h"

typedef struct ScanQueue ScanQueue;

ScanQueue *scan_queue_new(Store *store);
void scan_queue_free(ScanQueue *queue);

/* Returns after the commit. `kind` is "scan" or "packing", and `scan` has the arguments of its route.
 * `warnings` go into its answer. */
bool scan_queue_submit(ScanQueue *queue, const Writer *writer, const char *kind, json_t *scan,
                       json_t *warnings, Answer *answer, GError **error);
