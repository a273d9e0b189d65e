#include "server/plant/reports/cards.h"

#include "printers/output.h"
#include "printers/renderer.h"
#include "schemas/builtin.h"
#include "server/platform/contract/member.h"

#define DPI 600

/* One barcode, which line/commands.js knows by its word, or one for each entry of a list. */
typedef struct {
    const char *word, *list;
    const char *title;
    const char *note; /* stands above the title */
} Row;

typedef struct {
    const char *desk; /* NULL for the page that every desk gets */
    const char *heading, *remark;
    const Row *rows;
} Section;

static const Section SECTIONS[] = {
    {"station", "Scan station", "Scan the defect or the grade first, and then the module.",
     (const Row[]){{"FAIL", .title = "Fail the next module"},
                   {"CANCEL", .title = "Cancel"},
                   {"UNDO", .title = "Undo the last scan"},
                   {"DEFECT", .title = "Other defect", .note = "Defect"},
                   {.list = "defects", .note = "Defect"},
                   {.list = "grades", .note = "Grade"},
                   {.list = "parts", .note = "Load a reel or tray"},
                   {0}}},
    {"bench", "Packing bench", "These work for boxes and for pallets.",
     (const Row[]){{"UNDO", .title = "Undo the last scan"},
                   {"REPRINT", .title = "Print the label again"},
                   {"BEGIN", .title = "New box or pallet"},
                   {"NEXT", .title = "Next open box or pallet"},
                   {.list = "reasons", .note = "Close short"},
                   {"CLOSE", .title = "Other reason", .note = "Close short"},
                   {0}}},
    {"repair", "Repair bench", "Scan the module, then each new part, and then what was done.",
     (const Row[]){{.list = "repairs", .note = "Repaired"},
                   {"REPAIRED", .title = "Other repair", .note = "Repaired"},
                   {"CANCEL", .title = "Cancel"},
                   {.list = "parts", .note = "Replace a part"},
                   {.list = "steps", .note = "Restart at"},
                   {0}}},
    {"shipping", "Shipping", "Scan each pallet and the customer. Then scan Ship, and Confirm.",
     (const Row[]){{"SHIP", .title = "Ship"},
                   {"UNDO", .title = "Undo the last scan"},
                   {"ORDER", .title = "Scan the order number next"},
                   {"CONFIRM", .title = "Confirm"},
                   {.list = "customers", .note = "Customer"},
                   {0}}},
    {NULL, "Every desk", "Scan your badge when you begin.",
     (const Row[]){{"LEAVE", .title = "Sign my badge out"},
                   {"DISMISS", .title = "Dismiss the refused scans"},
                   {"SHIFT", .title = "New shift"},
                   {.list = "steps", .note = "Go to the step"},
                   {.list = "products", .note = "Pack the product"},
                   {"BOXES", .title = "Packing boxes", .note = "Go to"},
                   {"PALLETS", .title = "Loading pallets", .note = "Go to"},
                   {"REPAIRS", .title = "Repair bench", .note = "Go to"},
                   {"SHIPPING", .title = "Shipping", .note = "Go to"},
                   {0}}},
};

typedef struct {
    const Wording *wording;
    Renderer *renderer;
    Output *output;
    GError *error; /* the first. After it, nothing more is drawn */
} Sheets;

static Sheets sheets_open(const char *card, const Wording *wording)
{
    json_auto_t *template = builtin_json("cards", card);
    json_object_set_new(template, "language", json_string(wording_tag(wording)));
    json_auto_t *wanted = json_pack("{ss si}", "sheet", "a4", "dpi", DPI);
    const Language *pdf = language_find("pdf", false, NULL);
    Sheets sheets = {.wording = wording};
    PrintSettings settings;
    if (print_settings_read(&settings, pdf, wanted, &sheets.error)) {
        sheets.renderer = renderer_new(template, DPI, &sheets.error);
        sheets.output = output_new(pdf, &settings);
    }
    return sheets;
}

/* Takes over `card`. */
static void sheets_add(Sheets *sheets, json_t *card)
{
    const Drawing *drawing = sheets->error ? NULL : renderer_draw(sheets->renderer, card, &sheets->error);
    if (drawing)
        output_add(sheets->output, drawing, &sheets->error);
    json_decref(card);
}

static GBytes *sheets_close(Sheets *sheets, GError **error)
{
    GBytes *bytes = sheets->error ? NULL : output_finish(sheets->output);
    output_free(sheets->output);
    renderer_free(sheets->renderer);
    if (sheets->error)
        problem_adopt(error, 422, "invalid_label", sheets->error);
    return bytes;
}

GBytes *cards_of_badges(json_t *badges, const Wording *wording, GError **error)
{
    Sheets sheets = sheets_open("badge", wording);
    size_t index;
    json_t *badge;
    json_array_foreach(badges, index, badge) {
        const char *user = member_text(badge, "user");
        const char *name = member_text(badge, "full_name");
        g_autofree char *id = json_dumps(json_object_get(badge, "id"), JSON_ENCODE_ANY);
        g_autofree char *note = wording_fill(wording, "Badge {1} of {2}", (const char *[]){id, user, NULL});
        sheets_add(&sheets, json_pack("{ss ss ss}", "name", name ? name : user, "note", note, "barcode",
                                      member_text(badge, "code")));
    }
    return sheets_close(&sheets, error);
}

static char *entry_name(const Wording *wording, const char *list, json_t *entry)
{
    if (g_str_equal(list, "steps") || g_str_equal(list, "parts"))
        return wording_name(wording, member_text(entry, "code"));
    return g_strdup(member_text(entry, member_text(entry, "name") ? "name" : "code"));
}

static void add_row(Sheets *sheets, const Row *row, json_t *lists)
{
    const char *note = row->note ? wording_text(sheets->wording, row->note) : NULL;
    if (row->word) {
        sheets_add(sheets, json_pack("{ss ss* ss+}", "name", wording_text(sheets->wording, row->title),
                                     "note", note, "barcode", "%LM%", row->word));
        return;
    }
    size_t index;
    json_t *entry;
    json_array_foreach(json_object_get(lists, row->list), index, entry) {
        g_autofree char *name = entry_name(sheets->wording, row->list, entry);
        sheets_add(sheets, json_pack("{ss ss ss}", "name", name, "note", note, "barcode",
                                     member_text(entry, "barcode")));
    }
}

/* Each has pages of its own, to be put up at its desk. */
static void add_section(Sheets *sheets, const Section *section, json_t *lists)
{
    sheets_add(sheets, json_pack("{ss}", "heading", wording_text(sheets->wording, section->heading)));
    sheets_add(sheets, json_pack("{ss}", "remark", wording_text(sheets->wording, section->remark)));
    for (const Row *row = section->rows; row->word || row->list; row++)
        add_row(sheets, row, lists);
    for (int room = sheets->error ? 0 : output_room(sheets->output); room > 0; room--)
        sheets_add(sheets, json_object());
}

GBytes *cards_of_commands(json_t *lists, const char *desk, const Wording *wording, GError **error)
{
    Sheets sheets = sheets_open("command", wording);
    for (size_t i = 0; i < G_N_ELEMENTS(SECTIONS); i++)
        if (!desk || !SECTIONS[i].desk || g_str_equal(desk, SECTIONS[i].desk))
            add_section(&sheets, &SECTIONS[i], lists);
    return sheets_close(&sheets, error);
}
