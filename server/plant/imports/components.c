/* Component lots and serials, for single modules or for whole lots. */
#include "server/plant/imports/kind.h"
#include "server/platform/contract/openapi.h"
#include "server/platform/contract/validate.h"

/* The row's component, as POST /components would take it. */
static json_t *component_of(json_t *row, json_t *warnings, GError **error)
{
    const char *count = member_text(row, "count");
    json_t *pieces = count ? json_loads(count, JSON_DECODE_ANY, NULL) : NULL;
    json_auto_t *component =
        json_pack("{ss ss* ss* ss* so* ss* ss*}", "part", member_text(row, "part"), "lot",
                  member_text(row, "component_lot"), "serial", member_text(row, "component_serial"),
                  "position", member_text(row, "position"), "count", pieces ? pieces : json_string(count),
                  "part_number", member_text(row, "part_number"), "date_code", member_text(row, "date_code"));
    return validate(openapi_schema("ComponentEntry"), component, "", warnings, error) ? json_incref(component)
                                                                                      : NULL;
}

static bool take(Job *job, json_t *rows, GError **error)
{
    json_auto_t *sound = json_array();
    size_t index;
    json_t *row;
    json_array_foreach(rows, index, row) {
        gint64 number = json_integer_value(json_object_get(row, "row"));
        json_auto_t *warnings = json_array();
        g_autoptr(GError) fault = NULL;
        if (json_object_set_new(row, "component", component_of(row, warnings, &fault)) == 0)
            json_array_append(sound, row);
        else
            report_error(job->report, row, fault);
        for (size_t i = 0; i < json_array_size(warnings); i++)
            report_warn(job->report, "Row %" G_GINT64_FORMAT ": %s", number,
                        json_string_value(json_array_get(warnings, i)));
    }
    return job_send(job, "import_components", sound, error);
}

const Kind components_kind = {
    .name = "components",
    .fields = {{.name = "serial"},
               {.name = "part", .option = "part", .type = FIELD_NAME, .required = true},
               {.name = "component_lot", .meanings = "component_lot|lot", .type = FIELD_LABEL, .vital = true},
               {.name = "component_serial", .type = FIELD_LABEL, .vital = true},
               {.name = "lot", .meanings = "module_lot|lot", .option = "lot"},
               {.name = "whole_lot", .type = FIELD_TEXT},
               {.name = "position", .type = FIELD_NAME},
               {.name = "count", .type = FIELD_NAME},
               {.name = "part_number", .type = FIELD_NAME},
               {.name = "date_code", .type = FIELD_NAME}},
    .other_key = 1,
    .options = " part lot ",
    .max_rows = USUAL_MAX_ROWS,
    .take = take,
};
