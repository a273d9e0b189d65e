/* Runs at build time: fills the templates of the man page and the bash completion from the command table. */
#include "server/cli/command.h"

#include <stdio.h>

static void append_roff(GString *page, const char *text)
{
    /* \& keeps a leading . or ' from being taken for a request. */
    g_string_append(page, "\\&");
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar character = g_utf8_get_char(text);
        if (character == '\n')
            g_string_append(page, text[1] ? "\n\\&" : "");
        else if (character == '-')
            g_string_append(page, "\\-");
        else if (character == '\\')
            g_string_append(page, "\\e");
        else if (character == '\'')
            g_string_append(page, "\\(aq");
        else if (character > '~')
            g_string_append_printf(page, "\\[u%04X]", character);
        else
            g_string_append_c(page, *text);
    }
    g_string_append_c(page, '\n');
}

static char *option_synopsis(const Option *option)
{
    if (option->positional)
        return option->value ? g_strdup(option->value) : g_ascii_strup(option->name, -1);
    GString *text = g_string_new(NULL);
    if (option->letter)
        g_string_append_printf(text, "-%c, ", option->letter);
    g_string_append_printf(text, "--%s", option->name);
    if (option->kind != OPTION_FLAG)
        g_string_append_printf(text, " %s", option->value ? option->value : "VALUE");
    return g_string_free(text, FALSE);
}

static void describe_for_man(GString *page, const Command *command)
{
    g_string_append_printf(page, ".SS lotmark %s\n", command->name);
    append_roff(page, command->summary);
    for (const Option *option = command->options; option && option->name; option++) {
        g_autofree char *synopsis = option_synopsis(option);
        g_string_append(page, ".TP\n.B\n");
        append_roff(page, synopsis);
        append_roff(page, option->help ? option->help : "");
    }
    if (command->details) {
        g_string_append(page, ".PP\n.nf\n");
        append_roff(page, command->details);
        g_string_append(page, ".fi\n");
    }
}

static void describe_for_bash(GString *script, const Command *command)
{
    g_string_append_printf(script, "        [\"%s\"]=\"--help --json", command->name);
    for (const Option *option = command->options; option && option->name; option++)
        if (!option->positional)
            g_string_append_printf(script, " --%s", option->name);
    g_string_append(script, "\"\n");
}

static void describe_commands(GString *out, void (*describe)(GString *, const Command *))
{
    for (CommandGroup group = 0; group <= GROUP_OPERATIONS; group++)
        for (const Command *const *table = command_tables; *table; table++)
            for (const Command *command = *table; command->name; command++)
                if (command->group == group)
                    describe(out, command);
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("usage: lotmark-describe man|bash TEMPLATE OUTPUT\n", stderr);
        return EXIT_USAGE;
    }
    g_autoptr(GError) error = NULL;
    g_autofree char *text = NULL;
    if (!g_file_get_contents(argv[2], &text, NULL, &error))
        return command_refuse(error);
    g_auto(GStrv) lines = g_strsplit(g_strchomp(text), "\n", -1);
    g_autoptr(GString) out = g_string_new(NULL);
    for (char **line = lines; *line; line++)
        if (strstr(*line, "@COMMANDS@"))
            describe_commands(out, g_str_equal(argv[1], "man") ? describe_for_man : describe_for_bash);
        else
            g_string_append_printf(out, "%s\n", *line);
    return g_file_set_contents(argv[3], out->str, -1, &error) ? EXIT_DONE : command_refuse(error);
}
