#include "server/cli/import_watch.h"

#include "server/cli/import_file.h"
#include "server/cli/remote.h"
#include "server/cli/show.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#define DONE "done"
#define REFUSED "refused"

enum { PAUSE_US = 500000, ID_DIGITS = 48, LONGEST_NAME = 200 };

typedef struct {
    char *name;
    struct stat state;
    gint64 since; /* when it was first seen in this state, by our own clock: a tester's may be wrong */
    bool seen, told;
} Entry;

typedef enum { TAKEN, SET_ASIDE, LATER, AWAY, STOP } Outcome;

typedef struct {
    const ImportWatch *watch;
    Client *client;
    GHashTable *entries;
    bool refused;
} Watcher;

static void entry_free(void *entry)
{
    g_free(((Entry *)entry)->name);
    g_free(entry);
}

static bool is_unchanged(const struct stat *one, const struct stat *other)
{
    return one->st_size == other->st_size && one->st_mtim.tv_sec == other->st_mtim.tv_sec &&
           one->st_mtim.tv_nsec == other->st_mtim.tv_nsec;
}

/* The names under which programs write a file before they rename it, and their lock files. */
static bool is_temporary(const char *name)
{
    return g_regex_match_simple(
        "^[.~]|(~|\\.(tmp|temp|part|partial|filepart|lock)|^thumbs\\.db|^desktop\\.ini)$", name,
        G_REGEX_CASELESS | G_REGEX_RAW, 0);
}

static gboolean is_gone(G_GNUC_UNUSED void *name, void *data, G_GNUC_UNUSED void *user)
{
    Entry *entry = data;
    bool seen = entry->seen;
    entry->seen = false;
    return !seen;
}

static bool look(Watcher *watcher, bool for_new, GError **error)
{
    g_autoptr(GDir) folder = g_dir_open(watcher->watch->folder, 0, error);
    for (const char *name; folder && (name = g_dir_read_name(folder));) {
        g_autofree char *path = g_build_filename(watcher->watch->folder, name, NULL);
        Entry *entry = g_hash_table_lookup(watcher->entries, name);
        struct stat state;
        if ((!entry && !for_new) || is_temporary(name) || stat(path, &state) != 0 ||
            !S_ISREG(state.st_mode) || state.st_size == 0)
            continue;
        if (!entry) {
            entry = g_new0(Entry, 1);
            entry->name = g_strdup(name);
            g_hash_table_insert(watcher->entries, entry->name, entry);
        }
        if (!is_unchanged(&entry->state, &state))
            entry->since = g_get_monotonic_time();
        entry->state = state;
        entry->seen = true;
    }
    g_hash_table_foreach_remove(watcher->entries, is_gone, NULL);
    return folder != NULL;
}

/* Linux grants no read lease on a file that is open for writing. Network file systems refuse one for other
 * reasons too. */
static bool is_being_written(FILE *file)
{
    struct statfs system;
    if (fstatfs(fileno(file), &system) != 0 || system.f_type == NFS_SUPER_MAGIC ||
        system.f_type == CIFS_SUPER_MAGIC || system.f_type == SMB2_SUPER_MAGIC)
        return false;
    if (fcntl(fileno(file), F_SETLEASE, F_RDLCK) != 0)
        return errno == EAGAIN;
    fcntl(fileno(file), F_SETLEASE, F_UNLCK);
    return false;
}

static char *make_id(const Watcher *watcher, const Entry *entry, FILE *file)
{
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    g_autofree char *options = json_dumps(watcher->watch->options, JSON_SORT_KEYS);
    g_autofree char *about = g_strdup_printf("%s\n%s\n%ld.%ld\n", options, entry->name,
                                             entry->state.st_mtim.tv_sec, entry->state.st_mtim.tv_nsec);
    g_checksum_update(sum, (const guchar *)about, -1);
    guchar block[BUFSIZ];
    for (size_t size; (size = fread(block, 1, sizeof block, file));)
        g_checksum_update(sum, block, (gssize)size);
    return g_strdup_printf("watch-%.*s", ID_DIGITS, g_checksum_get_string(sum));
}

