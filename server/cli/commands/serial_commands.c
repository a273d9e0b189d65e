/* The commands for serials that need no server. */
#include "barcode/barcode.h"
#include "server/cli/decode.h"
#include "server/cli/decode_output.h"
#include "server/cli/scanner.h"
#include "server/plant/products/schemes.h"
#include "server/platform/contract/member.h"

#include <unistd.h>

static int print_json(json_t *json)
{
    json_dumpf(json, stdout, JSON_COMPACT);
    putchar('\n');
    return EXIT_DONE;
}

static int encode_run(const Invocation *invocation)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(LmScheme) scheme = schemes_open(command_text(invocation, "scheme"), &error);
    g_autofree char *serial =
        scheme ? lm_encode(scheme, json_object_get(invocation->args, "values"), &error) : NULL;
    if (!serial)
        return command_refuse(error);
    g_autofree char *printed = lm_scheme_print(scheme, serial);
    if (invocation->json) {
        json_auto_t *answer =
            json_pack("{ss ss* ss}", "serial", serial, "printed", lm_scheme_pattern(scheme) ? printed : NULL,
                      "scheme", lm_scheme_id(scheme));
        return print_json(answer);
    }
    puts(printed);
    return EXIT_DONE;
}

/* Gives whether the text could be read. */
static bool explain_one(const Invocation *invocation, const char *text, size_t length)
{
    LmComponentRole role =
        json_object_get(invocation->args, "serial") ? LM_COMPONENT_SERIAL : LM_COMPONENT_LOT;
    g_autoptr(GError) error = NULL;
    json_auto_t *label = lm_component_explain(text, (gssize)length, role, &error);
    g_autoptr(GString) out = g_string_new(NULL);
    if (invocation->json) {
        json_auto_t *answer =
            label ? json_incref(label)
                  : json_pack("{ss ss}", "error", error->message, "code", lm_error_name(error));
        print_json(answer);
    } else if (label) {
        decode_output_label(label, out);
        fputs(out->str, stdout);
    } else {
        command_refuse(error);
    }
    fflush(stdout);
    return label != NULL;
}

static int explain_run(const Invocation *invocation)
{
    const json_t *texts = json_object_get(invocation->args, "texts");
    if (!texts && isatty(STDIN_FILENO))
        fputs("Scan now. Ctrl-D ends.\n", stderr);
    bool all = true;
    g_autoptr(GString) line = g_string_new(NULL);
    g_autoptr(GError) error = NULL;
    for (size_t i = 0; texts ? i < json_array_size(texts) : scanner_read_code(NULL, line, &error); i++) {
        if (texts)
            g_string_assign(line, json_string_value(json_array_get(texts, i)));
        if (i && !invocation->json)
            putchar('\n');
        all &= explain_one(invocation, line->str, line->len);
    }
    return error ? command_refuse(error) : all ? EXIT_DONE : EXIT_REFUSED;
}

static void show_field(const json_t *field)
{
    json_int_t offset = member_integer(field, "offset");
    json_int_t width = member_integer(field, "width");
    g_autofree char *place = width == 1 ? g_strdup_printf("%lld", offset + 1)
                                        : g_strdup_printf("%lld-%lld", offset + 1, offset + width);
    printf("%-9s %-18s %-12s %s", place, member_text(field, "name"), member_text(field, "kind"),
           member_text(field, "title"));
    if (json_object_get(field, "max"))
        printf(", %lld to %lld", member_integer(field, "min"), member_integer(field, "max"));
    if (json_is_true(json_object_get(field, "input")) && json_is_false(json_object_get(field, "required")))
        printf(", may be left out");
    putchar('\n');
    size_t i = 0;
    const json_t *entry = NULL;
    json_array_foreach(json_object_get(field, "entries"), i, entry)
        printf("%44s%s  %s\n", "", member_text(entry, "mark"), member_text(entry, "name"));
}

static int show_scheme(const Invocation *invocation, const char *name)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(LmScheme) scheme = schemes_open(name, &error);
    if (!scheme)
        return command_refuse(error);
    json_auto_t *description = lm_scheme_describe(scheme);
    if (invocation->json)
        return print_json(description);
    printf("%s (%s)\n\n%-9s %-18s %-12s %s\n", lm_scheme_title(scheme), lm_scheme_id(scheme), "POSITION",
           "FIELD", "KIND", "MEANING");
    size_t i = 0;
    const json_t *field = NULL;
    json_array_foreach(json_object_get(description, "fields"), i, field)
        show_field(field);
    if (lm_scheme_pattern(scheme))
        printf("\nIt is printed as %s. The positions count only the marks.\n", lm_scheme_pattern(scheme));
    return EXIT_DONE;
}

