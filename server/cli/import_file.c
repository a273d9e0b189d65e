#include "server/cli/import_file.h"

#include "server/cli/command.h"
#include "server/cli/import_progress.h"
#include "server/cli/show.h"

#include <errno.h>
#include <sys/stat.h>

enum { ERRORS_PER_PAGE = 10000 };

FILE *import_file_open(const char *path, GError **error)
{
    g_autoptr(FILE) named = g_str_equal(path, "-") ? NULL : fopen(path, "rbe");
    struct stat file;
    if (g_str_equal(path, "-"))
        return scratch_copy(fileno(stdin), NULL, error);
    if (!named || fstat(fileno(named), &file) != 0) {
        problem_set(error, 422, "unreadable_file", "Cannot open %s: %s.", path, g_strerror(errno));
        return NULL;
    }
    if (file.st_size > TABLE_MAX_FILE_BYTES) {
        problem_set(error, 413, "file_too_large", "The file is too large: the limit is %d MiB; split it.",
                    TABLE_MAX_FILE_BYTES >> 20);
        return NULL;
    }
    return S_ISREG(file.st_mode) ? g_steal_pointer(&named) : scratch_copy(fileno(named), NULL, error);
}

json_t *import_file_send(Client *client, json_t *options, FILE *file, const char *id, const char *name,
                         GError **error)
{
    json_auto_t *args = json_pack("{ss ss}", "id", id, "name", name);
    json_object_update(args, options);
    ImportProgress *progress = import_progress_new(id);
    ClientRequest request = {.method = "POST",
                             .path = "/imports",
                             .args = args,
                             .upload = file,
                             .progress = import_progress_show,
                             .user = progress};
    json_t *record = client_send(client, &request, error);
    import_progress_free(progress);
    return record;
}

static bool list_bad_rows(Client *client, json_t *record, FILE *out, GError **error)
{
    json_t *all = json_object_get(record, "errors");
    json_array_clear(all);
    json_auto_t *args = json_pack("{sO si}", "id", json_object_get(record, "id"), "limit", ERRORS_PER_PAGE);
    while (!json_is_null(json_object_get(args, "after"))) {
        json_auto_t *page = client_call(client, "GET", "/imports/{id}/errors", args, error);
        if (!page)
            return false;
        size_t index;
        json_t *bad;
        json_array_foreach(json_object_get(page, "items"), index, bad) {
            g_autofree char *detail = show_text(json_object_get(bad, "detail"));
            if (!out)
                json_array_append(all, bad);
            else
                fprintf(out, "row %" JSON_INTEGER_FORMAT ": %s\n",
                        json_integer_value(json_object_get(bad, "row")), detail);
        }
        json_object_set(args, "after", json_object_get(page, "next"));
    }
    return true;
}

json_t *import_file_refusal(Client *client, const GError *refusal, FILE *out)
{
    json_t *problem = problem_json(refusal);
    json_t *record = json_object_get(problem, "import");
    g_autoptr(GError) error = NULL;
    if (record && !list_bad_rows(client, record, out, &error))
        command_refuse(error);
    return problem;
}
