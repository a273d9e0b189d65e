/* Component lots and serials, for single modules or for whole lots. */
#include "server/plant/imports/kind.h"

static bool take(Job *job, json_t *rows, GError **error)
{
    return job_apply(job, "import_components", rows, error);
}

const Kind components_kind = {
    .name = "components",
    .fields = {{.name = "serial"},
               {.name = "part",
                .headers = "part|component|part name|part type|부품|零件|部件",
                .option = "part",
                .type = FIELD_NAME,
                .required = true},
               {.name = "component_lot",
                .headers = "component lot|part lot|supplier lot|vendor lot|batch|lot|lot no|lot number",
                .type = FIELD_NAME},
               {.name = "component_serial",
                .headers = "component serial|part serial|serial",
                .type = FIELD_NAME},
               {.name = "lot", .headers = "module lot|production lot|lot|lot no|lot number", .option = "lot"},
               {.name = "whole_lot", .headers = "whole lot", .type = FIELD_TEXT}},
    .other_key = 1,
    .options = " part lot ",
    .max_rows = USUAL_MAX_ROWS,
    .take = take,
};
