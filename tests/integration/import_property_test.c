/* Writes known facts in random layouts, formats, encodings and words, some of them invented. An import must
 * record exactly those facts, or refuse. After a refusal, the options that name the words must get them in.
 * LOTMARK_TEST_SEED and LOTMARK_CASES choose other cases. */
#include "schemas/builtin.h"
#include "tests/support/grid.h"
#include "tests/support/upload.h"

enum { USUAL_CASES = 100, MOST_COLUMNS = 10, MOST_MODULES = 8, PER_BOX = 2 };

typedef struct {
    const char *field; /* NULL for a column that holds nothing to record */
    const char *header, *english;
    const char *cells[MOST_MODULES];
    bool mergeable;
} Column;

typedef struct {
    GRand *random;
    GStringChunk *text;
    json_t *words;
    const char *language;
    GridFile file;
    int number, modules;
    const char *serials[MOST_MODULES];
    const char *wanted[MOST_MODULES]; /* what a trace must then hold, as CHECK_JSON takes it */
    const char *place;                /* where in the trace */
    Column columns[MOST_COLUMNS];
    int width;
    GString *query, *help; /* `help` has the options that a user would add after a refusal */
    bool across;
} Case;

static bool chance(Case *c, int percent)
{
    return g_rand_int_range(c->random, 0, 100) < percent;
}

static int pick(Case *c, size_t count)
{
    return g_rand_int_range(c->random, 0, (int)count);
}

static G_GNUC_PRINTF(2, 3) const char *keep(Case *c, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *text = g_strdup_vprintf(format, values);
    va_end(values);
    return g_string_chunk_insert(c->text, text);
}

static const char *invent(Case *c)
{
    const char *letters = g_str_equal(c->language, "ko")        ? "가너도루미버소우자초"
                          : g_str_has_prefix(c->language, "zh") ? "山川田木石竹米羊耳舟"
                          : g_str_equal(c->language, "ja")      ? "アカサタナハマヤラワ"
                                                                : "bdgkqvxzéü";
    g_autoptr(GString) word = g_string_new(NULL);
    for (int i = 0; i < 6; i++)
        g_string_append_unichar(word, g_utf8_get_char(g_utf8_offset_to_pointer(letters, pick(c, 10))));
    return keep(c, "%s", word->str);
}

static void help(Case *c, const char *option, const char *value)
{
    g_string_append_printf(c->help, "&%s=", option);
    g_string_append_uri_escaped(c->help, value, NULL, FALSE);
}

static const char *known(Case *c, const char *meaning)
{
    json_t *list = json_object_get(c->words, meaning);
    return list ? json_string_value(json_array_get(list, (size_t)pick(c, json_array_size(list)))) : NULL;
}

static const char *word(Case *c, const char *meaning)
{
    const char *text = chance(c, 85) ? known(c, meaning) : NULL;
    if (!text)
        help(c, keep(c, "word.%s", meaning), text = invent(c));
    return text;
}

static Column *add_column(Case *c, const char *field, const char *english)
{
    Column *column = &c->columns[c->width++];
    const char *header = chance(c, 85) ? known(c, field ? field : "other") : NULL;
    *column = (Column){.field = field, .header = header ? header : invent(c), .english = english};
    return column;
}

/* A value that changes after `size` modules. */
static void add_groups(Case *c, const char *field, const char *prefix, int size)
{
    Column *column = add_column(c, field, field);
    column->mergeable = true;
    for (int i = 0; i < c->modules; i++)
        column->cells[i] = keep(c, "%s%dN%d", prefix, c->number, i / size);
}

static const char *spell_time(Case *c, int spelling, int minute)
{
    static const char *const forms[][2] = {
        {"2025-03-15 14:", ""},       {"15.03.2025 14:", ":00"},     {"3/15/2025 2:", " PM"},
        {"114/03/15 14:", ""},        {"2025031514", "00"},          {"15/03/2025 02:", ":00 p. m."},
        {"2025. 3. 15. 오후 2:", ""}, {"令和7年3月15日 14時", "分"}, {"15 marca 2025 r. 14:", ""}};
    return keep(c, "%s%02d%s", forms[spelling % G_N_ELEMENTS(forms)][0], minute,
                forms[spelling % G_N_ELEMENTS(forms)][1]);
}

