#include "server/cli/scanner.h"

#include "server/cli/show.h"
#include "server/platform/tables/lines.h"

#include <unistd.h>

#define SCANNER_PATIENCE_S 3600
/* The server refuses what is longer, so there is no need to keep it. */
#define MAX_LINE 4096

/* Standard input, once it has been read from. */
static Lines *input;

bool scanner_read_code(const char *encoding, GString *line, GError **error)
{
    if (!input)
        input = lines_open_live(STDIN_FILENO, encoding, error);
    size_t length = 0;
    for (const char *text; input && (text = lines_next(input, &length, error));) {
        size_t space = strspn(text, " \t\f\v");
        if (space < length)
            return g_string_append_len(g_string_truncate(line, 0), text + space,
                                       (gssize)MIN(length - space, MAX_LINE));
    }
    return false;
}

/* Gives false when going on would be of no use. */
static bool take_one(const Invocation *invocation, const char *code, json_t *answer, const GError *error,
                     int *status)
{
    if (answer) {
        remote_report(invocation, answer, NULL);
    } else {
        json_auto_t *problem = problem_json(error);
        json_object_set_new(problem, "input", json_string(code));
        g_autofree char *detail = show_text(json_object_get(problem, "detail"));
        if (invocation->json)
            show_json(problem);
        else
            printf("%sREFUSED  %s\n", isatty(STDOUT_FILENO) ? "\a" : "", detail);
        *status = EXIT_REFUSED;
    }
    fflush(stdout);
    int cause = answer ? 0 : problem_status(error);
    if (cause != 401 && cause != 403 && cause < 502)
        return true;
    fprintf(stderr, "lotmark: stopped at %s; what follows it was not sent\n", code);
    return false;
}

int scanner_run(const Invocation *invocation, ScannerFunc take, void *user)
{
    g_autoptr(GError) failure = NULL;
    g_autoptr(Client) client = client_open(&failure);
    if (!client)
        return command_refuse(failure);
    json_auto_t *codes = json_incref(json_object_get(invocation->args, "codes"));
    json_object_del(invocation->args, "codes");
    if (!codes) {
        client_set_patience(client, SCANNER_PATIENCE_S);
        if (isatty(STDIN_FILENO))
            fputs("Scan now. Ctrl-D ends.\n", stderr);
    }

    g_autofree char *encoding = g_strdup(command_text(invocation, "encoding"));
    json_object_del(invocation->args, "encoding");

    int status = EXIT_DONE;
    g_autoptr(GString) line = g_string_new(NULL);
    for (size_t i = 0; codes ? i < json_array_size(codes) : scanner_read_code(encoding, line, &failure);
         i++) {
        g_autofree char *code = codes ? g_strdup(json_string_value(json_array_get(codes, i)))
                                      : g_utf8_make_valid(line->str, (gssize)line->len);
        g_autoptr(GError) error = NULL;
        json_auto_t *answer = take(client, code, user, &error);
        if (!take_one(invocation, code, answer, error, &status))
            break;
    }
    return failure ? command_refuse(failure) : status;
}
