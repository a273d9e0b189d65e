#include "server/cli/prompt.h"
#include "server/cli/remote.h"
#include "server/cli/show.h"

#define USER_COLUMNS "name,full_name,role,has_password,disabled"
#define TOKEN_COLUMNS "id,user,role,label,created_at,expires_at,revoked_at"
#define ROLE_NAMES "viewer, operator, quality or admin"
// clang-format off
#define USER_OPTION {.name = "name", .positional = true, .required = true, .help = "The name to sign in with"}
#define FULL_NAME_OPTION {.name = "full-name", .value = "TEXT", .help = "The name to show, in any script"}
// clang-format on

static bool ask(const Invocation *invocation, const char *key, const char *question, bool confirm)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *password = prompt_password(question, confirm, &error);
    if (password)
        json_object_set_new(invocation->args, key, json_string(password));
    else
        command_refuse(error);
    return password != NULL;
}

static int run_add(const Invocation *invocation)
{
    bool without = json_object_del(invocation->args, "no_password") == 0;
    return without || ask(invocation, "password", "Password: ", true) ? remote_run(invocation) : EXIT_REFUSED;
}

static int run_password(const Invocation *invocation)
{
    bool own = !command_text(invocation, "name");
    if ((own && !ask(invocation, "current_password", "Current password: ", false)) ||
        !ask(invocation, "password", "New password: ", true))
        return EXIT_REFUSED;
    g_autoptr(GError) error = NULL;
    g_autoptr(Client) client = client_open(&error);
    json_auto_t *answer =
        client ? client_call(client, own ? "POST" : "PATCH", own ? "/session/password" : "/users/{name}",
                             invocation->args, &error)
               : NULL;
    return remote_report(invocation, answer, error);
}

static int run_disable(const Invocation *invocation)
{
    json_object_set_new(invocation->args, "disabled", json_true());
    return remote_run(invocation);
}

static int run_enable(const Invocation *invocation)
{
    json_object_set_new(invocation->args, "disabled", json_false());
    return remote_run(invocation);
}

/* The secret stands alone on standard output, for $(...). */
static void show_token(json_t *answer)
{
    fprintf(stderr, "Token %" JSON_INTEGER_FORMAT " for %s, with the role %s. It is shown only now.\n",
            json_integer_value(json_object_get(answer, "id")),
            json_string_value(json_object_get(answer, "user")),
            json_string_value(json_object_get(answer, "role")));
    puts(json_string_value(json_object_get(answer, "token")));
}

static void show_link(json_t *answer)
{
    puts(json_string_value(json_object_get(answer, "url")));
}

static int run_link(const Invocation *invocation)
{
    g_autofree char *base = g_strdup(command_text(invocation, "url"));
    json_object_del(invocation->args, "url");
    if (base && g_str_has_suffix(base, "/"))
        base[strlen(base) - 1] = '\0';
    g_autoptr(GError) error = NULL;
    g_autoptr(Client) client = client_open(&error);
    json_auto_t *answer =
        client ? client_call(client, "POST", "/sign-in-links", invocation->args, &error) : NULL;
    /* A browser sends no fragment to any server, so the code stays out of proxies' logs. */
    if (answer)
        json_object_set_new(answer, "url",
                            json_sprintf("%s/#signin=%s", base ? base : client_url(client),
                                         json_string_value(json_object_get(answer, "link"))));
    return remote_report(invocation, answer, error);
}