/* A place in done/ or refused/ that no earlier file has. */
static char *free_place(const Watcher *watcher, const char *into, const char *name)
{
    g_autofree char *start = g_strndup(name, LONGEST_NAME);
    for (int copy = 1;; copy++) {
        g_autofree char *numbered = copy == 1 ? g_strdup(start) : g_strdup_printf("%d-%s", copy, start);
        g_autofree char *path = g_build_filename(watcher->watch->folder, into, numbered, NULL);
        if (!g_file_test(path, G_FILE_TEST_EXISTS))
            return g_steal_pointer(&path);
    }
}

static Outcome fail(const char *action, const char *path, GError **error)
{
    g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_IO, "cannot %s %s: %s", action, path, g_strerror(errno));
    return STOP;
}

static bool write_report(const Watcher *watcher, const char *place, const GError *refusal)
{
    g_autofree char *path = g_strconcat(place, ".report.txt", NULL);
    g_autoptr(FILE) report = fopen(path, "we");
    if (!report)
        return false;
    fprintf(report, "%s\n", refusal->message);
    json_auto_t *problem = import_file_refusal(watcher->client, refusal, report);
    size_t index;
    json_t *warning;
    json_array_foreach(json_object_get(json_object_get(problem, "import"), "warnings"), index, warning)
        fprintf(report, "warning: %s\n", json_string_value(warning));
    return fflush(report) == 0;
}

static void tell(const Watcher *watcher, const char *name, json_t *record, const GError *refusal)
{
    json_auto_t *answer = record ? json_incref(record) : problem_json(refusal);
    json_object_set_new(answer, "name", json_string(name));
    g_autofree char *shown = show_text(json_object_get(answer, "name"));
    g_autofree char *detail = show_text(json_object_get(answer, "detail"));
    if (watcher->watch->json)
        show_json(answer);
    else if (record)
        printf("IMPORTED %s  %" JSON_INTEGER_FORMAT " added, %" JSON_INTEGER_FORMAT " unchanged\n", shown,
               json_integer_value(json_object_get(record, "added")),
               json_integer_value(json_object_get(record, "unchanged")));
    else
        printf("REFUSED  %s  %s\n", shown, detail);
    fflush(stdout);
    if (!watcher->watch->json)
        remote_warn(record);
}

/* A file that has grown meanwhile stays, and is taken again. Its rows that are on record then add nothing. */
static Outcome put_away(Watcher *watcher, const Entry *entry, const char *path, const GError *refusal,
                        GError **error)
{
    struct stat now;
    if (stat(path, &now) != 0 || !is_unchanged(&entry->state, &now))
        return LATER;
    g_autofree char *folder = g_build_filename(watcher->watch->folder, refusal ? REFUSED : DONE, NULL);
    g_autofree char *place = free_place(watcher, refusal ? REFUSED : DONE, entry->name);
    if (g_mkdir_with_parents(folder, 0777) != 0 || (refusal && !write_report(watcher, place, refusal)))
        return fail("write in", folder, error);
    /* On a shared folder, a file that the tester has open cannot be moved. */
    if (rename(path, place) != 0)
        return errno == EBUSY || errno == ENOENT ? LATER : fail("move", path, error);
    watcher->refused |= refusal != NULL;
    return refusal ? SET_ASIDE : TAKEN;
}

/* Whether the refusal is about the file, and not about the options, the caller or the server. */
static bool blames_file(const GError *refusal)
{
    json_auto_t *problem = problem_json(refusal);
    const char *code = problem_code(refusal);
    return problem_status(refusal) == 413 || problem_status(refusal) == 500 ||
           (json_object_get(problem, "import") && !g_str_has_prefix(code, "unknown_"));
}

static json_t *send_once(const Watcher *watcher, const Entry *entry, FILE *file, const char *name,
                         GError **error)
{
    g_autofree char *id = make_id(watcher, entry, file);
    json_t *record = import_file_send(watcher->client, watcher->watch->options, file, id, name, error);
    if (record || !g_str_equal(problem_code(*error), "import_id_used"))
        return record;
    g_clear_error(error);
    json_auto_t *args = json_pack("{ss}", "id", id);
    json_auto_t *earlier = client_call(watcher->client, "GET", "/imports/{id}", args, error);
    if (g_strcmp0(json_string_value(json_object_get(earlier, "state")), "done") == 0)
        return json_incref(earlier);
    if (earlier)
        problem_set(error, 503, "busy", "An earlier attempt is still running.");
    return NULL;
}

