/* The commands for labels and templates that need the server. */
#include "server/cli/label_file.h"
#include "server/cli/remote.h"

static int get_label(const Invocation *invocation)
{
    static const char *const passed[] = {"code", "template", "offset", "limit", "printer", "customer"};
    g_autoptr(GError) error = NULL;
    g_auto(LabelFile) file = {0};
    if (!label_file_open(&file, invocation, &error))
        return command_misuse(invocation, "%s", error->message);
    json_object_set_new(file.options, "format", json_string(file.language->name));
    for (size_t i = 0; i < G_N_ELEMENTS(passed); i++)
        if (json_object_get(invocation->args, passed[i]))
            json_object_set(file.options, passed[i], json_object_get(invocation->args, passed[i]));
    g_autoptr(Client) client = client_open(&error);
    if (!client)
        return remote_report(invocation, NULL, error);

    char *data = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&data, &size);
    ClientRequest request = {
        .method = "GET", .path = "/labels/{code}", .args = file.options, .download = memory};
    json_auto_t *answer = client_send(client, &request, &error);
    fclose(memory);
    g_autoptr(GBytes) bytes = g_bytes_new_take(data, size);
    return answer ? label_file_save(&file, invocation, bytes, 0) : remote_report(invocation, NULL, error);
}

/* The database keeps no order of members, so these are put first again. */
static json_t *in_reading_order(json_t *object)
{
    static const char *const first[] = {"format", "description", "kind", "type", "x", "y", "width", "height"};
    json_t *ordered = json_object();
    for (size_t i = 0; i < G_N_ELEMENTS(first); i++)
        if (json_object_get(object, first[i]))
            json_object_set(ordered, first[i], json_object_get(object, first[i]));
    json_object_update_missing(ordered, object);
    return ordered;
}

/* In the form that "put" takes, with an element to a line. */
static void show_template(json_t *answer)
{
    const size_t style = JSON_ENCODE_ANY | JSON_REAL_PRECISION(15);
    json_auto_t *head = in_reading_order(json_object_get(answer, "definition"));
    json_auto_t *elements = json_incref(json_object_get(head, "elements"));
    json_object_del(head, "elements");
    const char *name;
    json_t *value;
    puts("{");
    json_object_foreach(head, name, value) {
        g_autofree char *text = json_dumps(value, style);
        printf("  \"%s\": %s,\n", name, text);
    }
    puts("  \"elements\": [");
    for (size_t i = 0; i < json_array_size(elements); i++) {
        json_auto_t *element = in_reading_order(json_array_get(elements, i));
        g_autofree char *text = json_dumps(element, style);
        printf("    %s%s\n", text, i + 1 < json_array_size(elements) ? "," : "");
    }
    puts("  ]\n}");
}

// clang-format off
#define ID_OPTION {.name = "id", .positional = true, .required = true, .help = "The template's id"}
// clang-format on

static const Option get_options[] = {
    {.name = "code",
     .positional = true,
     .required = true,
     .help = "A serial, or the id of a box, a pallet, a lot or a shipment"},
    LABEL_FILE_OPTIONS,
    {.name = "printer", .value = "NAME", .help = "Lay them out with this printer's settings and stock"},
    FIRST_POSITION_OPTION,
    {.name = "customer", .value = "NAME", .help = "With this customer's templates and part numbers"},
    {.name = "template", .value = "ID", .help = "Another stored template than the product's"},
    {.name = "offset",
     .kind = OPTION_INTEGER,
     .value = "N",
     .help = "For a lot: pass over its first N modules"},
    {.name = "limit",
     .kind = OPTION_INTEGER,
     .value = "N",
     .help = "For a lot: this many labels, up to 10,000"},
    {0},
};

const Command template_commands[] = {
    {
        .name = "label get",
        .summary = "Fetch the label of a module, box or pallet, or those of a lot or a shipment",
        .details = "This is a download. Only \"lotmark print\" puts a print in the history.\n\n"
                   "Examples:\n"
                   "  lotmark label get BX00000001 -o box.png\n"
                   "  lotmark label get LT00000001 --sheet a4 -o lot.pdf\n",
        .options = get_options,
        .group = GROUP_PRINTING,
        .run = get_label,
    },
    {
        .name = "template list",
        .summary = "List the server's label templates",
        .group = GROUP_SETUP,
        .method = "GET",
        .path = "/templates",
        .columns = "id,version,definition.kind,definition.width,definition.height,definition.description",
    },
    {
        .name = "template show",
        .summary = "Write a label template's file",
        .options =
            (const Option[]){
                ID_OPTION,
                {.name = "version", .kind = OPTION_INTEGER, .value = "N", .help = "An earlier version"},
                {0}},
        .group = GROUP_SETUP,
        .method = "GET",
        .path = "/templates/{id}",
        .show = show_template,
    },
    {
        .name = "template put",
        .summary = "Store a label template, or a new version of it",
        .details = "It is refused unless everything fits. Example:\n"
                   "  lotmark template show box > box.json\n"
                   "  $EDITOR box.json\n"
                   "  lotmark template preview box.json -o box.png\n"
                   "  lotmark template put box box.json\n",
        .options = (const Option[]){ID_OPTION, JSON_FILE_ARGUMENT("*"), {0}},
        .group = GROUP_SETUP,
        .method = "PUT",
        .path = "/templates/{id}",
        .columns = "id,version",
    },
    {
        .name = "template print",
        .summary = "Print one test label of a template file, with its sample data",
        .details = "Nothing is stored. Example:\n"
                   "  lotmark template print box.json --printer line-1\n",
        .options =
            (const Option[]){JSON_FILE_ARGUMENT("definition"),
                             {.name = "printer", .value = "NAME", .required = true, .help = "The printer"},
                             {0}},
        .group = GROUP_SETUP,
        .method = "POST",
        .path = "/template-prints",
        .columns = "id,printer,state",
    },
    {0},
};
