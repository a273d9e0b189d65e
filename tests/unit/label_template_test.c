/* Template files: what they draw, and how they are refused. */
#include "printers/renderer.h"
#include "schemas/builtin.h"
#include "server/plant/labels/data.h"
#include "server/plant/labels/templates.h"
#include "tests/support/labels.h"

#define AREA "'x': 2, 'y': 2, 'width': 40, 'height': 10"
#define TEXT "{'type': 'text', " AREA ", "
#define BARCODE "{'type': 'barcode', " AREA ", 'symbology': "

/* 8 x 4 pixels: the top left quarter is black, and the rest transparent. */
#define LOGO                                                                                                 \
    "iVBORw0KGgoAAAANSUhEUgAAAAgAAAAECAYAAACzzX7wAAAAFklEQVQI12NkYGD4z4AKGJE5TAw0BwCBvgEERLJKFAAAAABJRU5Erk" \
    "Jggg=="

static json_t *template_of(const char *elements)
{
    return test_json("{'width': 60, 'height': 30, 'elements': [%s]}", elements);
}

static Bitmap *dots_of(const char *elements, const char *data)
{
    json_auto_t *template = template_of(elements);
    return label_load(label_write(template, data, "png", "{}"), NULL);
}

static DotBox ink_of(const char *elements, const char *data)
{
    g_autoptr(Bitmap) bitmap = dots_of(elements, data);
    return bitmap_ink(bitmap);
}

static const char *text_of(const char *elements, const char *data)
{
    json_auto_t *template = template_of(elements);
    return label_text(label_write(template, data, "pdf", "{}"));
}

static void check_refused(json_t *template, const char *message)
{
    g_autoptr(GError) error = NULL;
    CHECK_CONTAINS(label_template_check(template, &error) ? "it was accepted" : error->message, message);
    json_decref(template);
}

