/* The backups that the service takes by itself. */
#include "server/cli/remote.h"
#include "server/cli/show.h"

#define BACKUP_MEMBERS "started_at,state,server,folder,file,bytes,error"
#define POLL_US 250000

static void show_backups(json_t *answer)
{
    show_members(json_object_get(answer, "schedule"), "enabled,every_hours,at,keep");
    show_members(answer, "next_at");
    putchar('\n');
    if (!json_is_object(json_object_get(answer, "last_good")))
        puts("There is no good backup yet. \"lotmark backups now\" takes one.");
    if (json_array_size(json_object_get(answer, "items")))
        show_table(json_object_get(answer, "items"), BACKUP_MEMBERS);
}

static bool is_under_way(json_t *backup)
{
    return backup && !json_is_string(json_object_get(backup, "finished_at"));
}

/* The same backup as it is now. Takes over `backup`. */
static json_t *look_again(Client *client, json_t *backup, GError **error)
{
    json_auto_t *before = backup;
    json_auto_t *none = json_object();
    json_auto_t *list = client_call(client, "GET", "/backups", none, error);
    size_t index;
    json_t *item;
    json_array_foreach(json_object_get(list, "items"), index, item)
        if (json_equal(json_object_get(item, "id"), json_object_get(before, "id")))
            return json_incref(item);
    if (list)
        problem_set(error, 404, "unknown_backup", "The backup is no longer on record.");
    return NULL;
}

static int run_now(const Invocation *invocation)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Client) client = client_open(&error);
    json_auto_t *backup = client ? client_call(client, "POST", "/backups", invocation->args, &error) : NULL;
    while (is_under_way(backup)) {
        g_usleep(POLL_US);
        backup = look_again(client, backup, &error);
    }
    const char *cause = json_string_value(json_object_get(backup, "error"));
    if (cause)
        problem_set(&error, 500, "backup_failed", "The backup failed: %s", cause);
    return remote_report(invocation, cause ? NULL : backup, error);
}

static int run_schedule(const Invocation *invocation)
{
    json_t *args = invocation->args;
    bool only_keep = json_object_size(args) == 1 && json_object_get(args, "keep");
    if (!only_keep)
        json_object_set_new(args, "enabled", json_boolean(json_object_del(args, "off") != 0));
    return remote_run(invocation);
}

const Command schedule_commands[] = {
    {
        .name = "backups list",
        .group = GROUP_OPERATIONS,
        .summary = "Show the schedule of backups, and those that the service keeps",
        .method = "GET",
        .path = "/backups",
        .show = show_backups,
    },
    {
        .name = "backups now",
        .group = GROUP_OPERATIONS,
        .summary = "Let the service take a backup now, and wait for it",
        .details =
            "It goes into the service's own folder. \"lotmark backup FILE\" writes a file of your choice.",
        .run = run_now,
        .columns = BACKUP_MEMBERS,
    },
    {
        .name = "backups schedule",
        .group = GROUP_OPERATIONS,
        .summary = "Set when the service takes backups, and how many it keeps",
        .details = "The numbers and the time that you leave out stay as they are. Without --off, "
                   "the\nschedule is switched on, unless you give only --keep.\n\n"
                   "Example:\n  lotmark backups schedule --every-hours 1 --keep 24",
        .options =
            (const Option[]){
                {.name = "every-hours", .kind = OPTION_INTEGER, .value = "N", .help = "From 1 to 168"},
                {.name = "at", .value = "HH:MM", .help = "One of its times, on the plant's clock"},
                {.name = "keep", .kind = OPTION_INTEGER, .value = "N", .help = "How many good ones to keep"},
                {.name = "off", .kind = OPTION_FLAG, .help = "Take none, because another tool does"},
                {0}},
        .run = run_schedule,
        .method = "PUT",
        .path = "/settings/backups",
        .columns = "enabled,every_hours,at,keep",
    },
    {0},
};
