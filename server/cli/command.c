#include "server/cli/command.h"

#include "server/cli/options.h"
#include "server/cli/remote.h"

#include <errno.h>

static const char *const HEADINGS[] = {
    [GROUP_OFFLINE] = "Without a server",
    [GROUP_LINE] = "On the line",
    [GROUP_PRINTING] = "Printing",
    [GROUP_QUALITY] = "Quality and shipping",
    [GROUP_EXCHANGE] = "Files and feeds",
    [GROUP_SETUP] = "Set-up",
    [GROUP_OPERATIONS] = "Running the service",
};

int command_refuse(const GError *error)
{
    fflush(stdout);
    fprintf(stderr, "lotmark: %s\n", error->message);
    return EXIT_REFUSED;
}

int command_misuse(const Invocation *invocation, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *message = g_strdup_vprintf(format, values);
    va_end(values);
    fprintf(stderr, "lotmark: %s\nSee \"lotmark %s --help\".\n", message, invocation->command->name);
    return EXIT_USAGE;
}

const char *command_text(const Invocation *invocation, const char *key)
{
    return json_string_value(json_object_get(invocation->args, key));
}

static const Command *command_find(const char *name)
{
    for (const Command *const *table = command_tables; *table; table++)
        for (const Command *command = *table; command->name; command++)
            if (g_str_equal(command->name, name))
                return command;
    return NULL;
}

/* Lists the commands whose names begin with `prefix`. */
static GString *command_list(const char *prefix)
{
    GString *text = g_string_new(NULL);
    for (CommandGroup group = 0; group < G_N_ELEMENTS(HEADINGS); group++) {
        size_t start = text->len;
        for (const Command *const *table = command_tables; *table; table++)
            for (const Command *command = *table; command->name; command++) {
                if (command->group != group || !g_str_has_prefix(command->name, prefix))
                    continue;
                if (text->len == start)
                    g_string_append_printf(text, "\n%s:\n", HEADINGS[group]);
                g_string_append_printf(text, "  %-22s %s\n", command->name, command->summary);
            }
    }
    return text;
}

static bool asks_for_help(const char *word)
{
    return word && (g_str_equal(word, "--help") || g_str_equal(word, "-h") || g_str_equal(word, "help"));
}

/* `words` names no command: shows those that it may be the beginning of. */
static int show_overview(char **words)
{
    bool top = !words[0] || asks_for_help(words[0]);
    g_autofree char *prefix = top ? g_strdup("") : g_strconcat(words[0], " ", NULL);
    g_autoptr(GString) list = command_list(prefix);
    if (!list->len) {
        fprintf(stderr, "lotmark: \"%s\" is not a command\nSee \"lotmark --help\".\n", words[0]);
        return EXIT_USAGE;
    }
    bool asked = asks_for_help(words[top ? 0 : 1]);
    fprintf(asked ? stdout : stderr,
            "Usage: lotmark %sCOMMAND [OPTION...]\n%s\n"
            "Every command takes --help and --json. Those that need the service find it through\n"
            "LOTMARK_URL and LOTMARK_TOKEN, or else use the one that runs on this machine.\n",
            prefix, list->str);
    return asked ? EXIT_DONE : EXIT_USAGE;
}

static int command_run(const Command *command, char **rest)
{
    g_autofree char *program = g_strconcat("lotmark ", command->name, NULL);
    g_set_prgname(program);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_add(builder, program);
    g_strv_builder_addv(builder, (const char **)rest);
    g_auto(GStrv) words = g_strv_builder_end(builder);

    json_auto_t *args = json_object();
    Invocation invocation = {.command = command, .args = args};
    g_autoptr(GError) error = NULL;
    if (!options_parse(&invocation, &words, &error))
        return error->domain == G_OPTION_ERROR ? command_misuse(&invocation, "%s", error->message)
                                               : command_refuse(error);
    int status = command->run ? command->run(&invocation) : remote_run(&invocation);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        if (errno != EPIPE)
            fprintf(stderr, "lotmark: cannot write the output: %s\n", g_strerror(errno));
        return EXIT_REFUSED;
    }
    return status;
}

int command_main(int argc, char **argv)
{
    char **words = argv + 1;
    if (argc > 1 && g_str_equal(words[0], "--version")) {
        puts("lotmark " LOTMARK_VERSION);
        return EXIT_DONE;
    }
    if (argc > 2) {
        g_autofree char *two_words = g_strconcat(words[0], " ", words[1], NULL);
        const Command *command = command_find(two_words);
        if (command)
            return command_run(command, words + 2);
    }
    const Command *command = argc > 1 ? command_find(words[0]) : NULL;
    return command ? command_run(command, words + 1) : show_overview(words);
}
