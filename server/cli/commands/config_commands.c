#include "server/cli/options.h"
#include "server/cli/serve_settings.h"
#include "server/cli/show.h"
#include "server/platform/files/data_dir.h"
#include "server/platform/files/defaults.h"
#include "server/platform/store/conninfo.h"

#include <errno.h>
#include <unistd.h>

/* Those that are no option of `serve`. */
static const char *const OTHER_VARIABLES[] = {"LOTMARK_OPTIONS", "LOTMARK_PG_BIN", "LOTMARK_BACKUP_DIR",
                                              NULL};

static bool is_known(const char *name)
{
    for (const Option *option = SERVE_OPTIONS; option->name; option++) {
        g_autofree char *variable = serve_settings_variable(option->name);
        if (g_str_equal(variable, name))
            return true;
    }
    return g_strv_contains(OTHER_VARIABLES, name);
}

/* Gives this process the environment that the unit would give the service. */
static bool adopt(char **variables, GError **error)
{
    g_auto(GStrv) inherited = g_listenv();
    for (char **name = inherited; *name; name++)
        if (g_str_has_prefix(*name, "LOTMARK_"))
            g_unsetenv(*name);
    g_setenv("LOTMARK_DATA_DIR", DEFAULTS_DATA_DIR, TRUE);
    for (; *variables; variables++) {
        g_auto(GStrv) halves = g_strsplit(*variables, "=", 2);
        if (g_ascii_strncasecmp(halves[0], "LOTMARK", strlen("LOTMARK")) != 0)
            continue;
        if (!is_known(halves[0])) {
            g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_UNKNOWN_OPTION,
                        "%s is not a setting. \"lotmark serve --help\" lists the options, which each have a "
                        "variable.",
                        halves[0]);
            return false;
        }
        g_setenv(halves[0], halves[1], TRUE);
    }
    return true;
}

static bool parse_options(Invocation *serve, GError **error)
{
    g_autofree char *line = g_strconcat("serve ", g_getenv("LOTMARK_OPTIONS"), NULL);
    g_auto(GStrv) words = NULL;
    if (g_shell_parse_argv(line, NULL, &words, error) && options_parse(serve, &words, error))
        return true;
    g_prefix_error(error, "LOTMARK_OPTIONS: ");
    return false;
}

static bool check_zone(const char *zone, GError **error)
{
    g_autofree char *file = zone ? g_build_filename("/usr/share/zoneinfo", zone, NULL) : NULL;
    if (!file || g_file_test(file, G_FILE_TEST_IS_REGULAR))
        return true;
    g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                "\"%s\" is not a time zone. Give a name such as Asia/Seoul or Asia/Taipei.", zone);
    return false;
}

static bool check_database(const char *url, GError **error)
{
    g_autofree char *password = NULL;
    g_autofree char *rest = url ? conninfo_take_password(url, &password) : NULL;
    if (url && !rest)
        g_set_error_literal(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                            "The database URL is not of the form postgresql://USER:PASSWORD@HOST:PORT/NAME.");
    return !url || rest;
}

/* What packaging/lotmark.service keeps from the service, although its account could use it. */
static bool check_within_unit(const char *path, bool writes, GError **error)
{
    static const struct {
        const char *pattern;
        bool readable;
        const char *cause;
    } LIMITS[] = {
        {"^/(home|root|run/user)(/|$)", false, "the unit hides this folder from the service"},
        {"^(/var)?/tmp(/|$)", false,
         "the unit gives the service a folder of its own there, and deletes it at each stop"},
        {"^/(etc|usr|boot|efi)(/|$)", true, "the unit does not let the service write there"},
    };
    g_autofree char *plain = path && *path ? g_canonicalize_filename(path, "/") : NULL;
    for (size_t i = 0; plain && i < G_N_ELEMENTS(LIMITS); i++)
        if ((writes || !LIMITS[i].readable) && g_regex_match_simple(LIMITS[i].pattern, plain, 0, 0)) {
            g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_ACCES, "%s cannot be used: %s.", path,
                        LIMITS[i].cause);
            return false;
        }
    return true;
}

/* The service makes a folder that it writes to, but not those above it. */
static bool check_folder(const char *variable, int wanted, GError **error)
{
    const char *folder = g_getenv(variable);
    if (!check_within_unit(folder, wanted == W_OK, error))
        return false;
    if (!folder || !*folder || access(folder, wanted) == 0)
        return true;
    g_autofree char *parent = g_canonicalize_filename("..", *folder == '/' ? folder : "/");
    if (errno == ENOENT && wanted == W_OK && access(parent, W_OK) == 0)
        return true;
    g_set_error(error, G_FILE_ERROR, g_file_error_from_errno(errno), "%s: the service cannot use %s: %s",
                variable, folder, g_strerror(errno));
    return false;
}

/* Files are tried with the rights of the data folder's owner, because root could read any. */
static bool check_variables(char **variables, GError **error)
{
    json_auto_t *args = json_object();
    Invocation serve = {.command = &(Command){.name = "serve", .summary = "", .options = SERVE_OPTIONS},
                        .args = args};
    g_auto(ServeSettings) settings = {0};
    return adopt(variables, error) && parse_options(&serve, error) &&
           serve_settings_read(&settings, &serve, error) && check_zone(settings.options.timezone, error) &&
           check_database(settings.options.database, error) &&
           check_within_unit(settings.options.tls_certificate, false, error) &&
           check_within_unit(settings.options.tls_key, false, error) &&
           data_dir_become_owner(settings.data_dir, error) && serve_check(&settings.options, error) &&
           check_folder("LOTMARK_PG_BIN", X_OK, error) && check_folder("LOTMARK_BACKUP_DIR", W_OK, error);
}

static int run_check(const Invocation *invocation)
{
    const char *file = command_text(invocation, "file") ? command_text(invocation, "file") : DEFAULTS_FILE;
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) variables = defaults_read(file, &error);
    if (variables && !check_variables(variables, &error))
        g_prefix_error(&error, "%s: ", file);
    if (error)
        return command_refuse(error);
    json_auto_t *report = json_pack("{ss sb}", "file", file, "ok", true);
    if (invocation->json)
        show_json(report);
    else
        printf("The settings in %s are valid.\n", file);
    return EXIT_DONE;
}

const Command config_commands[] = {
    {
        .name = "config check",
        .group = GROUP_OPERATIONS,
        .summary = "Check the settings of the installed service, without starting it",
        .details =
            "It checks the names, the values and the files that they name. It does not connect to the\n"
            "database, and it can run while the service does.",
        .options =
            (const Option[]){{.name = "file", .positional = true, .help = "The file (" DEFAULTS_FILE ")"},
                             {0}},
        .run = run_check,
    },
    {0},
};
