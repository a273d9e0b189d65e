#include "server/cli/remote.h"
#include "server/cli/show.h"

#define WEBHOOK_MEMBERS                                                                                      \
    "name,url,kinds,state,behind,failures,last_error,last_success_at,next_attempt_at,secret"
#define FOLLOW_PAUSE_US 500000
// clang-format off
#define NAME_OPTION {.name = "name", .positional = true, .required = true, .help = "The webhook's name"}
// clang-format on

static void show_events(json_t *page)
{
    show_table(json_object_get(page, "items"), "id,at,kind,serial,summary");
    printf("Go on with --after %s\n", json_string_value(json_object_get(page, "next")));
}

static int run_events(const Invocation *invocation)
{
    if (json_object_del(invocation->args, "follow") != 0)
        return remote_run(invocation);
    g_autoptr(GError) error = NULL;
    g_autoptr(Client) client = client_open(&error);
    while (client && fflush(stdout) == 0) {
        json_auto_t *page = client_call(client, "GET", "/events", invocation->args, &error);
        if (!page)
            break;
        json_t *events = json_object_get(page, "items");
        for (size_t i = 0; i < json_array_size(events); i++)
            show_json(json_array_get(events, i));
        json_object_set(invocation->args, "after", json_object_get(page, "next"));
        if (!json_is_true(json_object_get(page, "more")) && fflush(stdout) == 0)
            g_usleep(FOLLOW_PAUSE_US);
    }
    return error ? command_refuse(error) : EXIT_REFUSED;
}

static int run_webhook_put(const Invocation *invocation)
{
    json_object_set_new(invocation->args, "enabled",
                        json_boolean(json_object_del(invocation->args, "paused") != 0));
    return remote_run(invocation);
}

static int run_epcis(const Invocation *invocation)
{
    if (json_object_size(invocation->args) != 1)
        return command_misuse(invocation, "give either --lot or --shipment");
    g_autoptr(GError) error = NULL;
    g_autoptr(Client) client = client_open(&error);
    ClientRequest request = {
        .method = "GET", .path = "/exports/epcis", .args = invocation->args, .download = stdout};
    json_auto_t *answer = client ? client_send(client, &request, &error) : NULL;
    return answer ? EXIT_DONE : command_refuse(error);
}

const Command feed_commands[] = {
    {
        .name = "events",
        .group = GROUP_EXCHANGE,
        .summary = "Read the event feed",
        .details = "Example:\n  lotmark events --after now --kinds shipped --follow",
        .options =
            (const Option[]){
                {.name = "after",
                 .value = "CURSOR",
                 .help = "Where to go on from: a cursor, or now (the beginning)"},
                {.name = "kinds", .value = "KIND,...", .help = "Only events of these kinds"},
                {.name = "limit", .kind = OPTION_INTEGER, .value = "N", .help = "How many to look at (100)"},
                {.name = "follow",
                 .letter = 'f',
                 .kind = OPTION_FLAG,
                 .help = "Keep going, with a line of JSON for each event"},
                {0}},
        .run = run_events,
        .method = "GET",
        .path = "/events",
        .show = show_events,
    },
    {
        .name = "epcis export",
        .group = GROUP_EXCHANGE,
        .summary = "Write the history of a lot or a shipment as EPCIS 2.0",
        .details = "Example:\n  lotmark epcis export --lot LT00000001 > lot.jsonld",
        .options = (const Option[]){{.name = "lot", .value = "LOT", .help = "The lot"},
                                    {.name = "shipment", .value = "ID", .help = "Or the shipment"},
                                    {0}},
        .run = run_epcis,
    },
    {
        .name = "epcis domain",
        .group = GROUP_EXCHANGE,
        .summary = "Set the domain of the plant's EPCIS identifiers",
        .options =
            (const Option[]){
                {.name = "domain", .positional = true, .required = true, .help = "Such as plant.example.com"},
                {0}},
        .method = "PUT",
        .path = "/settings/epcis",
    },
    {
        .name = "webhook list",
        .group = GROUP_EXCHANGE,
        .summary = "List the webhooks, and how they are doing",
        .method = "GET",
        .path = "/webhooks",
        .columns = WEBHOOK_MEMBERS,
    },
    {
        .name = "webhook put",
        .group = GROUP_EXCHANGE,
        .summary = "Add or change a webhook",
        .details = "A new one is given a signing secret, which is shown this once.\n\n"
                   "Example:\n  lotmark webhook put erp https://erp.example.com/lotmark --kind shipped",
        .options =
            (const Option[]){
                NAME_OPTION,
                {.name = "url",
                 .positional = true,
                 .required = true,
                 .help = "The receiver, by HTTP or HTTPS"},
                {.name = "kind",
                 .key = "kinds",
                 .kind = OPTION_LIST,
                 .value = "KIND",
                 .help = "Only events of this kind; may be repeated"},
                {.name = "after",
                 .value = "CURSOR",
                 .help = "Send from this cursor; 0 sends the whole history"},
                {.name = "paused", .kind = OPTION_FLAG, .help = "Send nothing for now, and keep the place"},
                {0}},
        .run = run_webhook_put,
        .method = "PUT",
        .path = "/webhooks/{name}",
        .columns = WEBHOOK_MEMBERS,
    },
    {
        .name = "webhook retry",
        .group = GROUP_EXCHANGE,
        .summary = "Try a failing webhook again now",
        .options = (const Option[]){NAME_OPTION, {0}},
        .method = "POST",
        .path = "/webhooks/{name}/retry",
        .columns = WEBHOOK_MEMBERS,
    },
    {
        .name = "webhook remove",
        .group = GROUP_EXCHANGE,
        .summary = "Remove a webhook",
        .options = (const Option[]){NAME_OPTION, {0}},
        .method = "DELETE",
        .path = "/webhooks/{name}",
        .columns = "name",
    },
    {0},
};
