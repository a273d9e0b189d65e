#include "server/cli/scanner.h"

#include "server/cli/show.h"
#include "server/platform/store/db.h"
#include "server/platform/tables/lines.h"

#include <unistd.h>

#define SCANNER_PATIENCE_S 3600
#define RETRY_MS 1000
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

typedef struct {
    const Invocation *invocation;
    Client *client;
    ScannerFunc take;
    void *user;
    bool independent;
    int patience_s;
    GPtrArray *waiting; /* the codes that wait for an import, oldest first */
    gint64 waiting_since;
    int status;
} Scanner;

/* Gives false when going on would be of no use. `waits` is set when the code has to wait for an import. */
static bool send_code(Scanner *scanner, const char *code, bool *waits, GError **error)
{
    json_auto_t *answer = scanner->take(scanner->client, code, scanner->user, error);
    if (scanner->waiting->len == 0)
        scanner->waiting_since = g_get_monotonic_time();
    *waits = scanner->independent && !answer && db_error_gave_way(*error) &&
             g_get_monotonic_time() - scanner->waiting_since < scanner->patience_s * G_TIME_SPAN_SECOND;
    return *waits || take_one(scanner->invocation, code, answer, *error, &scanner->status);
}

static bool take_new(Scanner *scanner, const char *code)
{
    g_autoptr(GError) error = NULL;
    bool waits = g_ptr_array_find_with_equal_func(scanner->waiting, code, g_str_equal, NULL);
    if (!waits && !send_code(scanner, code, &waits, &error))
        return false;
    if (waits) {
        g_autofree char *shown = g_strescape(code, NULL);
        fprintf(stderr, "WAITING  %s  %s\n", shown,
                error ? error->message : "It is sent after its earlier scan.");
        g_ptr_array_add(scanner->waiting, g_strdup(code));
    }
    return true;
}

/* Tries the oldest again and again, until all are sent or, with `yields`, until the next scan comes. */
static bool take_waiting(Scanner *scanner, bool yields)
{
    for (bool waits = true; scanner->waiting->len;) {
        if (yields && lines_ready(input, waits ? RETRY_MS : 0))
            return true;
        g_autoptr(GError) error = NULL;
        bool goes_on = send_code(scanner, scanner->waiting->pdata[0], &waits, &error);
        if (!waits)
            g_ptr_array_remove_index(scanner->waiting, 0);
        if (!goes_on)
            return false;
    }
    return true;
}

static bool take_all(Scanner *scanner, json_t *codes, const char *encoding, GError **error)
{
    g_autoptr(GString) line = g_string_new(NULL);
    for (size_t i = 0; codes ? i < json_array_size(codes) : scanner_read_code(encoding, line, error); i++) {
        g_autofree char *code = codes ? g_strdup(json_string_value(json_array_get(codes, i)))
                                      : g_utf8_make_valid(line->str, (gssize)line->len);
        if (!take_new(scanner, code) || (!codes && !take_waiting(scanner, true)))
            return false;
    }
    return take_waiting(scanner, false);
}

int scanner_run(const Invocation *invocation, ScannerFunc take, void *user, bool independent)
{
    g_autoptr(GError) failure = NULL;
    g_autoptr(Client) client = client_open(&failure);
    if (!client)
        return command_refuse(failure);
    json_auto_t *codes = json_incref(json_object_get(invocation->args, "codes"));
    g_autofree char *encoding = g_strdup(command_text(invocation, "encoding"));
    json_object_del(invocation->args, "codes");
    json_object_del(invocation->args, "encoding");
    if (!codes) {
        client_set_patience(client, SCANNER_PATIENCE_S);
        if (isatty(STDIN_FILENO))
            fputs("Scan now. Ctrl-D ends.\n", stderr);
    }
    if (independent)
        client_skip_imports(client);

    g_autoptr(GPtrArray) waiting = g_ptr_array_new_with_free_func(g_free);
    Scanner scanner = {.invocation = invocation,
                       .client = client,
                       .take = take,
                       .user = user,
                       .independent = independent,
                       .patience_s = codes ? CLIENT_IMPORT_PATIENCE_S : SCANNER_PATIENCE_S,
                       .waiting = waiting};
    take_all(&scanner, codes, encoding, &failure);
    if (waiting->len)
        fprintf(stderr, "lotmark: %u of the scans that were waiting were not sent\n", waiting->len);
    return failure ? command_refuse(failure) : scanner.status;
}
