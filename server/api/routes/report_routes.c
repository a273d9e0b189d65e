#include "server/api/route.h"
#include "server/plant/reports/forms.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

static bool write_pdf(const PaperForm *form, json_t *data, int scratch, GError **error)
{
    int copy = fcntl(scratch, F_DUPFD_CLOEXEC, 0);
    FILE *file = copy < 0 ? NULL : fdopen(copy, "wb");
    if (!file) {
        problem_set(error, 503, "unavailable", "The PDF cannot be written: %s.", g_strerror(errno));
        if (copy >= 0)
            close(copy);
        return false;
    }
    bool written = paper_write(form, data, file, error);
    fclose(file);
    return written;
}

/* The connection goes back before the typesetting starts. */
static json_t *send_pdf(Call *call, const char *function, const PaperForm *form, GError **error)
{
    json_auto_t *data = store_call(call->service->store, LANE_REPORT, function, call->args, error);
    int scratch = data ? http_scratch_file(call->service->data_dir, error) : -1;
    if (scratch < 0)
        return NULL;
    if (!write_pdf(form, data, scratch, error)) {
        close(scratch);
        return NULL;
    }
    g_autofree char *name = g_strconcat(json_string_value(json_object_get(data, "id")), ".pdf", NULL);
    return call_send_file(call, "application/pdf", name, scratch);
}

static json_t *packing_list(Call *call, GError **error)
{
    return send_pdf(call, "packing_list", &packing_list_form, error);
}

static json_t *lot_report(Call *call, GError **error)
{
    return send_pdf(call, "lot_report", &lot_report_form, error);
}

const Route report_routes[] = {
    {"GET", "/reports/output", ROLE_VIEWER, .sql = "report_output", .lane = LANE_REPORT},
    {"GET", "/reports/yield", ROLE_VIEWER, .sql = "report_yield", .lane = LANE_REPORT},
    {"GET", "/reports/defects", ROLE_VIEWER, .sql = "report_defects", .lane = LANE_REPORT},
    {"GET", "/reports/scans", ROLE_VIEWER, .sql = "report_scans", .lane = LANE_REPORT},
    {"GET", "/lots/{id}/report", ROLE_VIEWER, .handle = lot_report, .mode = ROUTE_BARE},
    {"GET", "/shipments/{id}/packing-list", ROLE_VIEWER, .handle = packing_list, .mode = ROUTE_BARE},
    {0},
};
