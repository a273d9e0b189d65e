#include "printers/layout/typesetter.h"
#include "printers/output.h"
#include "printers/renderer.h"
#include "server/api/route.h"
#include "server/plant/labels/data.h"
#include "server/plant/labels/layout.h"
#include "server/plant/labels/records.h"
#include "server/plant/labels/templates.h"
#include "server/plant/labels/typical.h"

enum { MAX_LABELS = 10000, MAX_ANSWER_MIB = 64, CODES_AT_ONCE = 500 };

/* The labels of one answer. */
typedef struct {
    const Language *language;
    PrintSettings settings;
    Renderer *renderer;
    GHashTable *renderers; /* all so far, by their templates' ids */
    Output *output;
} Download;

static void download_clear(Download *download)
{
    output_free(download->output);
    g_clear_pointer(&download->renderers, g_hash_table_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Download, download_clear)

/* Begins the answer, or goes on with another template. */
static bool download_use(Download *download, const Call *call, const char *id, json_t *template,
                         GError **error)
{
    GError *cause = NULL;
    download->language = language_find(call_text(call, "format"), false, &cause);
    if (download->language &&
        print_settings_read(&download->settings, download->language, call->args, &cause))
        download->renderer = renderer_new(template, download->settings.dpi, &cause);
    if (cause) {
        label_problem(error, cause);
        return false;
    }
    if (!download->output) {
        download->output = output_new(download->language, &download->settings);
        download->renderers =
            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)renderer_free);
    }
    g_hash_table_insert(download->renderers, g_strdup(id), download->renderer);
    return true;
}

static bool download_add(Download *download, json_t *data, GError **error)
{
    GError *cause = NULL;
    const Drawing *drawing = renderer_draw(download->renderer, data, &cause);
    if (!drawing || !output_add(download->output, drawing, &cause)) {
        label_problem(error, cause);
        return false;
    }
    if (output_size(download->output) <= MAX_ANSWER_MIB * MEBIBYTE)
        return true;
    problem_set(error, 422, "too_many_labels",
                "These labels would pass %d MiB. Fetch them in parts, with offset and limit.",
                MAX_ANSWER_MIB);
    return false;
}

/* A browser shows what it can, and saves a printer's language. */
static json_t *download_send(Download *download, Call *call, const char *name)
{
    const Language *language = download->language;
    g_autofree char *file =
        language->single || language->open ? NULL : g_strconcat(name, ".", language->name, NULL);
    return call_send_bytes(call, language->media_type, file, output_finish(download->output));
}

static json_t *send_one(Call *call, json_t *template, json_t *data, GError **error)
{
    g_auto(Download) download = {0};
    if (!download_use(&download, call, "", template, error) || !download_add(&download, data, error))
        return NULL;
    return download_send(&download, call, "preview");
}

static bool add_record(Download *download, Call *call, json_t *record, GError **error)
{
    const char *id = json_string_value(json_object_get(record, "template"));
    download->renderer = download->renderers ? g_hash_table_lookup(download->renderers, id) : NULL;
    if (!download->renderer) {
        int version = (int)json_integer_value(json_object_get(record, "template_version"));
        json_auto_t *template = label_template_load(call->db, id, version, error);
        if (!template || !download_use(download, call, id, template, error))
            return false;
    }
    if (download_add(download, json_object_get(record, "data"), error))
        return true;
    g_prefix_error(
        error, "The label of %s, with template %s: ", json_string_value(json_object_get(record, "code")), id);
    return false;
}

static bool add_codes(Download *download, Call *call, json_t *codes, size_t first, GError **error)
{
    json_auto_t *some = json_array();
    for (size_t i = first; i < MIN(first + CODES_AT_ONCE, json_array_size(codes)); i++)
        json_array_append(some, json_array_get(codes, i));
    json_auto_t *records = labels_for_codes(call->db, some, call->args, error);
    size_t index;
    json_t *record;
    json_array_foreach(records, index, record)
        if (!add_record(download, call, record, error))
            return false;
    return records != NULL;
}

/* `found` is the answer of label_codes. */
static bool check_count(json_t *found, const char *code, GError **error)
{
    json_int_t count = json_integer_value(json_object_get(found, "count"));
    if (count == 0)
        problem_set(error, 422, "invalid_request", "The offset is past the last label of %s.", code);
    else if (count > MAX_LABELS)
        problem_set(error, 422, "too_many_labels",
                    "Lot %s has more than %d modules. Fetch its labels in parts, with offset and limit.",
                    code, MAX_LABELS);
    else if (json_array_size(json_object_get(found, "codes")) == 0)
        problem_set(error, 409, "scrapped",
                    "These modules of lot %s have been scrapped, so they get no label.", code);
    else
        return true;
    return false;
}

