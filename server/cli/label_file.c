#include "server/cli/label_file.h"

#include "schemas/builtin.h"
#include "server/cli/options.h"

#include <errno.h>
#include <sys/stat.h>

bool label_file_open(LabelFile *file, const Invocation *invocation, GError **error)
{
    static const char *const names[] = {"dpi",   "sheet", "rotation",      "darkness",
                                        "speed", "stock", "first_position"};
    file->path = command_text(invocation, "output");
    file->options = json_object();
    const char *format = command_text(invocation, "format"), *dot = strrchr(file->path, '.');
    if (!format && (!dot || strchr(dot, '/')))
        return label_fail(error, LABEL_ERROR_SETTINGS,
                          "\"%s\" does not end in a format such as .pdf or .zpl, so give --format",
                          file->path);
    file->language = language_find(format ? format : dot + 1, false, error);
    if (!file->language || !stock_options_read(invocation->args, error))
        return false;

    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        if (json_object_get(invocation->args, names[i]))
            json_object_set(file->options, names[i], json_object_get(invocation->args, names[i]));
    if (json_object_get(invocation->args, "hex"))
        json_object_set_new(file->options, "encoding", json_string("hex"));
    return print_settings_read(&file->settings, file->language, file->options, error);
}

void label_file_clear(LabelFile *file)
{
    json_decref(file->options);
}

/* A printer's device, a pipe or a link is written to, since a new file must not take its place. */
static bool write_bytes(const char *path, const char *data, size_t size, GError **error)
{
    struct stat status;
    if (lstat(path, &status) != 0 || S_ISREG(status.st_mode)) {
        if (g_file_set_contents(path, data, (gssize)size, error))
            return true;
        g_prefix_error(error, "cannot write %s: ", path);
        return false;
    }
    FILE *stream = fopen(path, "wb");
    bool written = stream && fwrite(data, 1, size, stream) == size;
    if (stream && fclose(stream) == 0 && written)
        return true;
    g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_IO, "cannot write %s: %s", path, g_strerror(errno));
    return false;
}

int label_file_save(const LabelFile *file, const Invocation *invocation, GBytes *bytes, size_t count)
{
    size_t size = 0;
    const char *data = g_bytes_get_data(bytes, &size);
    if (g_str_equal(file->path, "-")) {
        fwrite(data, 1, size, stdout);
        return EXIT_DONE;
    }
    g_autoptr(GError) error = NULL;
    if (!write_bytes(file->path, data, size, &error))
        return command_refuse(error);
    if (invocation->json) {
        json_auto_t *answer =
            json_pack("{s:s,s:s,s:i,s:o*}", "file", file->path, "format", file->language->name, "dpi",
                      file->settings.dpi, "labels", count ? json_integer((json_int_t)count) : NULL);
        json_dumpf(answer, stdout, JSON_COMPACT);
        putchar('\n');
    } else if (count > 1) {
        printf("Wrote %zu labels to %s\n", count, file->path);
    } else {
        printf("Wrote %s\n", file->path);
    }
    return EXIT_DONE;
}

json_t *label_file_load(const char *folder, const char *noun, const char *id_or_path, GError **error)
{
    json_t *builtin = strchr(id_or_path, '/') ? NULL : builtin_json(folder, id_or_path);
    if (builtin)
        return builtin;
    if (g_str_equal(id_or_path, "-") || g_file_test(id_or_path, G_FILE_TEST_EXISTS))
        return options_read_json_file(id_or_path, error);
    g_auto(GStrv) ids = builtin_list(folder, ".json");
    g_autofree char *list = g_strjoinv(", ", ids);
    g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_NOENT, "\"%s\" is neither a file nor a built-in %s (%s)",
                id_or_path, noun, list);
    return NULL;
}
