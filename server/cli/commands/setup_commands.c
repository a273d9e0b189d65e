#include "server/cli/remote.h"

// clang-format off
#define ID_OPTION {.name = "id", .positional = true, .required = true, .help = "Its id"}
#define FILE_OPTION {.name = "file", .key = "*", .kind = OPTION_JSON_FILE, .positional = true, .required = true, .help = "Its JSON file, or - for standard input"}
#define VERSION_OPTION {.name = "version", .kind = OPTION_INTEGER, .value = "N", .help = "An earlier version"}
#define STATION_COLUMNS "name,line,step,printer,printers,copies,print_on"
#define KIND_OPTIONS(KIND) \
    {.name = KIND "-printer", .key = "printers." KIND, .value = "NAME", .help = "The printer for " KIND " labels"}, \
    {.name = KIND "-copies", .key = "copies." KIND, .kind = OPTION_INTEGER, .value = "N", .help = "How many of each " KIND " label (1)"}
// clang-format on

/* In the form that "put" takes, so that it can be edited and stored again. */
static void show_definition(json_t *answer)
{
    json_dumpf(json_object_get(answer, "definition"), stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    putchar('\n');
}

const Command setup_commands[] = {
    {.name = "product list",
     .group = GROUP_SETUP,
     .summary = "List the products",
     .method = "GET",
     .path = "/products",
     .columns = "id,version,definition.maker,definition.description,definition.route"},
    {.name = "product show",
     .group = GROUP_SETUP,
     .summary = "Write a product's file",
     .options = (const Option[]){ID_OPTION, VERSION_OPTION, {0}},
     .method = "GET",
     .path = "/products/{id}",
     .show = show_definition},
    {.name = "product put",
     .group = GROUP_SETUP,
     .summary = "Store a product, or a new version of it",
     .details = "Example:\n  lotmark product show M220Z1-L01 > product.json\n  $EDITOR product.json\n  "
                "lotmark product put M220Z1-L01 product.json",
     .options = (const Option[]){ID_OPTION, FILE_OPTION, {0}},
     .method = "PUT",
     .path = "/products/{id}",
     .columns = "id,version"},
    {.name = "scheme list",
     .group = GROUP_SETUP,
     .summary = "List the server's serial schemes",
     .method = "GET",
     .path = "/schemes",
     .columns = "id,version,definition.title"},
    {.name = "scheme show",
     .group = GROUP_SETUP,
     .summary = "Write a scheme's file",
     .options = (const Option[]){ID_OPTION, VERSION_OPTION, {0}},
     .method = "GET",
     .path = "/schemes/{id}",
     .show = show_definition},
    {.name = "scheme put",
     .group = GROUP_SETUP,
     .summary = "Store a scheme, or a new version of it",
     .options = (const Option[]){ID_OPTION, FILE_OPTION, {0}},
     .method = "PUT",
     .path = "/schemes/{id}",
     .columns = "id,version"},
    {.name = "station list",
     .group = GROUP_SETUP,
     .summary = "List the stations",
     .method = "GET",
     .path = "/stations",
     .columns = STATION_COLUMNS},
    {.name = "station put",
     .group = GROUP_SETUP,
     .summary = "Describe a station",
     .details = "A scan may name any station. Describing one gives it a line for reports, and printers.\n\n"
                "Example:\n  lotmark station put pack-1 --box-printer small --pallet-printer large "
                "--pallet-copies 2",
     .options =
         (const Option[]){
             {.name = "name", .positional = true, .required = true, .help = "Its name"},
             {.name = "line", .value = "NAME", .help = "The line that it stands on"},
             {.name = "step", .value = "STEP", .help = "The step that is usually done there"},
             {.name = "printer",
              .value = "NAME",
              .help = "Prints its labels, unless a kind has its own printer"},
             KIND_OPTIONS("module"),
             KIND_OPTIONS("box"),
             KIND_OPTIONS("pallet"),
             KIND_OPTIONS("shipping"),
             {.name = "print-on",
              .kind = OPTION_LIST,
              .value = "OCCASION",
              .help =
                  "Print a module's label when it is issued, passed or relabelled there; may be repeated"},
             {0}},
     .method = "PUT",
     .path = "/stations/{name}",
     .columns = STATION_COLUMNS},
    {.name = "station remove",
     .group = GROUP_SETUP,
     .summary = "Remove a station; its history stays",
     .options =
         (const Option[]){{.name = "name", .positional = true, .required = true, .help = "Its name"}, {0}},
     .method = "DELETE",
     .path = "/stations/{name}",
     .columns = "name"},
    {0},
};
