#include "server/platform/contract/code.h"

#include "barcode/error.h"
#include "barcode/scan.h"

void code_problem(GError **error, GError *cause)
{
    problem_set(error, 422, lm_error_name(cause), "%s", cause->message);
    if (lm_error_offset(cause) >= 0)
        problem_add(error, "position", json_integer(lm_error_offset(cause) + 1));
    if (lm_error_suggestion(cause))
        problem_add(error, "suggestion", json_string(lm_error_suggestion(cause)));
    g_error_free(cause);
}

char *code_clean(const char *raw, size_t length, json_t *warnings, GError **error)
{
    g_autoptr(LmScan) scan = lm_scan_new();
    GError *cause = NULL;
    if (!lm_scan_read(scan, raw, (gssize)length, &cause)) {
        code_problem(error, cause);
        return NULL;
    }
    for (const char *const *warning = lm_scan_warnings(scan); *warning; warning++)
        json_array_append_new(warnings, json_string(*warning));
    if (lm_scan_doubt(scan))
        json_array_append_new(warnings, json_string(lm_scan_doubt(scan)));
    return g_strdup(lm_scan_code(scan));
}
