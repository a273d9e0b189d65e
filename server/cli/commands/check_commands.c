#include "server/cli/remote.h"
#include "server/cli/show.h"
#include "server/platform/contract/member.h"

static void show_check(json_t *answer)
{
    json_t *items = json_object_get(answer, "items");
    show_members(answer, "module_count,container_count,event_count,sealed_count");
    json_t *seal = json_object_get(answer, "given_seal");
    if (json_is_object(seal) && member_integer(answer, "total") == 0)
        printf("The digest is that of the history up to event %lld.\n", member_integer(seal, "last_event"));
    if (member_integer(answer, "total") == 0) {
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
    printf("\nDifferences: %lld%s\n", member_integer(answer, "total"),
           member_integer(answer, "total") > (long long)json_array_size(items)
               ? ". --limit shows more of them."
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

static void show_digest(json_t *seal)
{
    puts(json_string_value(json_object_get(seal, "digest")));
}

static int run_seal(const Invocation *invocation)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Client) client = client_open(&error);
    json_auto_t *seal = NULL;
    for (bool more = client != NULL; more; more = json_is_true(json_object_get(seal, "more"))) {
        json_decref(seal);
        seal = client_call(client, "POST", "/seals", invocation->args, &error);
    }
    return remote_report(invocation, seal, error);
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
                                 {.name = "digest",
                                  .value = "DIGEST",
                                  .help = "A digest that was kept elsewhere, which the history must lead to"},
                                 {0}},
     .run = run_check,
     .show = show_check},
    {.name = "seal",
     .group = GROUP_OPERATIONS,
     .summary = "Seal the history so far, and print its digest",
     .details = "The service also does this each hour. Keep the digest outside this machine. With it,\n"
                "\"lotmark check --digest\" shows that no event up to now was changed later.",
     .run = run_seal,
     .show = show_digest},
    {.name = "seals",
     .group = GROUP_OPERATIONS,
     .summary = "List the seals of the history, newest first",
     .options = (const Option[]){PAGE_OPTIONS, {0}},
     .method = "GET",
     .path = "/seals",
     .columns = "sealed_at,last_event,event_count,digest"},
    {0},
};
