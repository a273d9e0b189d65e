#include "server/cli/remote.h"
#include "server/cli/show.h"

static long long number(json_t *answer, const char *name)
{
    return json_integer_value(json_object_get(answer, name));
}

static void show_check(json_t *answer)
{
    json_t *items = json_object_get(answer, "items");
    show_members(answer, "module_count,container_count,event_count");
    if (number(answer, "total") == 0) {
        puts("The state agrees with the history.");
        return;
    }
    size_t index;
    json_t *item;
    json_array_foreach(items, index, item)
        for (const char *const *side = (const char *[]){"found", "expected", NULL}; *side; side++)
            if (json_is_null(json_object_get(item, *side)))
                json_object_set_new(item, *side, json_string("none"));
    putchar('\n');
    show_table(items, "kind,code,what,found,expected");
    printf("\nDifferences: %lld%s\n", number(answer, "total"),
           number(answer, "total") > (long long)json_array_size(items) ? ". --limit shows more of them."
                                                                       : "");
}

static int run_check(const Invocation *invocation)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Client) client = client_open(&error);
    json_auto_t *answer = client ? client_call(client, "GET", "/check", invocation->args, &error) : NULL;
    remote_report(invocation, answer, error);
    return json_is_true(json_object_get(answer, "ok")) ? EXIT_DONE : EXIT_REFUSED;
}

const Command check_commands[] = {
    {.name = "check",
     .group = GROUP_OPERATIONS,
     .summary = "Verify the current state and all counts against the history",
     .details = "It changes nothing and can run while the line does. It exits with 1 if anything differs.",
     .options = (const Option[]){{.name = "limit",
                                  .kind = OPTION_INTEGER,
                                  .value = "N",
                                  .help = "How many differences to show (100)"},
                                 {0}},
     .run = run_check,
     .show = show_check},
    {0},
};