/* Takes the settings of the printer that the call names. Its language is the usual format. */
static bool adopt_printer(Call *call, GError **error)
{
    static const char *const of_its_language[] = {"darkness", "speed", "finish", "sheet"};
    if (!call_text(call, "printer"))
        return true;
    json_auto_t *printer =
        db_callf(call->db, "printer_get", error, "{ss}", "name", call_text(call, "printer"));
    if (!printer)
        return false;
    json_object_update_missing_new(call->args,
                                   json_pack("{sO}", "format", json_object_get(printer, "language")));
    if (!json_equal(json_object_get(call->args, "format"), json_object_get(printer, "language"))) {
        if (json_object_get(printer, "sheet"))
            json_object_del(printer, "stock");
        for (size_t i = 0; i < G_N_ELEMENTS(of_its_language); i++)
            json_object_del(printer, of_its_language[i]);
    }
    return json_object_update(call->args, printer) == 0;
}

static json_t *get_labels(Call *call, GError **error)
{
    const char *code = call_text(call, "code");
    json_object_update_missing_new(call->args, json_pack("{si}", "limit", MAX_LABELS + 1));
    json_auto_t *found = db_call(call->db, "label_codes", call->args, error);
    if (!found || !check_count(found, code, error) || !adopt_printer(call, error))
        return NULL;
    json_t *codes = json_object_get(found, "codes");
    const char *kind = json_string_value(json_object_get(found, "kind"));
    bool shipping = g_str_equal(kind, "shipment");
    json_object_update_missing_new(call->args, json_pack("{ss sb}", "format",
                                                         shipping || g_str_equal(kind, "lot") ? "pdf" : "png",
                                                         "shipping", shipping));

    g_auto(Download) download = {0};
    for (size_t first = 0; first < json_array_size(codes); first += CODES_AT_ONCE)
        if (!add_codes(&download, call, codes, first, error))
            return NULL;
    return download_send(&download, call, code);
}

static json_t *on_templates(Call *call, const char *function, GError **error)
{
    json_object_set_new(call->args, "kind", json_string("template"));
    return db_call(call->db, function, call->args, error);
}

static json_t *list_templates(Call *call, GError **error)
{
    return on_templates(call, "document_list", error);
}

static json_t *get_template(Call *call, GError **error)
{
    return on_templates(call, "document_get", error);
}

static json_t *check_template(Call *call, GError **error)
{
    GError *cause = NULL;
    json_t *template = json_object_get(call->args, "definition");
    if (!label_template_check(template, &cause)) {
        label_problem(error, cause);
        return NULL;
    }
    json_t *warnings = typical_warnings(call->db, call_text(call, "id"), template, error);
    return warnings ? json_pack("{so}", "warnings", warnings) : NULL;
}

/* Products name templates by id, so an id keeps the kind of its first version. */
static json_t *put_template(Call *call, GError **error)
{
    json_t *template = json_object_get(call->args, "definition");
    json_auto_t *checked = check_template(call, error);
    json_auto_t *stored = checked ? on_templates(call, "document_put", error) : NULL;
    json_auto_t *first = stored ? label_template_load(call->db, call_text(call, "id"), 1, error) : NULL;
    if (!first)
        return NULL;
    if (!g_str_equal(label_template_kind(first), label_template_kind(template))) {
        problem_set(error, 409, "wrong_template",
                    "Template %s is of the kind %s. Store one of the kind %s under another id.",
                    call_text(call, "id"), label_template_kind(first), label_template_kind(template));
        return NULL;
    }
    json_t *warnings = json_object_get(checked, "warnings");
    if (json_array_size(warnings)) {
        json_array_extend(warnings, json_object_get(stored, "warnings"));
        json_object_set(stored, "warnings", warnings);
    }
    return json_incref(stored);
}

static json_t *send_sample(Call *call, json_t *template, GError **error)
{
    json_auto_t *data = label_template_sample(template);
    json_object_update_recursive(data, json_object_get(call->args, "data"));
    return send_one(call, template, data, error);
}

static json_t *preview_stored(Call *call, GError **error)
{
    json_auto_t *document = get_template(call, error);
    return document ? send_sample(call, json_object_get(document, "definition"), error) : NULL;
}

static json_t *preview_draft(Call *call, GError **error)
{
    return send_sample(call, json_object_get(call->args, "definition"), error);
}