static int schemes_run(const Invocation *invocation)
{
    if (command_text(invocation, "scheme"))
        return show_scheme(invocation, command_text(invocation, "scheme"));
    json_t *items = json_array();
    json_auto_t *answer = json_pack("{so}", "items", items);
    for (size_t i = 0; i < lm_catalog_count(schemes_builtin()); i++)
        json_array_append_new(items, lm_scheme_describe(lm_catalog_at(schemes_builtin(), i)));
    if (invocation->json)
        return print_json(answer);

    printf("%-19s %-9s %s\n", "ID", "LENGTH", "TITLE");
    size_t i = 0;
    const json_t *item = NULL;
    json_array_foreach(items, i, item) {
        json_int_t min = member_integer(item, "min_length");
        json_int_t max = member_integer(item, "max_length");
        g_autofree char *length =
            min == max ? g_strdup_printf("%lld", max) : g_strdup_printf("%lld or %lld", min, max);
        printf("%-19s %-9s %s%s\n", member_text(item, "id"), length, member_text(item, "title"),
               json_is_true(json_object_get(item, "only_when_named")) ? " (tried only when named)" : "");
    }
    return EXIT_DONE;
}

static const Option decode_options[] = {
    {.name = "codes",
     .value = "CODE",
     .kind = OPTION_LIST,
     .positional = true,
     .help = "A serial, typed or scanned"},
    {.name = "scheme", .value = "ID", .help = "Try only this scheme, or scheme file"},
    {.name = "as-of", .value = "DATE", .help = "Take the latest year that fits on or before this date"},
    {.name = "file",
     .value = "FILE",
     .help = "Read the codes from a list, CSV file or workbook; - is standard input"},
    {.name = "column", .value = "NAME", .help = "The file's column: a header, a number or a letter"},
    {.name = "encoding", .value = "NAME", .help = "The file's encoding, such as cp949"},
    {.name = "separator",
     .value = "NAME",
     .help = "The file's separator: comma, semicolon, tab, space or none"},
    {.name = "sheet", .value = "NAME", .help = "The workbook's sheet: a name or a number"},
    {0},
};

static const Option explain_options[] = {
    {.name = "texts",
     .value = "TEXT",
     .kind = OPTION_LIST,
     .positional = true,
     .help = "A supplier's label, as scanned"},
    {.name = "serial", .kind = OPTION_FLAG, .help = "Take plain text for a serial, and not for a lot"},
    {0},
};

static const Option encode_options[] = {
    {.name = "values",
     .value = "NAME=VALUE",
     .kind = OPTION_PAIRS,
     .positional = true,
     .required = true,
     .help = "The date, the sequence and each field"},
    {.name = "scheme", .value = "ID", .required = true, .help = "A scheme, or a scheme file"},
    {0},
};

static const Option schemes_options[] = {
    {.name = "scheme",
     .value = "ID",
     .positional = true,
     .help = "A scheme to show, or a scheme file to check"},
    {0},
};

const Command serial_commands[] = {
    {
        .name = "decode",
        .summary = "Explain a serial, or each serial in a file",
        .details = "The exit status is 1 if any code fails; the others are still decoded.\n\n"
                   "Examples:\n"
                   "  lotmark decode CM-22Z11-A-6-C-TN-3-TN-B-61I-0007\n"
                   "  lotmark decode --scheme dell-short --as-of 2009-12-31 G283H8BI21MS\n"
                   "  lotmark decode --json --file returns.xlsx\n",
        .options = decode_options,
        .group = GROUP_OFFLINE,
        .run = decode_run,
    },
    {
        .name = "explain",
        .summary = "Explain a supplier's label, field by field",
        .details =
            "It reads ISO 15434, ECIA and GS1 labels, and shows what a component would take from each.\n"
            "Without a TEXT it reads a scanner, line by line, from standard input.\n\n"
            "Example:\n"
            "  lotmark explain '(01)10614141000415(10)HX2209A'\n",
        .options = explain_options,
        .group = GROUP_OFFLINE,
        .run = explain_run,
    },
    {
        .name = "encode",
        .summary = "Write a serial from its fields",
        .details =
            "`lotmark schemes ID` lists a scheme's fields. Nothing is recorded or reserved: serials for\n"
            "production come from `lotmark issue`.\n\n"
            "Example:\n"
            "  lotmark encode --scheme lg-lot-mark date=2009-03-15 size=320 sequence=42\n",
        .options = encode_options,
        .group = GROUP_OFFLINE,
        .run = encode_run,
    },
    {
        .name = "schemes",
        .summary = "List the built-in serial schemes, or show one's fields",
        .details = "Examples:\n"
                   "  lotmark schemes cmo-customer\n"
                   "  lotmark schemes ./weekly.json\n",
        .options = schemes_options,
        .group = GROUP_OFFLINE,
        .run = schemes_run,
    },
    {0},
};
