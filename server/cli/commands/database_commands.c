#include "server/cli/command.h"
#include "server/cli/show.h"
#include "server/platform/contract/member.h"
#include "server/platform/files/data_dir.h"
#include "server/platform/files/defaults.h"
#include "server/platform/postgres/keep.h"
#include "server/service/upgrade.h"

static void show_step(const char *step)
{
    printf("%s...\n", step);
    fflush(stdout);
}

static void show_upgrade(json_t *report)
{
    const char *old_folder = json_string_value(json_object_get(report, "old_folder"));
    if (!old_folder) {
        printf("The database is already of PostgreSQL %lld. Nothing was changed.\n",
               member_integer(report, "to"));
        return;
    }
    printf("Moved the database from PostgreSQL %lld to %lld. Its %lld modules and %lld events passed the "
           "check.\n"
           "Start the service now. When you no longer need the old database, delete %s.\n",
           member_integer(report, "from"), member_integer(report, "to"),
           member_integer(report, "module_count"), member_integer(report, "event_count"), old_folder);
    if (g_getenv("LOTMARK_PG_BIN"))
        puts("LOTMARK_PG_BIN names the old programs. Remove it, or change it, before you start the service.");
}

static int run_upgrade(const Invocation *invocation)
{
    g_autofree char *data_dir = data_dir_path(command_text(invocation, "data_dir"));
    g_autofree char *version = json_object_get(invocation->args, "to")
                                   ? g_strdup_printf("%lld", member_integer(invocation->args, "to"))
                                   : NULL;
    Upgrade upgrade = {.data_dir = data_dir,
                       .version = version,
                       .rebuild = json_is_true(json_object_get(invocation->args, "rebuild")),
                       .progress = invocation->json ? NULL : show_step};
    g_autoptr(GError) error = NULL;
    json_auto_t *report = data_dir_become_owner(data_dir, &error) ? upgrade_database(&upgrade, &error) : NULL;
    if (!report)
        return command_refuse(error);
    (invocation->json ? show_json : show_upgrade)(report);
    return EXIT_DONE;
}

static int run_keep(const Invocation *invocation)
{
    const char *given = command_text(invocation, "data_dir");
    g_autofree char *data_dir = given ? data_dir_own(given) : defaults_data_dir();
    g_autoptr(GError) error = NULL;
    int version = keep_version(data_dir, KEEP_FILE, &error);
    if (version < 0)
        return command_refuse(error);
    json_auto_t *report = json_pack("{so?}", "version", version ? json_integer(version) : NULL);
    if (invocation->json)
        show_json(report);
    else if (version)
        printf("apt keeps PostgreSQL %d for the database in %s.\n", version, data_dir);
    else
        printf("There is no embedded database in %s, so apt keeps nothing for it.\n", data_dir);
    return EXIT_DONE;
}

const Command database_commands[] = {
    {
        .name = "database upgrade",
        .group = GROUP_OPERATIONS,
        .summary = "Move the embedded database to a newer major version of PostgreSQL",
        .details =
            "Stop the service first. Both versions must be installed, and the disk needs room for a second\n"
            "copy. The copy is used only after it has passed the check. The old database is kept, for\n"
            "example as DIR/postgres-15.\n\n"
            "Example:\n  lotmark database upgrade",
        .options = (const Option[]){{.name = "to",
                                     .kind = OPTION_INTEGER,
                                     .value = "VERSION",
                                     .help = "The major version, such as 17 (the newest that is installed)"},
                                    {.name = "rebuild",
                                     .kind = OPTION_FLAG,
                                     .help = "Copy it also if the version stays, to build every index again"},
                                    {.name = "data-dir", .value = "DIR", .help = DATA_DIR_HELP},
                                    {0}},
        .run = run_upgrade,
    },
    {
        .name = "database keep",
        .group = GROUP_OPERATIONS,
        .summary = "Protect the embedded database's version of PostgreSQL from apt autoremove",
        .details = "It writes " KEEP_FILE ", so run it as root. The package and the systemd\n"
                   "unit run it for you.",
        .options = (const Option[]){{.name = "data-dir",
                                     .value = "DIR",
                                     .help = "The data folder (that of the installed service)"},
                                    {0}},
        .run = run_keep,
    },
    {0},
};
