#include "server/cli/help.h"

#include "server/cli/command.h"

#include <stdio.h>
#include <unistd.h>

#define LINE_WIDTH 96

/* In the order of a module's life. */
static const char *const EVERYDAY[] = {"serve", "link",  "issue",  "print",  "scan", "repair", "pack",
                                       "ship",  "trace", "search", "recall", "hold", NULL};

static const char *const HEADINGS[] = {
    [GROUP_OFFLINE] = "Without a server",
    [GROUP_LINE] = "On the line",
    [GROUP_PRINTING] = "Printing",
    [GROUP_QUALITY] = "Quality",
    [GROUP_EXCHANGE] = "Files and feeds",
    [GROUP_SETUP] = "Set-up",
    [GROUP_OPERATIONS] = "Running the service",
};

/* Commands with the same first word are a family. */
static int compare_families(const void *one, const void *other)
{
    const char *a = (*(const Command *const *)one)->name, *b = (*(const Command *const *)other)->name;
    size_t length_a = strcspn(a, " "), length_b = strcspn(b, " ");
    int order = strncmp(a, b, MIN(length_a, length_b));
    return order ? order : (int)length_a - (int)length_b;
}

/* The sort is stable, so a family keeps the order of its table. */
static GPtrArray *commands_of(CommandGroup group, const char *prefix)
{
    GPtrArray *commands = g_ptr_array_new();
    for (const Command *const *table = command_tables; *table; table++)
        for (const Command *command = *table; command->name; command++)
            if (command->group == group && g_str_has_prefix(command->name, prefix) &&
                !g_strv_contains(EVERYDAY, command->name))
                g_ptr_array_add(commands, (void *)command);
    g_ptr_array_sort(commands, compare_families);
    return commands;
}

static void append_line(GString *text, const Command *command)
{
    g_string_append_printf(text, "  %-22s %s\n", command->name, command->summary);
}

static void append_names(GString *text, const GPtrArray *commands)
{
    size_t line_start = text->len;
    g_string_append_c(text, ' ');
    for (guint first = 0, next = 1; first < commands->len; first = next++) {
        while (next < commands->len && compare_families(&commands->pdata[first], &commands->pdata[next]) == 0)
            next++;
        const char *name = ((const Command *)commands->pdata[first])->name;
        g_autofree char *shown =
            next - first > 1 ? g_strdup_printf("%.*s ...", (int)strcspn(name, " "), name) : g_strdup(name);
        if (text->len - line_start + strlen(shown) > LINE_WIDTH)
            line_start = g_string_append(text, "\n ")->len - 1;
        g_string_append_printf(text, " %s%c", shown, next < commands->len ? ',' : '\n');
    }
}

static GString *list_commands(const char *prefix, bool names_only)
{
    GString *text = g_string_new(*prefix ? NULL : "\nEveryday commands:\n");
    for (const char *const *name = EVERYDAY; !*prefix && *name; name++)
        append_line(text, command_find(*name));
    for (CommandGroup group = 0; group < G_N_ELEMENTS(HEADINGS); group++) {
        g_autoptr(GPtrArray) commands = commands_of(group, prefix);
        if (!commands->len)
            continue;
        g_string_append_printf(text, "%s%s:\n", names_only && group ? "" : "\n", HEADINGS[group]);
        if (names_only)
            append_names(text, commands);
        for (guint i = 0; !names_only && i < commands->len; i++)
            append_line(text, commands->pdata[i]);
    }
    if (names_only)
        g_string_append(text, "\n\"lotmark --help | less\" explains each of these in a line.");
    return text;
}

static bool asks_for_help(const char *word)
{
    return word && (g_str_equal(word, "--help") || g_str_equal(word, "-h") || g_str_equal(word, "help"));
}

int help_show(char **words)
{
    bool top = !words[0] || asks_for_help(words[0]);
    bool asked = asks_for_help(words[top ? 0 : 1]);
    FILE *out = asked ? stdout : stderr;
    g_autofree char *prefix = top ? g_strdup("") : g_strconcat(words[0], " ", NULL);
    /* On a terminal, a line for each command would push the everyday ones off the screen. */
    g_autoptr(GString) list = list_commands(prefix, top && isatty(fileno(out)));
    if (!list->len) {
        fprintf(stderr, "lotmark: \"%s\" is not a command\nSee \"lotmark --help\".\n", words[0]);
        return EXIT_USAGE;
    }
    fprintf(out,
            "Usage: lotmark %sCOMMAND [OPTION...]\n%s\n"
            "Every command takes --help and --json. Those that need the service find it through\n"
            "LOTMARK_URL and LOTMARK_TOKEN, or else use the one that runs on this machine.\n",
            prefix, list->str);
    return asked ? EXIT_DONE : EXIT_USAGE;
}