static void plan_results(Case *c)
{
    const char *verdicts[] = {word(c, "pass"), word(c, "fail")};
    Column *result = add_column(c, "result", "Result");
    Column *time = add_column(c, "time", "Time");
    Column *defect = chance(c, 30) ? add_column(c, "defect", "Defect") : NULL;
    Column *measured = chance(c, 70) ? add_column(c, "white_luminance", "White luminance") : NULL;
    if (measured && chance(c, 90))
        measured->header = measured->english;
    result->mergeable = time->mergeable = true;
    int spelling = pick(c, 100);
    for (int i = 0; i < c->modules; i++) {
        bool failed = chance(c, 40);
        result->cells[i] = verdicts[failed];
        time->cells[i] = spell_time(c, spelling, i / 2);
        if (defect)
            defect->cells[i] = failed ? "mura" : known(c, "nothing");
        if (measured)
            measured->cells[i] = keep(c, "%d", 450 + i);
        c->wanted[i] = keep(c, "{'at': '2025-03-15T14:%02d:00+09:00', 'data': {'result': '%s'%s}}", i / 2,
                            failed ? "fail" : "pass",
                            measured ? keep(c, ", 'measurements': {'white_luminance': %d.0}", 450 + i) : "");
    }
    c->place = "events.-1";
    g_string_assign(c->query, "kind=results&step=assembly");
}

static void plan_packing(Case *c)
{
    add_groups(c, "box", "B", PER_BOX);
    add_groups(c, "pallet", "P", 2 * PER_BOX);
    for (int i = 0; i < c->modules; i++)
        c->wanted[i] =
            keep(c, "{'box': '%s', 'pallet': '%s'}", c->columns[1].cells[i], c->columns[2].cells[i]);
    c->across = chance(c, 40);
    g_string_assign(c->query, "kind=packing&box_capacity=2&pallet_capacity=2");
}

static void plan_components(Case *c)
{
    add_groups(c, "component_lot", "BL-", 2);
    Column *unit = chance(c, 50) ? add_column(c, "component_serial", "Part serial") : NULL;
    for (int i = 0; i < c->modules; i++) {
        if (unit)
            unit->cells[i] = keep(c, "U%dN%d", c->number, i);
        c->wanted[i] = keep(c, "[{'lot': '%s', 'serial': %s}]", c->columns[1].cells[i],
                            unit ? keep(c, "'%s'", unit->cells[i]) : "null");
    }
    c->place = "components";
    g_string_assign(c->query, "kind=components&part=backlight");
}

static void plan_serials(Case *c)
{
    add_groups(c, "lot", "WO-", 2);
    Column *made = add_column(c, "made_on", "Made on");
    made->mergeable = true;
    for (int i = 0; i < c->modules; i++) {
        made->cells[i] = i < 2 ? "2006-03-20" : "20.03.2026";
        c->wanted[i] =
            keep(c, "{'date': '%d-03-01', 'reference': '%s'}", i < 2 ? 2006 : 2026, c->columns[1].cells[i]);
    }
    c->place = "lot";
    g_string_assign(c->query, "kind=serials&product=LC320WUD-SBA1");
}

