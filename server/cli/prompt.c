#include "server/cli/prompt.h"

#include <stdio.h>
#include <unistd.h>

static char *read_line(const char *question, GError **error)
{
    g_autofree char *line = NULL;
    size_t size = 0;
    if (isatty(STDIN_FILENO))
        line = g_strdup(getpass(question));
    else if (getline(&line, &size, stdin) < 0)
        g_clear_pointer(&line, g_free);
    if (line)
        line[strcspn(line, "\r\n")] = '\0';
    if (line && *line && g_utf8_validate(line, -1, NULL))
        return g_steal_pointer(&line);
    g_set_error_literal(error, G_FILE_ERROR, G_FILE_ERROR_INVAL,
                        line && *line
                            ? "the password is not UTF-8 text"
                            : "no password was given: type it, or send it as a line on standard input");
    return NULL;
}

char *prompt_password(const char *question, bool confirm, GError **error)
{
    g_autofree char *password = read_line(question, error);
    if (!password || !confirm || !isatty(STDIN_FILENO))
        return g_steal_pointer(&password);
    g_autofree char *again = read_line("Again: ", NULL);
    if (g_strcmp0(password, again) == 0)
        return g_steal_pointer(&password);
    g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, "the two passwords differ");
    return NULL;
}