const Command access_commands[] = {
    {.name = "link",
     .group = GROUP_SETUP,
     .summary = "Print a link that signs a browser in, once",
     .options =
         (const Option[]){
             {.name = "user", .value = "NAME", .help = "As this user (yourself)"},
             {.name = "url", .value = "URL", .help = "The server's address for the browser, if it differs"},
             {.name = "minutes",
              .kind = OPTION_INTEGER,
              .value = "N",
              .help = "How long the link works (15)"},
             {0}},
     .run = run_link,
     .show = show_link},
    {.name = "whoami",
     .group = GROUP_SETUP,
     .summary = "Show whose token commands use",
     .method = "GET",
     .path = "/session",
     .columns = "name,full_name,role,expires_at"},
    {.name = "user list",
     .group = GROUP_SETUP,
     .summary = "List the users",
     .method = "GET",
     .path = "/users",
     .columns = USER_COLUMNS},
    {.name = "user add",
     .group = GROUP_SETUP,
     .summary = "Add a user",
     .details = "It asks for the password, or reads it from standard input.\n\nExample:\n  lotmark user add "
                "qa-desk --role quality",
     .options =
         (const Option[]){
             USER_OPTION,
             {.name = "role", .value = "ROLE", .required = true, .help = ROLE_NAMES},
             FULL_NAME_OPTION,
             {.name = "no-password", .kind = OPTION_FLAG, .help = "The user has only tokens and links"},
             {0}},
     .run = run_add,
     .method = "POST",
     .path = "/users",
     .columns = USER_COLUMNS},
    {.name = "user set",
     .group = GROUP_SETUP,
     .summary = "Change a user's role or full name",
     .options =
         (const Option[]){
             USER_OPTION, {.name = "role", .value = "ROLE", .help = ROLE_NAMES}, FULL_NAME_OPTION, {0}},
     .method = "PATCH",
     .path = "/users/{name}",
     .columns = USER_COLUMNS},
    {.name = "user password",
     .group = GROUP_SETUP,
     .summary = "Set a user's password, or change your own",
     .details = "It asks for the password, or reads it from standard input. For your own, the current one "
                "comes first.",
     .options =
         (const Option[]){{.name = "name", .positional = true, .help = "The user; yourself when left out"},
                          {0}},
     .run = run_password,
     .columns = USER_COLUMNS},
    {.name = "user disable",
     .group = GROUP_SETUP,
     .summary = "End a user's sessions, and stop their password and tokens",
     .options = (const Option[]){USER_OPTION, {0}},
     .run = run_disable,
     .method = "PATCH",
     .path = "/users/{name}",
     .columns = USER_COLUMNS},
    {.name = "user enable",
     .group = GROUP_SETUP,
     .summary = "Let a disabled user's password and tokens work again",
     .options = (const Option[]){USER_OPTION, {0}},
     .run = run_enable,
     .method = "PATCH",
     .path = "/users/{name}",
     .columns = USER_COLUMNS},
    {.name = "token list",
     .group = GROUP_SETUP,
     .summary = "List the tokens",
     .options = (const Option[]){{.name = "user", .value = "NAME", .help = "Of this user"}, {0}},
     .method = "GET",
     .path = "/tokens",
     .columns = TOKEN_COLUMNS},
    {.name = "token create",
     .group = GROUP_SETUP,
     .summary = "Make a token for a station or another system",
     .details = "Example:\n  lotmark token create erp --role operator > erp.token",
     .options =
         (const Option[]){
             {.name = "user", .positional = true, .required = true, .help = "Whose name and role it carries"},
             {.name = "role", .value = "ROLE", .help = "Makes the user, if new: " ROLE_NAMES},
             {.name = "label", .value = "TEXT", .help = "What it is for"},
             {.name = "days",
              .kind = OPTION_INTEGER,
              .value = "N",
              .help = "How long it works (until it is revoked)"},
             {0}},
     .method = "POST",
     .path = "/tokens",
     .show = show_token},
    {.name = "token revoke",
     .group = GROUP_SETUP,
     .summary = "Revoke a token",
     .options = (const Option[]){{.name = "id",
                                  .kind = OPTION_INTEGER,
                                  .positional = true,
                                  .required = true,
                                  .help = "Its number in \"token list\""},
                                 {0}},
     .method = "DELETE",
     .path = "/tokens/{id}",
     .columns = TOKEN_COLUMNS},
    {.name = "audit",
     .group = GROUP_SETUP,
     .summary = "Show who changed the set-up, newest first",
     .options =
         (const Option[]){{.name = "actor", .value = "NAME", .help = "By this user"},
                          {.name = "kind", .value = "KIND", .help = "Of this kind, such as token_created"},
                          PAGE_OPTIONS,
                          {0}},
     .method = "GET",
     .path = "/audit",
     .columns = "at,actor,kind,summary"},
    {0},
};