static void plan(Case *c)
{
    static void (*const plans[])(Case *) = {plan_results, plan_results, plan_packing, plan_components,
                                            plan_serials};
    void (*kind)(Case *) = plans[pick(c, G_N_ELEMENTS(plans))];
    c->modules = 2 * (1 + pick(c, MOST_MODULES / 2));
    json_t *lot = kind == plan_serials ? NULL
                                       : line_issue_on(kind == plan_packing ? "PLAIN" : "LC320WUD-SBA1",
                                                       c->modules, "2025-03-01");
    Column *serial = add_column(c, "serial", "Serial");
    for (int i = 0; i < c->modules; i++)
        serial->cells[i] = c->serials[i] =
            lot ? line_serial(lot, (size_t)i) : keep(c, "32063%07d%d", c->number, i);
    kind(c);
    Column *other = chance(c, 40) ? add_column(c, NULL, "Note") : NULL;
    bool running = chance(c, 50);
    for (int i = 0; other && i < c->modules; i++)
        other->cells[i] = running ? keep(c, "%d", i + 1) : invent(c);
    for (int i = c->width - 1; i > 0; i--) {
        Column *swapped = &c->columns[pick(c, (size_t)i + 1)];
        Column last = c->columns[i];
        c->columns[i] = *swapped;
        *swapped = last;
    }
}

static bool is_serial(const Column *column)
{
    return g_strcmp0(column->field, "serial") == 0;
}

static json_t *cell(const char *text)
{
    return text ? json_pack("{ss}", "text", text) : json_null();
}

static json_t *header_row(Case *c, bool english)
{
    json_t *row = json_array();
    for (const Column *column = c->columns; column < c->columns + c->width; column++) {
        const char *text = english ? column->english : column->header;
        char letter = (char)('A' + json_array_size(row));
        if (!english && is_serial(column))
            help(c, "column",
                 c->across ? keep(c, "%c:%c", letter, letter + 1) : keep(c, "%d", letter - 'A' + 1));
        else if (!english)
            help(c, column->field ? keep(c, "map.%s", column->field) : "ignore", keep(c, "%c", letter));
        bool wide = c->across && is_serial(column);
        bool merged = wide && c->file.format != GRID_CSV && c->number % 2;
        json_array_append_new(row, merged ? json_pack("{ss si}", "text", text, "columns", 2)
                                          : cell(wide ? keep(c, "%s 1", text) : text));
        if (wide)
            json_array_append_new(row, cell(merged ? NULL : keep(c, "%s 2", text)));
    }
    return row;
}

static void add_rows(Case *c, json_t *grid)
{
    json_t *above[MOST_COLUMNS] = {0};
    bool merging = c->file.format != GRID_CSV && chance(c, 60);
    for (int i = 0; i < c->modules; i += 1 + c->across) {
        json_t *row = json_array();
        for (int index = 0; index < c->width; index++) {
            const Column *column = &c->columns[index];
            if (merging && column->mergeable &&
                g_strcmp0(test_text_at(above[index], "text"), column->cells[i]) == 0) {
                json_int_t rows = MAX(json_integer_value(json_object_get(above[index], "rows")), 1);
                json_object_set_new(above[index], "rows", json_integer(rows + 1));
                json_array_append_new(row, json_null());
            } else {
                json_array_append_new(row, above[index] = cell(column->cells[i]));
            }
            if (c->across && is_serial(column))
                json_array_append_new(row, cell(column->cells[i + 1]));
        }
        json_array_append_new(grid, row);
    }
}

static json_t *draw(Case *c)
{
    json_t *grid = json_array();
    if (chance(c, 30)) {
        json_array_append_new(grid, json_pack("[o]", cell(keep(c, "%s %s", invent(c), invent(c)))));
        json_array_append_new(grid, json_array());
    }
    json_array_append_new(grid, header_row(c, false));
    if (!c->across && chance(c, 15))
        json_array_append_new(grid, header_row(c, true));
    add_rows(c, grid);
    if (chance(c, 25))
        json_array_append_new(grid,
                              json_pack("[oo]", cell(word(c, "total")), cell(keep(c, "%d", c->modules))));
    return grid;
}

static bool send_file(const char *bytes, gsize length, const char *query, const char *more, char **detail)
{
    g_autofree char *path = g_strconcat("/imports?", query, more, NULL);
    g_auto(Reply) reply =
        api_send(&(Request){.method = "POST", .path = path, .body = bytes, .body_size = length});
    CHECK(reply.status == 200 || reply.status == 409 || reply.status == 422, "%s", reply.body->str);
    g_free(*detail);
    *detail = g_strdup_printf("%s gives %s", path, reply.body->str);
    return reply.status == 200;
}

