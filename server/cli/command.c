#include "server/cli/command.h"

#include "server/cli/help.h"
#include "server/cli/options.h"
#include "server/cli/remote.h"

#include <errno.h>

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

const Command *command_find(const char *name)
{
    for (const Command *const *table = command_tables; *table; table++)
        for (const Command *command = *table; command->name; command++)
            if (g_str_equal(command->name, name))
                return command;
    return NULL;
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
    return command ? command_run(command, words + 1) : help_show(words);
}