static void faulty_files_are_refused_with_the_cause(void)
{
    static const char *const files[][2] = {
        {"[]", "must be a JSON object"},
        {"{'width': 60, 'elements': []}", "\"height\" is missing"},
        {"{'width': 301, 'height': 30, 'elements': []}", "\"width\" must be a number from 10 to 300"},
        {"{'width': 60, 'height': 30, 'elements': []}", "would be blank"},
        {"{'format': 2, 'width': 60, 'height': 30, 'elements': []}", "\"format\" must be 1"},
        {"{'width': 60, 'height': 30, 'elements': [], 'colour': 1}", "\"colour\" is not known here"},
    };
    static const char *const elements[][2] = {
        {"7", "element 1 must be an object"},
        {"{'type': 'circle', " AREA "}", "one of text, list, barcode, line, frame, image"},
        {TEXT "'text': 'A', 'bolt': true}", "element 1 (text at 2, 2 mm): \"bolt\" is not known"},
        {TEXT "'text': 'A', 'font': 'No Such Face'}", "\"No Such Face\" is not installed"},
        {TEXT "'text': 'A', 'rotation': 45}", "0, 90, 180 or 270"},
        {"{'type': 'handling', " AREA ", 'marks': 'fragile, no-hooks'}", "\"no-hooks\" is no handling mark"},
        {"{'type': 'handling', " AREA ", 'marks': 'temperature 5'}", "temperature MIN MAX"},
        {"{'type': 'handling', " AREA ", 'marks': 'fragile,,keep-dry'}", "\"\" is no handling mark"},
        {TEXT "'text': 'A', 'size': 6, 'min_size': 7}", "\"min_size\" is more than"},
        {TEXT "'text': 'é{serial'}", "the { at character 2 opens no {name}"},
        {TEXT "'text': '{serail}'}", "{serail} has no value on this label; it has model,"},
        {TEXT "'text': 'A\\udbbf\\udffd'}", "no installed font has the character U+FFFFD"},
        {"{'type': 'line', 'x': 50, 'y': 2, 'width': 11, 'height': 1}",
         "reaches 61, 3 mm, but the label is 60 x 30"},
        {"{'type': 'image', " AREA ", 'png': 'R0lGODlh'}", "not a PNG file"},
        {"{'type': 'image', " AREA ", 'png': ''}", "not a PNG file"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++)
        check_refused(test_json("%s", files[i][0]), files[i][1]);
    for (size_t i = 0; i < G_N_ELEMENTS(elements); i++)
        check_refused(template_of(elements[i][0]), elements[i][1]);
}

static void data_that_does_not_fit_is_refused_with_the_size_needed(void)
{
    static const char *const cases[][2] = {
        /* Start, 20 letters and the check are 11 modules each, the stop 13, the quiet zones 20: 275 in all.
         */
        {BARCODE "'code128', 'data': 'ABCDEFGHIJKLMNOPQRST'}",
         "Code 128 needs 68.8 x 3.0 mm with its quiet zones"},
        /* Version 1 has 21 modules, and 4 on each side. */
        {BARCODE "'qr', 'data': 'A', 'min_module': 0.5}", "QR Code needs 14.5 x 14.5 mm"},
        {BARCODE "'code39', 'data': 'Ab'}", "Code 39 cannot hold \"b\" (U+0062), character 2"},
        {BARCODE "'code128', 'data': 'Aé'}", "Code 128 cannot hold \"é\""},
        {BARCODE "'code128', 'data': '{none|}'}", "cannot hold empty data"},
        {BARCODE "'gs1-128', 'data': '(00)106141411234567890'}", "checksum"},
        {BARCODE "'gs1-128', 'data': '(10){none|A(21)B}'}", "{none} holds \"(\""},
        {BARCODE "'gs1-128', 'data': '(91)12345678901234567890123456789012345678901234567'}",
         "49 characters"},
        /* 48 characters, and a separator after each of the first two fields. */
        {BARCODE "'gs1-128', 'data': '(10)ABCDEFGHIJKLMN(21)ABCDEFGHIJKLMN(91)ABCDEFGHIJKLMN'}",
         "50 characters with its separators; the most is 48, so use gs1-datamatrix"},
        {BARCODE "'gs1-128', 'data': '(91)ABCDEFGHIJKLMNOPQRSTUVWXYZ', 'min_module': 0.5}",
         "the most is 165 mm; use gs1-datamatrix"},
        {BARCODE "'datamatrix', 'data': '(01)09520123456788(21){serial}'}", "must be gs1-datamatrix"},
        {BARCODE "'qr', 'data': '(10){lot}'}", "must be gs1-qr"},
        {BARCODE "'gs1-datamatrix', 'data': '(01)09520123456789'}", "checksum"},
        {BARCODE "'gs1-qr', 'data': '(10)5%'}", "use gs1-datamatrix"},
        {BARCODE "'code128', 'data': 'A', 'rotation': 90}", "but has 10 x 40 mm"},
        {TEXT "'text': 'WWWWWWWWWWWWWWWWWWWW', 'min_size': 8}",
         "at its smallest size, 8.2 pt, but has 40.0 x 10.0 mm"},
        {BARCODE "'code128', 'data': 'A'}, {'type': 'line', 'x': 41, 'y': 0, 'width': 1, 'height': 5}",
         "element 2 (line) overlaps it"},
        {BARCODE "'code128', 'data': 'A'}, {'type': 'frame', " AREA "}", "element 2 (frame) overlaps it"},
        {TEXT "'text': 'WWWWWWWWWWWWWWWWWWWW', 'min_size': 8, 'if': 'partial'}", "needs"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        check_refused(template_of(cases[i][0]), cases[i][1]);
}

static void quiet_zones_lie_within_the_area(void)
{
    /* "A" is 46 modules. 66 with the quiet zones leave 4 dots a module in 320 dots. */
    DotBox bars = ink_of(BARCODE "'code128', 'data': 'A', 'align': 'left'}", NULL);
    CHECK(bars.x == 16 + 40 && bars.width == 46 * 4 && bars.height == 80, "%d wide at %d", bars.width,
          bars.x);
    DotBox qr = ink_of(BARCODE "'qr', 'data': 'A', 'align': 'right', 'valign': 'top'}", NULL);
    CHECK(qr.x + qr.width == 336 - 8 && qr.y == 16 + 8 && qr.width == 42, "%d wide at %d, %d", qr.width, qr.x,
          qr.y);
}

/* From the sections on storage and packing of each datasheet. */
static void boxes_have_the_marks_of_their_datasheets(void)
{
    static const char *const cases[][2] = {
        {"CLAA320WA01", "['this-way-up', 'keep-dry', 'stack-limit 3', 'temperature 0 40']"},
        {"LC320WUD-SBA1", "['temperature 5 35']"},
        {"LM220WE4-SLA1", "['temperature 5 35']"},
        {"LM240WU2-SLA1", "['temperature 5 35']"},
        {"M220Z1-L01", "['temperature -20 60']"},
    };
    json_auto_t *template = builtin_json("labels", "box");
    g_autoptr(Renderer) renderer = renderer_new(template, 203, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        json_auto_t *product = builtin_json("products", cases[i][0]);
        json_auto_t *box = test_json("{'product': '%s', 'id': 'BX1', 'kind': 'box', 'capacity': 1, "
                                     "'quantity': 1, 'lots': ['LT1'], 'serials': ['S']}",
                                     cases[i][0]);
        json_auto_t *data = label_data_container(product, box);
        CHECK_JSON(data, "{'handling': %s}", cases[i][1]);
        g_autoptr(GError) error = NULL;
        CHECK(renderer_draw(renderer, data, &error), "%s does not fit", cases[i][0]);
        json_object_set_new(box, "kind", json_string("pallet"));
        json_auto_t *pallet = label_data_container(product, box);
        CHECK_INT(json_array_size(test_at(pallet, "handling")), i == 0 ? 3 : 1);
    }
}

static void a_gs1_128_is_at_most_165_mm_long(void)
{
    json_auto_t *template = test_json(
        "{'width': 300, 'height': 20, 'elements': [{'type': 'barcode', 'symbology': 'gs1-128',"
        " 'data': '(91)ABCDEFGHIJKLMNOP', 'module': 1, 'x': 0, 'y': 0, 'width': 300, 'height': 20}]}");
    g_autoptr(Bitmap) bitmap = label_load(label_write(template, NULL, "png", "{}"), NULL);
    CHECK(bitmap_ink(bitmap).width <= 165 * 8, "it is %d dots long", bitmap_ink(bitmap).width);
}

static void a_turned_element_equals_the_turned_label(void)
{
    static const char *const elements[] = {"'type': 'text', 'text': 'Lot {lot} 구미', 'wrap': true",
                                           "'type': 'handling', 'marks': 'temperature -20 60'",
                                           "'type': 'image', 'png': '" LOGO "'"};
    for (size_t i = 0; i < G_N_ELEMENTS(elements); i++)
        for (int rotation = 90; rotation < 360; rotation += 90) {
            int width = rotation == 180 ? 30 : 20, height = 50 - width;
            json_auto_t *upright = test_json(
                "{'width': 30, 'height': 20, 'elements': [{%s, 'x': 0, 'y': 0, 'width': 30, 'height': 20}]}",
                elements[i]);
            json_auto_t *turned = test_json("{'width': %d, 'height': %d, 'elements': [{%s, 'x': 0, 'y': 0, "
                                            "'width': %d, 'height': %d, 'rotation': %d}]}",
                                            width, height, elements[i], width, height, rotation);
            g_autoptr(Bitmap) wanted =
                label_load(label_write(upright, NULL, "png", "{'rotation': %d}", rotation), NULL);
            g_autoptr(Bitmap) drawn = label_load(label_write(turned, NULL, "png", "{}"), NULL);
            CHECK(label_same(drawn, wanted), "%s differs at %d degrees", elements[i], rotation);
        }
}

static void text_never_leaves_its_area(void)
{
    static const char *const texts[] = {"Ẫ Ỗ jÅ", "한국어 中文 日本語 한국어 中文 日本語", "שלום עולם",
                                        "f j Q_", "A long line of text that has to shrink a lot"};
    static const char *const styles[] = {"'align': 'left'", "'align': 'right', 'valign': 'bottom'",
                                         "'wrap': true, 'align': 'center', 'valign': 'middle'"};
    for (size_t i = 0; i < G_N_ELEMENTS(texts) * G_N_ELEMENTS(styles); i++) {
        g_autofree char *element = g_strdup_printf(TEXT "'size': 40, 'font': 'serif', 'text': '%s', %s}",
                                                   texts[i / 3], styles[i % 3]);
        DotBox ink = ink_of(element, NULL);
        CHECK(ink.width > 100 && ink.x >= 16 && ink.y >= 16 && ink.x + ink.width <= 336 &&
                  ink.y + ink.height <= 96,
              "%s covers %d x %d from %d, %d", element, ink.width, ink.height, ink.x, ink.y);
    }
}

static void text_wraps_or_is_cut_when_told_to(void)
{
    CHECK_TEXT(text_of(TEXT "'wrap': true, 'text': 'Handle with care and keep this side up'}", NULL),
               "Handle with care and keep\nthis side up\n\f");
    const char *cut = text_of(
        TEXT "'ellipsis': true, 'min_size': 9, 'text': 'Handle with care and keep this side up'}", NULL);
    CHECK(g_str_has_prefix(cut, "Handle with care") && g_str_has_suffix(cut, "…\n\f"), "it reads %s", cut);
}

static void placeholders_and_conditions(void)
{
    CHECK_TEXT(text_of(TEXT "'text': '{{{field.size}}} {n} {w} {none|n/a} {marks}'}",
                       "{'n': 0, 'w': 0.1, 'marks': ['A', 'B']}"),
               "{320} 0 0.1 n/a A, B\n\f");
    const char *either =
        TEXT "'text': 'Rev. {revision}', 'if': 'revision'}, " TEXT "'text': 'None', 'unless': 'revision'}";
    CHECK_TEXT(text_of(either, "{'revision': 'B1'}"), "Rev. B1\n\f");
    CHECK_TEXT(text_of(either, "{'revision': ''}"), "None\n\f");
}

static void a_logo_keeps_its_shape_and_its_transparency(void)
{
    DotBox ink = ink_of(
        "{'type': 'image', " AREA ", 'align': 'right', 'png': 'data:image/png;base64," LOGO "'}", NULL);
    CHECK(ink.x == 176 && ink.y == 16 && ink.width == 80 && ink.height == 40, "%d x %d at %d, %d", ink.width,
          ink.height, ink.x, ink.y);
}

static void a_label_does_not_depend_on_the_one_before(void)
{
    json_auto_t *template = builtin_json("labels", "module");
    json_auto_t *data = label_template_sample(template);
    json_auto_t *other = test_json("{'model': 'OTHER', 'serial': '1'}");
    json_auto_t *bad = test_json("{'model': 'LC320WUD-SBA1', 'serial': 'é'}");
    g_autoptr(Renderer) renderer = renderer_new(template, 203, NULL);
    g_autoptr(Bitmap) first = drawing_to_bitmap(renderer_draw(renderer, data, NULL));
    g_autoptr(Bitmap) second = drawing_to_bitmap(renderer_draw(renderer, other, NULL));
    CHECK(!renderer_draw(renderer, bad, NULL) && !renderer_draw(renderer, bad, NULL),
          "a bad serial was drawn");
    g_autoptr(Bitmap) again = drawing_to_bitmap(renderer_draw(renderer, data, NULL));
    CHECK(label_same(first, again), "the same data gave another label");
    CHECK_TEXT(label_read(second), "CODE-128:1|QR-Code:1");
}

static const char *box_text(int count)
{
    g_autoptr(GString) data = g_string_new("{'serials': [");
    for (int i = 1; i <= count; i++)
        g_string_append_printf(data, "'32093%08d'%s", i, i < count ? "," : "]}");
    json_auto_t *template = builtin_json("labels", "box");
    return label_text(label_write(template, data->str, "pdf", "{}"));
}

static void a_big_box_says_how_many_serials_are_left_out(void)
{
    const char *text = box_text(36);
    CHECK(strstr(text, "3209300000036") && !strstr(text, "more"), "36 serials are not all listed: %s", text);
    text = box_text(10000);
    int listed = 0;
    for (const char *at = text; (at = strstr(at, "32093")); at++)
        listed++;
    g_autofree char *rest = g_strdup_printf("+%d more", 10000 - listed);
    CHECK(listed >= 35, "only %d are listed", listed);
    CHECK_CONTAINS(text, rest);
}

static void the_shipped_labels_take_long_values_and_missing_ones(void)
{
    g_autofree char *id = g_strnfill(64, 'W');
    g_autofree char *description = g_strnfill(200, 'W');
    g_autofree char *long_values = g_strdup_printf(
        "{'model': '%s', 'description': '%s', 'maker': 'Example Display Technology (Guangzhou) Company "
        "Limited',"
        " 'origin': 'United States of America', 'revision': 'A0-2009/03', 'marks': ['RoHS Verified', 'CE', "
        "'UL',"
        " 'Halogen free'], 'partial': true, 'quantity': 9999, 'capacity': 10000, 'box_count': 9999,"
        " 'handling': ['this-way-up', 'keep-dry', 'fragile', 'stack-limit 100', 'temperature -40 85']}",
        id, description);
    const char *const datas[] = {
        long_values, "{'maker': null, 'origin': null, 'revision': null, 'marks': null,"
                     " 'description': null, 'date': null, 'net_weight': null, 'lots': [], 'handling': []}"};
    for (const ShippedLabel *label = shipped_labels; label->template; label++)
        for (int i = 0; i < 4 && !label->data; i++) {
            json_auto_t *template = builtin_json("labels", label->template);
            const char *png = label_write(template, datas[i % 2], "png", "{'dpi': %d}", i < 2 ? 203 : 300);
            CHECK_TEXT(label_read_file(png, 0), label->codes);
        }
}

static void a_shipped_label_never_cuts_its_origin(void)
{
    json_t *template = builtin_json("labels", "module");
    json_object_set_new(template, "sample",
                        test_json("{'origin': 'the United Kingdom of Great Britain and Northern Ireland'}"));
    check_refused(template, "but has 21.0 x 4.4 mm");
}

static void dates_are_as_exact_as_the_marks(void)
{
    static const char *const cases[][2] = {
        {"{'year': 2009, 'month': 3}", "2009-03"},
        {"{'year': 2006, 'month': 1, 'day': 18}", "2006-01-18"},
        {"{'year': 2020, 'week': 53}", "2020-W53"},
        {"{'year': 2020, 'day_of_year': 60}", "2020-02-29"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        json_auto_t *module = test_json("{'product': 'P', 'serials': ['1'], 'fields': [%s]}", cases[i][0]);
        json_auto_t *data = label_data_module(NULL, module);
        CHECK_TEXT(test_text_at(data, "date"), cases[i][1]);
    }
}

const Test label_template_test[] = {
    SUITE(label_template),
    TEST(faulty_files_are_refused_with_the_cause),
    TEST(data_that_does_not_fit_is_refused_with_the_size_needed),
    TEST(quiet_zones_lie_within_the_area),
    TEST(boxes_have_the_marks_of_their_datasheets),
    TEST(a_gs1_128_is_at_most_165_mm_long),
    TEST(a_turned_element_equals_the_turned_label),
    TEST(text_never_leaves_its_area),
    TEST(text_wraps_or_is_cut_when_told_to),
    TEST(placeholders_and_conditions),
    TEST(a_logo_keeps_its_shape_and_its_transparency),
    TEST(a_label_does_not_depend_on_the_one_before),
    TEST(a_big_box_says_how_many_serials_are_left_out),
    TEST(the_shipped_labels_take_long_values_and_missing_ones),
    TEST(a_shipped_label_never_cuts_its_origin),
    TEST(dates_are_as_exact_as_the_marks),
    {0},
};