static bool is_recorded(const Case *c, int module)
{
    json_t *trace = api_ok("GET /trace/%s", c->serials[module]);
    if (g_strcmp0(c->place, "lot") != 0)
        return CHECK_JSON(c->place ? test_at(trace, c->place) : trace, "%s", c->wanted[module]);
    json_object_set(trace, "reference",
                    test_at(api_ok("GET /trace/%s", test_text_at(trace, "lot")), "reference"));
    return CHECK_JSON(trace, "%s", c->wanted[module]);
}

/* Gives whether the file was read without help. */
static bool play(Case *c)
{
    plan(c);
    json_auto_t *grid = draw(c);
    g_autofree char *shown = json_dumps(grid, JSON_COMPACT);
    g_autofree char *path = grid_save(grid, c->file);
    g_autofree char *bytes = NULL;
    g_autofree char *detail = NULL;
    gsize length = 0;
    CHECK(g_file_get_contents(path, &bytes, &length, NULL), "cannot read %s", path);
    if (c->file.format == GRID_CSV && c->file.encoding && !g_utf8_validate_len(bytes, length, NULL))
        help(c, "encoding", c->file.encoding);
    bool unaided = send_file(bytes, length, c->query->str, "", &detail);
    bool right = unaided || send_file(bytes, length, c->query->str, c->help->str, &detail);
    for (int i = 0; right && i < c->modules; i++)
        right = is_recorded(c, i);
    CHECK(right, "case %d, format %d in %s: %s\n%s", c->number, c->file.format, c->file.encoding, shown,
          detail);
    return unaided;
}

static guint setting(const char *name, guint usual)
{
    return g_getenv(name) ? (guint)g_ascii_strtoull(g_getenv(name), NULL, 10) : usual;
}

static void known_facts_come_back_or_the_file_is_refused(void)
{
    static const GridFormat formats[] = {GRID_CSV,  GRID_CSV, GRID_CSV, GRID_CSV,           GRID_XLSX,
                                         GRID_XLSX, GRID_XLS, GRID_ODS, GRID_SPREADSHEETML, GRID_HTML};
    api_ok("PUT /products/PLAIN {'serials': [{'scheme': 'lg-lot-mark', 'fields': {'size': '100'}}], 'route': "
           "[]}");
    g_auto(GStrv) languages = builtin_list("words", ".json");
    g_autoptr(GRand) random = g_rand_new_with_seed(setting("LOTMARK_TEST_SEED", 15));
    int cases = (int)setting("LOTMARK_CASES", USUAL_CASES);
    int unaided = 0;
    for (int number = 0; number < cases; number++) {
        g_autoptr(GStringChunk) text = g_string_chunk_new(1024);
        g_autoptr(GString) query = g_string_new(NULL);
        g_autoptr(GString) options = g_string_new(NULL);
        Case c = {.random = random, .text = text, .number = number, .query = query, .help = options};
        c.language = languages[pick(&c, g_strv_length(languages))];
        json_auto_t *language = builtin_json("words", c.language);
        const char *legacy = test_text_at(language, "encoding");
        c.words = json_object_get(language, "words");
        c.file.format = formats[pick(&c, G_N_ELEMENTS(formats))];
        c.file.encoding = (const char *[]){"UTF-8", "UTF-16", legacy, legacy}[pick(&c, 4)];
        c.file.separator = ",;\t"[pick(&c, 3)];
        unaided += play(&c);
    }
    printf("%d of %d files were read without options\n", unaided, cases);
    CHECK(unaided > cases / 4 && unaided < cases * 9 / 10, "%d of %d were read without options", unaided,
          cases);
}

const Test import_property_test[] = {
    SUITE(import_property),
    TEST(known_facts_come_back_or_the_file_is_refused),
    {0},
};
