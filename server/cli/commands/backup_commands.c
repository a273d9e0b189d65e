#include "barcode/stem.h"
#include "server/cli/command.h"
#include "server/cli/show.h"
#include "server/platform/files/data_dir.h"
#include "server/platform/files/defaults.h"
#include "server/service/backup/backup.h"

#define MAX_ADVANCE 100000000

// clang-format off
#define PLACE_OPTIONS \
    {.name = "data-dir", .value = "DIR", .help = DATA_DIR_HELP}, \
    {.name = "database", .value = "URL", .help = "A PostgreSQL URL ($LOTMARK_DATABASE, else the cluster in DIR)"}
#define UNTIL_OPTION \
    {.name = "until", .value = "DATE", .help = "The latest production date of the lost serials (today)"}
// clang-format on

typedef json_t *(*Job)(const Invocation *invocation, const TargetPlace *place, GError **error);

static int run_job(const Invocation *invocation, Job job, void (*show)(json_t *report))
{
    g_autofree char *data_dir = data_dir_path(command_text(invocation, "data_dir"));
    const char *database = command_text(invocation, "database");
    if (!database)
        database = g_getenv("LOTMARK_DATABASE");
    g_autofree char *installed = database && *database ? NULL : defaults_database(data_dir);
    TargetPlace place = {.data_dir = data_dir, .database = database && *database ? database : installed};
    g_autoptr(GError) error = NULL;
    json_auto_t *report = job(invocation, &place, &error);
    if (!report)
        return command_refuse(error);
    (invocation->json ? show_json : show)(report);
    return EXIT_DONE;
}

static json_t *write_backup(const Invocation *invocation, const TargetPlace *place, GError **error)
{
    return backup_write(place, command_text(invocation, "file"),
                        json_is_true(json_object_get(invocation->args, "force")), error);
}

static void show_backup(json_t *report)
{
    g_autofree char *size = g_format_size((guint64)json_integer_value(json_object_get(report, "bytes")));
    printf("Wrote %s (%s), and read it back.\n", json_string_value(json_object_get(report, "file")), size);
}

static int run_backup(const Invocation *invocation)
{
    return run_job(invocation, write_backup, show_backup);
}

static Advance read_advance(const Invocation *invocation)
{
    return (Advance){.count = json_integer_value(json_object_get(invocation->args, "advance")),
                     .until = command_text(invocation, "until"),
                     .real = json_is_true(json_object_get(invocation->args, "real"))};
}

static void show_advance(json_t *report)
{
    show_members(report, "file,schema_version,modules,last_event_at,advanced,until,labels_in_doubt");
    puts("\nIf work was lost, repeat it before the line starts. Check the reel at each station,\n"
         "and enter again the later holds, failures, shipments and changes to users and tokens.");
    if (json_is_false(json_object_get(report, "confirmed")))
        puts("\nPrinters, webhooks and scheduled backups wait, because this copy may be for a drill.\n"
             "If it is the real plant, start the service and run \"lotmark plant confirm\".");
}

static int run_with_advance(const Invocation *invocation, gint64 least, Job job)
{
    Advance advance = read_advance(invocation);
    GDate date;
    if (advance.count < least || advance.count > MAX_ADVANCE)
        return command_misuse(invocation, "counters move ahead by %d to %d, not by %lld", (int)least,
                              MAX_ADVANCE, (long long)advance.count);
    if (advance.until && !lm_date_parse(advance.until, &date))
        return command_misuse(invocation, "--until takes a date such as 2026-03-15, not \"%s\"",
                              advance.until);
    return run_job(invocation, job, show_advance);
}

static json_t *restore_backup(const Invocation *invocation, const TargetPlace *place, GError **error)
{
    Advance advance = read_advance(invocation);
    return backup_restore(place, command_text(invocation, "file"), &advance, error);
}

static int run_restore(const Invocation *invocation)
{
    if (!json_object_get(invocation->args, "advance"))
        return command_misuse(invocation,
                              "serials printed since the backup would be issued again. Choose one:\n"
                              "  --advance N   leave out the next N numbers of every counter\n"
                              "  --advance 0   nothing was issued or opened since the backup");
    return run_with_advance(invocation, 0, restore_backup);
}

static json_t *advance_counters(const Invocation *invocation, const TargetPlace *place, GError **error)
{
    Advance advance = read_advance(invocation);
    return backup_advance(place, &advance, error);
}

static int run_advance(const Invocation *invocation)
{
    return run_with_advance(invocation, 1, advance_counters);
}

const Command backup_commands[] = {
    {
        .name = "backup",
        .group = GROUP_OPERATIONS,
        .summary = "Write all records to a file, while the line runs",
        .details = "It works on the database itself, so run it as the account that runs the service.\n\n"
                   "Example:\n  lotmark backup /mnt/backups/lotmark-$(date +%F-%H%M).backup",
        .options =
            (const Option[]){
                {.name = "file", .positional = true, .required = true, .help = "The file to write"},
                {.name = "force", .kind = OPTION_FLAG, .help = "Replace the file if it exists"},
                PLACE_OPTIONS,
                {0}},
        .run = run_backup,
    },
    {
        .name = "restore",
        .group = GROUP_OPERATIONS,
        .summary = "Load a backup into a new data folder or an empty database",
        .details =
            "Serials and container numbers that were printed after the backup are not in it. --advance N\n"
            "leaves out the next N numbers of every counter, so that none is issued twice.\n\n"
            "Example:\n  lotmark restore lotmark.backup --data-dir /srv/lotmark --advance 5000",
        .options =
            (const Option[]){
                {.name = "file", .positional = true, .required = true, .help = "A file from lotmark backup"},
                {.name = "advance",
                 .kind = OPTION_INTEGER,
                 .value = "N",
                 .help = "More than any one counter has given out since the backup; 0 if none has"},
                {.name = "real",
                 .kind = OPTION_FLAG,
                 .help = "This is the real plant: printers and webhooks need not wait"},
                UNTIL_OPTION,
                PLACE_OPTIONS,
                {0}},
        .run = run_restore,
    },
    {
        .name = "counters advance",
        .group = GROUP_OPERATIONS,
        .summary = "Leave out the next numbers of every counter, after a loss of data",
        .details =
            "It does what restore's --advance does, for a database that was recovered in another way.\n"
            "It cannot be undone.\n\n"
            "Example:\n  lotmark counters advance 5000",
        .options = (const Option[]){{.name = "advance",
                                     .value = "N",
                                     .kind = OPTION_INTEGER,
                                     .positional = true,
                                     .required = true,
                                     .help = "How many numbers to leave out"},
                                    UNTIL_OPTION,
                                    PLACE_OPTIONS,
                                    {0}},
        .run = run_advance,
    },
    {
        .name = "plant confirm",
        .group = GROUP_OPERATIONS,
        .summary = "Say that a restored plant is the real one, and no drill",
        .details = "Its printers, webhooks and scheduled backups then start. First make sure that the plant\n"
                   "from which the backup was taken has stopped for good.",
        .method = "POST",
        .path = "/plant/confirmation",
        .columns = "confirmed",
    },
    {0},
};