static Outcome take(Watcher *watcher, Entry *entry, GError **error)
{
    g_autofree char *path = g_build_filename(watcher->watch->folder, entry->name, NULL);
    g_autofree char *name = g_filename_display_name(entry->name);
    g_autoptr(GError) refusal = NULL;
    g_autoptr(FILE) file = import_file_open(path, &refusal);
    if (file && is_being_written(file)) {
        if (!entry->told)
            fprintf(stderr, "lotmark: %s waits: a program still has it open for writing\n", name);
        entry->told = true;
        return LATER;
    }
    json_auto_t *record = file ? send_once(watcher, entry, file, name, &refusal) : NULL;
    if (record || blames_file(refusal)) {
        Outcome outcome = put_away(watcher, entry, path, refusal, error);
        if (outcome == TAKEN || outcome == SET_ASIDE || (record && !entry->told))
            tell(watcher, name, record, refusal);
        entry->told = true;
        return outcome;
    }
    if (watcher->watch->once || (file && problem_status(refusal) < 502)) {
        g_propagate_error(error, g_steal_pointer(&refusal));
        return STOP;
    }
    if (!entry->told)
        fprintf(stderr, "lotmark: %s waits: %s\n", name, refusal->message);
    entry->told = true;
    return file ? AWAY : LATER;
}

static int compare_age(const void *a, const void *b)
{
    const struct timespec *one = &((const Entry *)a)->state.st_mtim;
    const struct timespec *other = &((const Entry *)b)->state.st_mtim;
    if (one->tv_sec != other->tv_sec)
        return one->tv_sec < other->tv_sec ? -1 : 1;
    if (one->tv_nsec != other->tv_nsec)
        return one->tv_nsec < other->tv_nsec ? -1 : 1;
    return strcmp(((const Entry *)a)->name, ((const Entry *)b)->name);
}

/* A retest must not overtake its first test, so nothing is taken after a file that waits for the server. */
static bool take_finished(Watcher *watcher, GError **error)
{
    g_autoptr(GList) entries = g_list_sort(g_hash_table_get_values(watcher->entries), compare_age);
    gint64 settled = g_get_monotonic_time() - (gint64)(watcher->watch->settle_s * G_USEC_PER_SEC);
    for (const GList *next = entries; next; next = next->next) {
        Entry *entry = next->data;
        Outcome outcome = entry->since <= settled ? take(watcher, entry, error) : LATER;
        if (outcome == STOP || outcome == AWAY)
            return outcome == AWAY;
        if (outcome != LATER || (watcher->watch->once && entry->since <= settled))
            g_hash_table_remove(watcher->entries, entry->name);
    }
    return true;
}

int import_watch(const ImportWatch *watch)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Client) client = client_open(&error);
    g_autoptr(GHashTable) entries = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, entry_free);
    Watcher watcher = {.watch = watch, .client = client, .entries = entries};
    /* The signal that a lease brings when a writer opens the file. */
    (void)signal(SIGIO, SIG_IGN);
    if (client && access(watch->folder, W_OK) != 0)
        fail("write in", watch->folder, &error);
    if (!error && !watch->once)
        fprintf(stderr, "lotmark: watching %s\n", watch->folder);
    for (bool first = true, away = false; !error; first = false) {
        /* A shared folder may be away for a while. */
        g_autoptr(GError) unseen = NULL;
        if (look(&watcher, first || !watch->once, first || watch->once ? &error : &unseen))
            take_finished(&watcher, &error);
        else if (unseen && !away)
            fprintf(stderr, "lotmark: %s; still watching\n", unseen->message);
        away = unseen != NULL;
        if (!error && watch->once && g_hash_table_size(entries) == 0)
            return watcher.refused ? EXIT_REFUSED : EXIT_DONE;
        if (!error)
            g_usleep(PAUSE_US);
    }
    return command_refuse(error);
}
