#include "server/cli/remote.h"

// clang-format off
#define CUSTOMER_OPTION {.name = "name", .positional = true, .required = true, .help = "The customer, in any spelling"}
#define ADDRESS_OPTION {.name = "address", .kind = OPTION_LIST, .value = "LINE", .help = "A line of the address; may be repeated"}
#define TEMPLATE_OPTION(KIND) {.name = KIND "-template", .key = "labels." KIND, .value = "ID", .help = "Their own template for " KIND " labels"}
// clang-format on

static int run_with_address(const Invocation *invocation)
{
    g_autoptr(GString) address = g_string_new(NULL);
    size_t index;
    json_t *line;
    json_array_foreach(json_object_get(invocation->args, "address"), index, line)
        g_string_append_printf(address, "%s%s", index ? "\n" : "", json_string_value(line));
    json_object_del(invocation->args, "address");
    if (address->len)
        json_object_set_new(invocation->args, "address", json_string(address->str));
    return remote_run(invocation);
}

static int run_letterhead_put(const Invocation *invocation)
{
    const char *path = command_text(invocation, "logo");
    if (path) {
        g_autoptr(GError) error = NULL;
        g_autofree char *bytes = NULL;
        gsize size = 0;
        if (!g_file_get_contents(path, &bytes, &size, &error))
            return command_refuse(error);
        g_autofree char *base64 = g_base64_encode((const guchar *)bytes, size);
        json_object_set_new(invocation->args, "logo", json_string(base64));
    }
    return run_with_address(invocation);
}

const Command customer_commands[] = {
    {.name = "customer list",
     .group = GROUP_SETUP,
     .summary = "List the customers on record",
     .method = "GET",
     .path = "/customers",
     .columns = "name,address,part_numbers"},
    {.name = "customer show",
     .group = GROUP_SETUP,
     .summary = "Show a customer",
     .options = (const Option[]){CUSTOMER_OPTION, {0}},
     .method = "GET",
     .path = "/customers/{name}",
     .columns = "name,address,part_numbers,labels"},
    {.name = "customer put",
     .group = GROUP_SETUP,
     .summary = "Add a customer, or replace their record",
     .details = "Example:\n  lotmark customer put \"Example Monitors\" --address \"2 Harbour Street\" "
                "--address Rotterdam \\\n"
                "      --part-number LC320WUD-SBA1=EM-320-01",
     .options = (const Option[]){CUSTOMER_OPTION,
                                 ADDRESS_OPTION,
                                 {.name = "part-number",
                                  .key = "part_numbers",
                                  .kind = OPTION_PAIRS,
                                  .value = "PRODUCT=NUMBER",
                                  .help = "Their own number for a product; may be repeated"},
                                 TEMPLATE_OPTION("shipping"),
                                 TEMPLATE_OPTION("module"),
                                 TEMPLATE_OPTION("box"),
                                 TEMPLATE_OPTION("pallet"),
                                 {0}},
     .run = run_with_address,
     .method = "PUT",
     .path = "/customers/{name}",
     .columns = "name,address,part_numbers,labels"},
    {.name = "customer remove",
     .group = GROUP_SETUP,
     .summary = "Remove a customer's record; their shipments stay",
     .options = (const Option[]){CUSTOMER_OPTION, {0}},
     .method = "DELETE",
     .path = "/customers/{name}",
     .columns = "name"},
    {.name = "letterhead put",
     .group = GROUP_SETUP,
     .summary = "Set the plant's name, address and logo, for documents and shipping labels",
     .details = "Example:\n  lotmark letterhead put \"Example Displays\" --address \"1 Factory Road\" "
                "--address Gumi --logo logo.png",
     .options =
         (const Option[]){{.name = "name", .positional = true, .required = true, .help = "The plant's name"},
                          ADDRESS_OPTION,
                          {.name = "logo", .value = "FILE", .help = "A PNG file"},
                          {0}},
     .run = run_letterhead_put,
     .method = "PUT",
     .path = "/settings/letterhead",
     .columns = "name,address"},
    {.name = "letterhead show",
     .group = GROUP_SETUP,
     .summary = "Show the plant's name and address",
     .method = "GET",
     .path = "/settings/letterhead",
     .columns = "name,address"},
    {.name = "letterhead remove",
     .group = GROUP_SETUP,
     .summary = "Take the plant's name, address and logo off its documents",
     .method = "DELETE",
     .path = "/settings/letterhead",
     .columns = "name"},
    {0},
};
