#include "server/cli/download.h"
#include "server/cli/filters.h"
#include "server/cli/inspection.h"
#include "server/cli/remote.h"
#include "server/cli/show.h"
#include "server/platform/contract/member.h"

#define MODULES_SHOWN 20
#define ROWS_SHOWN 20
#define NO_FILTER "give at least one filter, such as --lot or --component-lot"

static void show_hold(json_t *hold)
{
    const char *id = json_string_value(json_object_get(hold, "id"));
    show_members(hold,
                 "id,match,reason,module_count,placed_at,placed_by,released_at,released_by,release_reason");
    if (!json_is_true(json_object_get(hold, "active"))) {
        if (member_integer(hold, "still_held_count"))
            printf("Other holds still keep %lld of them.\n",
                   (long long)member_integer(hold, "still_held_count"));
        return;
    }
    if (member_integer(hold, "module_count") == 0)
        puts("No module matches yet. If some should, check the filters.");
    if (member_integer(hold, "shipped_count"))
        printf("Already shipped: %lld. See who has them: lotmark recall --caught-by %s\n",
               (long long)member_integer(hold, "shipped_count"), id);
    if (json_is_true(json_object_get(hold, "standing")))
        puts("The hold also applies to modules that match later.");
}

/* Shows at most `most` of the `total` rows that there are. */
static void show_some(const char *title, json_t *rows, const char *columns, json_int_t total, size_t most)
{
    while (json_array_size(rows) > most)
        json_array_remove(rows, json_array_size(rows) - 1);
    show_section(title, rows, columns);
    if (total > (json_int_t)json_array_size(rows))
        printf("... and %lld more. --csv lists every module.\n",
               (long long)total - (long long)json_array_size(rows));
}

static void show_recall(json_t *recall)
{
    json_int_t count = member_integer(recall, "module_count");
    printf("%lld %s, %lld on hold.\n", (long long)count, count == 1 ? "module matches" : "modules match",
           (long long)member_integer(recall, "held_count"));
    if (member_integer(recall, "removed_count"))
        printf("Had the component until a repair: %lld. The option --component-removed lists them.\n",
               (long long)member_integer(recall, "removed_count"));
    if (count) {
        putchar('\n');
        show_members(json_object_get(recall, "places"),
                     "on_line,in_test,fitted,in_box,on_pallet,shipped,scrapped");
    }
    if (member_integer(recall, "shipped_inside_count"))
        printf("Of those fitted, shipped inside other modules: %lld.\n",
               (long long)member_integer(recall, "shipped_inside_count"));
    show_section("Customers", json_object_get(recall, "customers"), "customer,shipment_count,module_count");
    show_some("Shipments", json_object_get(recall, "shipments"), "id,customer,order,shipped_at,module_count",
              member_integer(recall, "shipment_count"), ROWS_SHOWN);
    show_some("Boxes in the plant", json_object_get(recall, "boxes"), "id,pallet,module_count",
              member_integer(recall, "box_count"), ROWS_SHOWN);
    show_section("Under test", json_object_get(recall, "runs"), "id,test,chamber,module_count");
    show_some("Lots", json_object_get(recall, "lots"), "id,product,module_count",
              member_integer(recall, "lot_count"), ROWS_SHOWN);
    show_some("Modules", json_object_get(recall, "modules"), "serial,lot,held,where", count, G_MAXSIZE);
    if (json_object_get(recall, "hold")) {
        puts("\nHold");
        show_hold(json_object_get(recall, "hold"));
    }
}

static json_t *recall_answer(Client *client, json_t *match, json_t *limit, GError **error)
{
    json_auto_t *recall = client_call(client, "GET", "/recall", match, error);
    json_auto_t *query = json_copy(match);
    json_object_set_new(query, "limit", limit ? json_incref(limit) : json_integer(MODULES_SHOWN));
    json_auto_t *modules = recall ? client_call(client, "GET", "/modules", query, error) : NULL;
    if (!modules)
        return NULL;
    json_object_set(recall, "modules", json_object_get(modules, "items"));
    return json_incref(recall);
}

static int run_hold(const Invocation *invocation)
{
    return json_object_get(invocation->args, "match") ? remote_run(invocation)
                                                      : command_misuse(invocation, NO_FILTER);
}

