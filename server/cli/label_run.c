#include "server/cli/label_run.h"

#include "barcode/scan.h"
#include "barcode/stem.h"
#include "printers/renderer.h"
#include "server/cli/label_file.h"
#include "server/plant/labels/serials.h"
#include "server/plant/labels/templates.h"
#include "server/plant/products/schemes.h"
#include "server/platform/tables/reader.h"

/* The file is made in memory, so that a fault on any label leaves nothing half written. */
enum { MAX_FILE_MIB = 512, MAX_NOTES = 10 };

typedef struct {
    LabelProduct product;
    char *product_id;
    LmCatalog *schemes;
    GDate as_of;    /* not valid unless it was given */
    json_t *values; /* from --set */
    LmScan *scan;
    LmDecoded *decoded;
    Renderer *renderer;
    Output *output;
    json_t *serials; /* of the module that is being gathered; NULL between modules */
    GHashTable *seen;
    size_t count;
    int notes;
    bool told_year, told_derived;
} Run;

static void run_clear(Run *run)
{
    json_decref(run->product.definition);
    g_free(run->product_id);
    g_clear_pointer(&run->schemes, lm_catalog_unref);
    g_clear_pointer(&run->scan, lm_scan_free);
    g_clear_pointer(&run->decoded, lm_decoded_free);
    output_free(run->output);
    renderer_free(run->renderer);
    json_decref(run->serials);
    g_clear_pointer(&run->seen, g_hash_table_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Run, run_clear)

G_GNUC_PRINTF(2, 3) static void note(Run *run, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *text = g_strdup_vprintf(format, values);
    va_end(values);
    if (++run->notes <= MAX_NOTES + 1)
        fprintf(stderr, "lotmark: note: %s\n", run->notes <= MAX_NOTES ? text : "further notes are left out");
}

static bool open_product(Run *run, const Invocation *invocation, GError **error)
{
    const char *name = command_text(invocation, "product");
    run->product.definition = label_file_load("products", "product", name, error);
    if (!run->product.definition)
        return false;
    const char *id = json_string_value(json_object_get(run->product.definition, "id"));
    run->product.id = run->product_id = id ? g_strdup(id) : g_path_get_basename(name);
    if (!id && g_str_has_suffix(run->product_id, ".json"))
        *strrchr(run->product_id, '.') = '\0';

    run->product.schemes = run->schemes = schemes_catalog_new();
    size_t index;
    json_t *path;
    json_array_foreach(json_object_get(invocation->args, "scheme"), index, path) {
        g_autoptr(LmScheme) scheme = schemes_open(json_string_value(path), error);
        if (!scheme)
            return false;
        lm_catalog_add(run->schemes, scheme);
    }
    return label_serials_check_product(&run->product, error);
}

static bool run_start(Run *run, const Invocation *invocation, const LabelFile *file, GError **error)
{
    if (!open_product(run, invocation, error))
        return false;
    const char *name = command_text(invocation, "template");
    name = name ? name : label_template_id(run->product.definition, "module");
    json_auto_t *template = label_file_load("labels", "template", name, error);
    run->renderer = template ? renderer_new(template, file->settings.dpi, error) : NULL;
    if (template && !run->renderer)
        g_prefix_error(error, "template %s: ", name);
    if (!run->renderer || !label_template_suits(template, name, "module", error))
        return false;

    GDate today = {0};
    g_date_set_time_t(&today, time(NULL));
    run->values = json_object_get(invocation->args, "set");
    run->scan = lm_scan_new();
    run->decoded = lm_decoded_new(&today, g_date_valid(&run->as_of) ? &run->as_of : NULL);
    run->output = output_new(file->language, &file->settings);
    run->seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return true;
}

static void note_guesses(Run *run, json_t *data, const char *serial, const char *derived)
{
    json_t *fields = json_object_get(data, "field");
    if (!run->told_year && !g_date_valid(&run->as_of) && !json_object_get(run->values, "date") &&
        json_array_size(json_object_get(fields, "year_candidates")) > 1) {
        run->told_year = true;
        note(run, "the year mark of %s fits several years and is read as %d; --as-of DATE chooses another",
             serial, (int)json_integer_value(json_object_get(fields, "year")));
    }
    if (derived && !run->told_derived) {
        run->told_derived = true;
        note(run,
             "%s is derived from the product's fields, with the date and sequence of the serial given. If a "
             "module's other serial differs, give both",
             derived);
    }
    if (!g_hash_table_add(run->seen, g_strdup(serial)))
        note(run, "%s is given more than once, and gets a label each time", serial);
}

static bool end_module(Run *run, GError **error)
{
    json_auto_t *serials = g_steal_pointer(&run->serials);
    const char *derived = NULL;
    if (!label_serials_derive(&run->product, serials, run->decoded, &derived, error))
        return false;
    const char *serial = json_string_value(json_array_get(serials, 0));
    json_auto_t *data = label_serials_data(&run->product, serials, run->decoded);
    json_object_update(data, run->values);
    note_guesses(run, data, serial, derived);

    const Drawing *drawing = renderer_draw(run->renderer, data, error);
    if (!drawing) {
        g_prefix_error(error, "the label of %s: ", serial);
        return false;
    }
    run->count++;
    return output_add(run->output, drawing, error) &&
           (output_size(run->output) <= (size_t)MAX_FILE_MIB << 20 ||
            label_fail(error, LABEL_ERROR_SETTINGS,
                       "the file would pass %d MiB at label %zu; make it in parts", MAX_FILE_MIB,
                       run->count));
}

static void note_warnings(Run *run, const char *const *warnings)
{
    for (; *warnings; warnings++)
        note(run, "%s: %s", lm_scan_code(run->scan), *warnings);
}

/* Adds a code to the module that is being gathered; see label_serials_add(). */
static bool add_code(Run *run, const char *text, GError **error)
{
    if (!run->serials)
        run->serials = label_serials_new(&run->product);
    if (!lm_scan_read(run->scan, text, -1, error) ||
        !label_serials_add(&run->product, run->serials, lm_scan_code(run->scan), run->decoded, error))
        return false;
    note_warnings(run, lm_scan_warnings(run->scan));
    note_warnings(run, lm_decoded_warnings(run->decoded));
    return true;
}

/* A code that the last module has no place for begins the next module. */
static bool label_arguments(Run *run, json_t *codes, GError **error)
{
    size_t index;
    json_t *code;
    json_array_foreach(codes, index, code) {
        const char *text = json_string_value(code);
        if (run->serials && add_code(run, text, NULL))
            continue;
        if ((run->serials && !end_module(run, error)) || !add_code(run, text, error))
            return false;
    }
    return end_module(run, error);
}

static bool is_serial(const char *text, void *user)
{
    Run *run = user;
    json_auto_t *serials = label_serials_new(&run->product);
    return lm_scan_read(run->scan, text, -1, NULL) &&
           label_serials_add(&run->product, serials, lm_scan_code(run->scan), run->decoded, NULL);
}

/* A row is one module. Its other cells may hold that module's further serials. */
static bool label_row(Run *run, const TableRow *row, int column, GError **error)
{
    const TableCell *cell = table_cell(row, column);
    g_autofree char *fault = table_code_fault(cell);
    if (!fault && !add_code(run, cell->text, NULL)) {
        fault = table_lost_zeros(cell, is_serial, run);
        if (!fault)
            return add_code(run, cell->text, error);
    }
    if (fault)
        return label_fail(error, LABEL_ERROR_DATA, "%s", fault);
    for (int other = 0; json_array_size(run->serials) > 1 && other < (int)row->count; other++)
        if (other != column)
            add_code(run, table_cell(row, other)->text, NULL);
    return end_module(run, error);
}

static bool label_rows(Run *run, const Invocation *invocation, GError **error)
{
    const char *path = command_text(invocation, "file");
    TableOptions options = {
        .encoding = command_text(invocation, "encoding"),
        .separator = command_text(invocation, "separator"),
        .sheet = command_text(invocation, "worksheet"),
    };
    TableKey key = {.column = command_text(invocation, "column"),
                    .fits = is_serial,
                    .user = run,
                    .across = true,
                    .alone = json_array_size(json_object_get(run->product.definition, "serials")) < 2};
    g_autoptr(TableReader) reader = table_reader_open(path, &options, error);
    int column = reader ? table_reader_find(reader, &key, error) : -1;
    if (column < 0)
        return false;
    for (const TableRow *row; (row = table_reader_next(reader, error));)
        if (!label_row(run, row, column, error)) {
            g_prefix_error(error, "%s, row %" G_GINT64_FORMAT ": ", path, row->number);
            return false;
        }
    g_auto(GStrv) notices = table_reader_notices(reader);
    for (char **notice = notices; *notice; notice++)
        note(run, "%s", *notice);
    return !*error && (run->count > 0 || label_fail(error, LABEL_ERROR_DATA, "%s holds no serials", path));
}

/* The table reader's messages name --sheet, which in this command is the paper. */
static int refuse(GError *error)
{
    if (error->domain == TABLE_ERROR) {
        GString *message = g_string_new(error->message);
        g_string_replace(message, "--sheet", "--worksheet", 0);
        g_free(error->message);
        error->message = g_string_free(message, FALSE);
    }
    return command_refuse(error);
}

int label_run(const Invocation *invocation)
{
    g_autoptr(GError) error = NULL;
    g_auto(LabelFile) file = {0};
    g_auto(Run) run = {0};
    json_t *codes = json_object_get(invocation->args, "codes");
    const char *as_of = command_text(invocation, "as_of");
    if (!codes == !command_text(invocation, "file"))
        return command_misuse(invocation, "give either codes or --file");
    if (as_of && !lm_date_parse(as_of, &run.as_of))
        return command_misuse(invocation, "--as-of takes a date such as 2009-03-15, not \"%s\"", as_of);
    if (!label_file_open(&file, invocation, &error))
        return command_misuse(invocation, "%s", error->message);

    if (!run_start(&run, invocation, &file, &error) ||
        !(codes ? label_arguments(&run, codes, &error) : label_rows(&run, invocation, &error)))
        return refuse(error);
    g_autoptr(GBytes) bytes = output_finish(run.output);
    return label_file_save(&file, invocation, bytes, run.count);
}
