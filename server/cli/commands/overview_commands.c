#include "server/cli/remote.h"
#include "server/cli/show.h"

static json_t *steps_of(json_t *progress)
{
    json_t *rows = json_array();
    size_t index;
    json_t *product;
    json_array_foreach(progress, index, product) {
        json_t *steps = json_object_get(product, "steps");
        for (size_t i = 0; i < json_array_size(steps); i++)
            json_object_set(json_array_get(steps, i), "product", json_object_get(product, "product"));
        json_array_extend(rows, steps);
    }
    return rows;
}

static void show_overview(json_t *overview)
{
    json_t *today = json_object_get(overview, "today");
    json_t *progress = json_object_get(overview, "progress");
    json_auto_t *steps = steps_of(progress);
    json_object_update_missing(overview, today);
    if (json_equal(json_object_get(today, "finished"), json_object_get(today, "finished_for_target")))
        json_object_del(overview, "finished_for_target");
    show_members(overview,
                 "date,finished,finished_for_target,target,packed,pass_percent,in_progress,in_repair");
    show_section("Falling yields", json_object_get(overview, "falling_yields"),
                 "product,step,since,tested,failed,yield_percent,usual_percent");
    show_section("Today", json_object_get(today, "products"), "product,finished,target,packed,pass_percent");
    show_section("On the line", progress, "product,not_started,in_repair,in_test,to_pack");
    show_section("Due at each step", steps, "product,step,due");
}

static void show_targets(json_t *targets)
{
    json_auto_t *rows = json_array();
    if (json_is_integer(json_object_get(targets, "daily")))
        json_array_append_new(
            rows, json_pack("{ss sO}", "product", "(all)", "daily", json_object_get(targets, "daily")));
    const char *product;
    json_t *daily;
    json_object_foreach(json_object_get(targets, "products"), product, daily)
        json_array_append_new(rows, json_pack("{ss sO}", "product", product, "daily", daily));
    if (json_array_size(rows))
        show_table(rows, "product,daily");
    else
        puts("No target is set.");
}

static int put_targets(const Invocation *invocation)
{
    json_t *products = json_object_get(invocation->args, "products");
    const char *product;
    json_t *text;
    json_object_foreach(products, product, text) {
        guint64 count = 0;
        if (!g_ascii_string_to_unsigned(json_string_value(text), 10, 0, G_MAXINT64, &count, NULL))
            return command_misuse(invocation, "%s takes a whole number, not \"%s\"", product,
                                  json_string_value(text));
        json_object_set_new(products, product, json_integer((json_int_t)count));
    }
    return remote_run(invocation);
}

const Command overview_commands[] = {
    {
        .name = "overview",
        .group = GROUP_LINE,
        .summary = "Show today's output, the work in progress and falling yields",
        .method = "GET",
        .path = "/overview",
        .show = show_overview,
    },
    {
        .name = "target set",
        .group = GROUP_SETUP,
        .summary = "Set how many modules a day should finish their route",
        .details = "It replaces all targets. Without arguments, it removes them.\n\n"
                   "Examples:\n  lotmark target set --daily 1200\n  lotmark target set LC320WUD-SBA1=800 "
                   "M220Z1-L01=400",
        .options = (const Option[]){{.name = "products",
                                     .value = "PRODUCT=N",
                                     .kind = OPTION_PAIRS,
                                     .positional = true,
                                     .help = "The target of one product"},
                                    {.name = "daily",
                                     .kind = OPTION_INTEGER,
                                     .value = "N",
                                     .help = "The target of the plant (the sum of the products')"},
                                    {0}},
        .run = put_targets,
        .method = "PUT",
        .path = "/settings/targets",
        .show = show_targets,
    },
    {
        .name = "target show",
        .group = GROUP_SETUP,
        .summary = "Show the daily targets",
        .method = "GET",
        .path = "/settings/targets",
        .show = show_targets,
    },
    {0},
};