static int write_csv(json_t *match, json_t *hold)
{
    if (hold)
        fprintf(stderr, "lotmark: placed hold %s\n", json_string_value(json_object_get(hold, "id")));
    return download_run(&(Invocation){.command = &(Command){.path = "/exports/recall"}, .args = match}, NULL);
}

/* The hold comes first, so that what is shown can no longer move. */
static int run_recall(const Invocation *invocation)
{
    json_t *match = json_object_get(invocation->args, "match");
    bool csv = json_object_get(invocation->args, "csv");
    if (!match)
        return command_misuse(invocation, NO_FILTER);
    if (csv && invocation->json)
        return command_misuse(invocation, "give either --csv or --json");

    g_autoptr(GError) error = NULL;
    g_autoptr(Client) client = client_open(&error);
    json_auto_t *order =
        json_pack("{sO sO}", "match", match, "reason", json_object_get(invocation->args, "reason"));
    json_auto_t *hold = client && order ? client_call(client, "POST", "/holds", order, &error) : NULL;
    if (error)
        return remote_report(invocation, NULL, error);
    if (csv)
        return write_csv(match, hold);
    json_auto_t *recall = recall_answer(client, match, json_object_get(invocation->args, "limit"), &error);
    if (hold && recall)
        json_object_set(recall, "hold", hold);
    else if (hold)
        g_prefix_error(&error, "Hold %s is placed, but: ", json_string_value(json_object_get(hold, "id")));
    return remote_report(invocation, recall, error);
}

const Command hold_commands[] = {
    {
        .name = "recall",
        .group = GROUP_QUALITY,
        .summary = "Show which modules match, where they are, and who received them",
        .details = "Without --hold it changes nothing.\n\nExamples:\n"
                   "  lotmark recall --component-lot HX-2209-A\n"
                   "  lotmark recall --component-lot HX-2209-A --hold \"Supplier notice 118\"\n"
                   "  lotmark recall --station aging-3 --scanned-from 2026-03-05T08:00 --scanned-until "
                   "2026-03-05T12:00\n"
                   "  lotmark recall --serial-file returned.xlsx\n"
                   "  lotmark recall --field source_driver_ic=Himax --from 2026-01-01 --csv > recall.csv",
        .options =
            (const Option[]){MATCH_OPTIONS("match."),
                             {.name = "hold", .key = "reason", .value = "REASON", .help = "Also hold them"},
                             {.name = "csv", .kind = OPTION_FLAG, .help = "Write a row for every module"},
                             {.name = "limit",
                              .kind = OPTION_INTEGER,
                              .value = "N",
                              .help = "How many modules to show (20)"},
                             {0}},
        .run = run_recall,
        .show = show_recall,
    },
    {
        .name = "hold",
        .group = GROUP_QUALITY,
        .summary = "Stop the modules that match from steps, packing and shipping",
        .details = "Example:\n  lotmark hold --lot LT00000001 --reason \"Mura in the audit sample\"",
        .options = (const Option[]){MATCH_OPTIONS("match."), REASON_OPTION, {0}},
        .run = run_hold,
        .method = "POST",
        .path = "/holds",
        .show = show_hold,
    },
    {
        .name = "release",
        .group = GROUP_QUALITY,
        .summary = "Release one hold",
        .details = "Example:\n  lotmark release HD00000001 --reason \"Sorted, none found\"",
        .options =
            (const Option[]){
                {.name = "id", .value = "HOLD", .positional = true, .required = true, .help = "The hold"},
                REASON_OPTION,
                {0}},
        .method = "POST",
        .path = "/holds/{id}/release",
        .show = show_hold,
    },
    {
        .name = "holds",
        .group = GROUP_QUALITY,
        .summary = "List holds",
        .options =
            (const Option[]){{.name = "active", .kind = OPTION_FLAG, .help = "Only those in force"},
                             {.name = "lot", .value = "LOT", .help = "Only those on modules of this lot"},
                             PAGE_OPTIONS,
                             {0}},
        .method = "GET",
        .path = "/holds",
        .columns = "id,match,module_count,placed_at,released_at,reason",
    },
    {0},
};
