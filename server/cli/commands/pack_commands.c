#include "server/cli/scanner.h"
#include "server/cli/show.h"

#define CONTAINER_MEMBERS "id,kind,product,count,capacity,closed,pallet,contents"
// clang-format off
#define CONTAINER_OPTION {.name = "id", .value = "CONTAINER", .positional = true, .required = true, .help = "A box or pallet"}
#define STATION_OPTION {.name = "station", .value = "NAME", .help = "Where it is done"}
// clang-format on

typedef struct {
    json_t *item; /* {id, station, at}: the container that is being filled, if there is one */
    json_t *next; /* how to open another; NULL to fill just one */
} Bench;

static json_t *pack_one(Client *client, const char *code, void *user, GError **error)
{
    Bench *bench = user;
    bool opens = !json_object_get(bench->item, "id");
    json_t *body = opens ? bench->next : bench->item;
    json_object_set_new(body, "code", json_string(code));
    json_t *answer =
        client_call(client, "POST", opens ? "/containers" : "/containers/{id}/items", body, error);
    if (answer && opens)
        json_object_set(bench->item, "id", json_object_get(answer, "id"));
    if (bench->next && json_is_true(json_object_get(answer, "closed")))
        json_object_del(bench->item, "id");
    return answer;
}

static int run_pack(const Invocation *invocation)
{
    json_t *args = invocation->args;
    json_t *next = json_object_get(args, "next");
    if (!next == !json_object_get(args, "id"))
        return command_misuse(invocation,
                              "give either --into CONTAINER, or --product and --new box or pallet");
    if (next && (!json_object_get(next, "product") || !json_object_get(next, "kind")))
        return command_misuse(invocation, "--new and --product go together");
    json_auto_t *item = json_pack("{sO* sO* sO*}", "id", json_object_get(args, "id"), "station",
                                  json_object_get(args, "station"), "at", json_object_get(args, "at"));
    json_object_update(next, item);
    return scanner_run(invocation, pack_one, &(Bench){.item = item, .next = next}, false);
}

static void show_packed(json_t *answer)
{
    printf("PACKED   %s  %s %s, %d of %d%s\n", json_string_value(json_object_get(answer, "item")),
           json_string_value(json_object_get(answer, "kind")),
           json_string_value(json_object_get(answer, "id")),
           (int)json_integer_value(json_object_get(answer, "count")),
           (int)json_integer_value(json_object_get(answer, "capacity")),
           json_is_true(json_object_get(answer, "closed")) ? "; closed" : "");
}

const Command pack_commands[] = {
    {
        .name = "open",
        .group = GROUP_LINE,
        .summary = "Open an empty box or pallet",
        .details = "Example:\n  lotmark open box --product LC320WUD-SBA1",
        .options =
            (const Option[]){{.name = "kind", .positional = true, .required = true, .help = "box or pallet"},
                             {.name = "product",
                              .value = "ID",
                              .required = true,
                              .help = "The one product that it will hold"},
                             {.name = "capacity",
                              .kind = OPTION_INTEGER,
                              .value = "N",
                              .help = "How many items fill it (the product's)"},
                             STATION_OPTION,
                             WHEN_OPTION,
                             {0}},
        .method = "POST",
        .path = "/containers",
        .columns = CONTAINER_MEMBERS,
    },
    {
        .name = "pack",
        .group = GROUP_LINE,
        .summary = "Pack modules into boxes, or boxes onto pallets",
        .details =
            "Without a CODE it reads a scanner, line by line, from standard input. The last item closes\n"
            "a container. With --new, the next item then opens another.\n\n"
            "Examples:\n  lotmark pack --into BX00000001 3209300000042\n  lotmark pack --new box --product "
            "LC320WUD-SBA1",
        .options =
            (const Option[]){
                {.name = "codes",
                 .value = "CODE",
                 .kind = OPTION_LIST,
                 .positional = true,
                 .help = "A module's serial, or a box"},
                {.name = "into", .key = "id", .value = "CONTAINER", .help = "The open box or pallet to fill"},
                {.name = "new",
                 .key = "next.kind",
                 .value = "KIND",
                 .help = "Open a new box or pallet whenever one is needed"},
                {.name = "product",
                 .key = "next.product",
                 .value = "ID",
                 .help = "The product of the new containers"},
                {.name = "capacity",
                 .key = "next.capacity",
                 .kind = OPTION_INTEGER,
                 .value = "N",
                 .help = "Their capacity (the product's)"},
                STATION_OPTION,
                WHEN_OPTION,
                SCANNER_OPTION,
                {0}},
        .run = run_pack,
        .show = show_packed,
    },
    {
        .name = "close",
        .group = GROUP_LINE,
        .summary = "Close a part-filled box or pallet",
        .details = "Example:\n  lotmark close BX00000001 --reason \"End of the lot\"",
        .options =
            (const Option[]){
                CONTAINER_OPTION,
                {.name = "reason", .value = "TEXT", .required = true, .help = "Why it is closed short"},
                STATION_OPTION,
                WHEN_OPTION,
                {0}},
        .method = "POST",
        .path = "/containers/{id}/close",
        .columns = CONTAINER_MEMBERS,
    },
    {
        .name = "reopen",
        .group = GROUP_LINE,
        .summary = "Let a container that was closed short take more",
        .options =
            (const Option[]){
                CONTAINER_OPTION, {.name = "reason", .value = "TEXT", .help = "Why"}, STATION_OPTION, {0}},
        .method = "POST",
        .path = "/containers/{id}/reopen",
        .columns = CONTAINER_MEMBERS,
    },
    {
        .name = "unpack",
        .group = GROUP_LINE,
        .summary = "Take a module out of a box, or a box off a pallet",
        .details = "A closed container opens. The history keeps what it held.\n\n"
                   "Example:\n  lotmark unpack BX00000001 3209300000042 --reason \"Audit sample\"",
        .options = (const Option[]){CONTAINER_OPTION,
                                    {.name = "code", .positional = true, .help = "The item to take out"},
                                    {.name = "all", .kind = OPTION_FLAG, .help = "Take everything out"},
                                    {.name = "reason", .value = "TEXT", .help = "Why"},
                                    STATION_OPTION,
                                    {0}},
        .method = "POST",
        .path = "/containers/{id}/unpack",
        .columns = CONTAINER_MEMBERS,
    },
    {
        .name = "containers",
        .group = GROUP_LINE,
        .summary = "List boxes and pallets, newest first",
        .options =
            (const Option[]){
                {.name = "kind", .value = "KIND", .help = "box or pallet"},
                {.name = "product", .value = "ID", .help = "Of this product"},
                {.name = "closed",
                 .value = "true|false",
                 .help = "Only the closed ones, or only the open ones"},
                {.name = "loose", .kind = OPTION_FLAG, .help = "Neither on a pallet nor shipped"},
                {.name = "station", .value = "NAME", .help = "Opened at this station"},
                PAGE_OPTIONS,
                {0}},
        .method = "GET",
        .path = "/containers",
        .columns = "id,kind,product,count,capacity,closed,held,pallet,shipment,opened_at",
    },
    {0},
};