static json_t *preview_product(Call *call, GError **error)
{
    GDate date;
    json_t *draft = json_object_get(call->args, "definition");
    g_autoptr(Product) product = draft ? product_new(call->db, call_text(call, "id"), draft, error)
                                       : product_load(call->db, call_text(call, "id"), error);
    if (!product || !catalog_day(call->db, call_text(call, "date"), NULL, &date, error))
        return NULL;
    const char *id = call_text(call, "template");
    id = id ? id : label_template_id(product->definition, "module");
    json_auto_t *module = typical_module(product, json_object_get(call->args, "fields"), &date, error);
    json_auto_t *template = module ? label_template_load_for(call->db, id, "module", error) : NULL;
    if (!template)
        return NULL;
    json_object_set(module, "values", json_object_get(call->args, "values"));
    json_auto_t *data = label_data_module(product->definition, module);
    return send_one(call, template, data, error);
}

static json_t *lay_out_draft(Call *call, G_GNUC_UNUSED GError **error)
{
    return label_layout(json_object_get(call->args, "definition"), json_object_get(call->args, "data"),
                        json_is_true(json_object_get(call->args, "rare")),
                        (int)json_integer_value(json_object_get(call->args, "dpi")));
}

static json_t *data_of_code(Call *call, const char *kind, GError **error)
{
    json_auto_t *codes = json_pack("[s]", call_text(call, "code"));
    json_auto_t *options = json_pack("{sb}", "shipping", g_str_equal(kind, "shipping"));
    json_auto_t *records = labels_for_codes(call->db, codes, options, error);
    json_t *record = json_array_get(records, 0);
    const char *own = json_string_value(json_object_get(record, "kind"));
    if (!record || g_str_equal(kind, own) || g_str_equal(kind, "other"))
        return json_incref(json_object_get(record, "data"));
    problem_set(error, 422, "wrong_template", "%s is a %s, so it has no data for a %s label.",
                call_text(call, "code"), own, kind);
    return NULL;
}

static json_t *data_of_product(Call *call, const char *kind, GError **error)
{
    GDate date;
    g_autoptr(Product) product = product_load(call->db, call_text(call, "product"), error);
    return product && catalog_day(call->db, NULL, NULL, &date, error)
               ? typical_data(product, kind, &date, error)
               : NULL;
}

static json_t *get_label_data(Call *call, GError **error)
{
    const char *kind = call_text(call, "kind");
    if (!call_text(call, "code") == !call_text(call, "product")) {
        problem_set(error, 422, "invalid_request", "Give either code or product.");
        return NULL;
    }
    json_t *data =
        call_text(call, "code") ? data_of_code(call, kind, error) : data_of_product(call, kind, error);
    return data ? json_pack("{so}", "data", data) : NULL;
}

static json_t *list_fonts(G_GNUC_UNUSED Call *call, G_GNUC_UNUSED GError **error)
{
    g_auto(GStrv) names = typesetter_fonts();
    json_t *items = json_array();
    for (char **name = names; *name; name++)
        json_array_append_new(items, json_string(*name));
    return json_pack("{so}", "items", items);
}

const Route label_routes[] = {
    {"GET", "/labels/{code}", ROLE_VIEWER, .handle = get_labels, .lane = LANE_REPORT},
    {"GET", "/templates", ROLE_VIEWER, .handle = list_templates},
    {"GET", "/templates/{id}", ROLE_VIEWER, .handle = get_template},
    {"PUT", "/templates/{id}", ROLE_ADMIN, .handle = put_template, .lane = LANE_BULK,
     .body_limit = 3 * MEBIBYTE},
    {"POST", "/templates/{id}/check", ROLE_ADMIN, .handle = check_template, .lane = LANE_REPORT,
     .mode = ROUTE_READ, .body_limit = 3 * MEBIBYTE},
    {"GET", "/templates/{id}/preview", ROLE_VIEWER, .handle = preview_stored},
    {"POST", "/template-previews", ROLE_ADMIN, .handle = preview_draft, .mode = ROUTE_BARE,
     .body_limit = 3 * MEBIBYTE},
    {"POST", "/template-layouts", ROLE_ADMIN, .handle = lay_out_draft, .mode = ROUTE_BARE, .quiet = true,
     .body_limit = 3 * MEBIBYTE},
    {"GET", "/label-data", ROLE_VIEWER, .handle = get_label_data},
    {"GET", "/label-fonts", ROLE_VIEWER, .handle = list_fonts, .mode = ROUTE_BARE},
    {"POST", "/products/{id}/label-preview", ROLE_VIEWER, .handle = preview_product, .mode = ROUTE_READ},
    {0},
};
