#include "server/api/meters.h"

#include "server/platform/telemetry/exposition.h"

#include <stdatomic.h>

/* The buckets' upper bounds in microseconds. One more takes the rest. */
static const GTimeSpan BOUNDS[] = {500,    1000,   2000,   5000,    10000,   20000,   50000,
                                   100000, 250000, 500000, 1000000, 5000000, 30000000};
#define BUCKETS (G_N_ELEMENTS(BOUNDS) + 1)

static const char *const CLASSES[] = {"2xx", "3xx", "4xx", "5xx"};

typedef enum { SCAN_ACCEPTED, SCAN_REFUSED, SCAN_REPEATED, SCAN_ERROR, SCAN_OUTCOMES } ScanOutcome;
static const char *const OUTCOMES[] = {[SCAN_ACCEPTED] = "accepted",
                                       [SCAN_REFUSED] = "refused",
                                       [SCAN_REPEATED] = "repeated",
                                       [SCAN_ERROR] = "error"};

typedef struct {
    const char *method;
    char *route;
    bool is_scan;
    atomic_ullong by_class[G_N_ELEMENTS(CLASSES)];
    atomic_ullong by_time[BUCKETS];
    atomic_ullong microseconds;
} Meter;

typedef struct {
    GPtrArray *all;
    GHashTable *by_route; /* NULL stands for requests that found none */
    atomic_ullong scans[SCAN_OUTCOMES];
} Meters;

static void add_meter(Meters *meters, const Route *route)
{
    Meter *meter = g_new0(Meter, 1);
    meter->method = route ? route->method : "other";
    meter->route =
        route ? g_strconcat(route->at_root ? "" : API_PREFIX, route->path, NULL) : g_strdup("other");
    meter->is_scan = g_str_equal(meter->method, "POST") && g_str_equal(meter->route, API_PREFIX "/scans");
    g_ptr_array_add(meters->all, meter);
    g_hash_table_insert(meters->by_route, (Route *)route, meter);
}

static void *meters_new(void *unused G_GNUC_UNUSED)
{
    Meters *meters = g_new0(Meters, 1);
    meters->all = g_ptr_array_new();
    meters->by_route = g_hash_table_new(NULL, NULL);
    for (const Route *const *table = route_tables; *table; table++)
        for (const Route *route = *table; route->path; route++)
            add_meter(meters, route);
    add_meter(meters, NULL);
    return meters;
}

static Meters *the_meters(void)
{
    static GOnce once = G_ONCE_INIT;
    return g_once(&once, meters_new, NULL);
}

static ScanOutcome scan_outcome(const Call *call)
{
    if (call->repeated)
        return SCAN_REPEATED;
    if (call->response->status >= 500)
        return SCAN_ERROR;
    return call->response->status >= 400 ? SCAN_REFUSED : SCAN_ACCEPTED;
}

void meters_count(const Call *call, GTimeSpan took)
{
    Meter *meter = g_hash_table_lookup(the_meters()->by_route, call->route);
    size_t bucket = 0;
    while (bucket < BUCKETS - 1 && took > BOUNDS[bucket])
        bucket++;
    meter->by_time[bucket]++;
    meter->microseconds += (guint64)took;
    meter->by_class[CLAMP(call->response->status / 100, 2, 5) - 2]++;
    if (meter->is_scan)
        the_meters()->scans[scan_outcome(call)]++;
}

static void write_latency(GString *text, Meter *meter)
{
    guint64 within[BUCKETS];
    guint64 count = 0;
    for (size_t i = 0; i < BUCKETS; i++)
        within[i] = count += meter->by_time[i];
    if (count == 0 && !meter->is_scan)
        return;
    for (size_t i = 0; i < BUCKETS; i++) {
        g_autofree char *bound =
            i < BUCKETS - 1 ? g_strdup_printf("%g", (double)BOUNDS[i] / G_USEC_PER_SEC) : g_strdup("+Inf");
        exposition_sample(text, "lotmark_request_duration_seconds_bucket", (double)within[i], "method",
                          meter->method, "route", meter->route, "le", bound, NULL);
    }
    exposition_sample(text, "lotmark_request_duration_seconds_sum",
                      (double)meter->microseconds / G_USEC_PER_SEC, "method", meter->method, "route",
                      meter->route, NULL);
    exposition_sample(text, "lotmark_request_duration_seconds_count", (double)count, "method", meter->method,
                      "route", meter->route, NULL);
}

void meters_write(GString *text)
{
    Meters *meters = the_meters();
    exposition_family(text, "lotmark_scans_total", "counter", "Scans sent to this server.");
    for (ScanOutcome outcome = 0; outcome < SCAN_OUTCOMES; outcome++)
        exposition_sample(text, "lotmark_scans_total", (double)meters->scans[outcome], "outcome",
                          OUTCOMES[outcome], NULL);

    exposition_family(text, "lotmark_requests_total", "counter", "Requests answered.");
    for (guint i = 0; i < meters->all->len; i++) {
        Meter *meter = meters->all->pdata[i];
        for (size_t rank = 0; rank < G_N_ELEMENTS(CLASSES); rank++)
            if (meter->by_class[rank])
                exposition_sample(text, "lotmark_requests_total", (double)meter->by_class[rank], "method",
                                  meter->method, "route", meter->route, "status", CLASSES[rank], NULL);
    }

    exposition_family(text, "lotmark_request_duration_seconds", "histogram",
                      "The time from a whole request to its answer.");
    for (guint i = 0; i < meters->all->len; i++)
        write_latency(text, meters->all->pdata[i]);
}
