/* PNG, PDF and SVG, drawn and read by other programs. */
#include "schemas/builtin.h"
#include "server/plant/labels/templates.h"
#include "tests/support/labels.h"

static const int resolutions[] = {203, 300, 600};
static const char *const formats[] = {"png", "pdf", "svg"};

static void every_shipped_template_is_tested_and_fits(void)
{
    g_auto(GStrv) ids = builtin_list("labels", ".json");
    CHECK(g_strv_length(ids) > 0, "there are no templates");
    for (char **id = ids; *id; id++) {
        const ShippedLabel *label = shipped_labels;
        while (label->template && !g_str_equal(label->template, *id))
            label++;
        CHECK(label->template, "%s is missing from shipped_labels", *id);
        g_autoptr(GError) error = NULL;
        json_auto_t *template = builtin_json("labels", *id);
        label_template_check(template, &error);
        CHECK(!error, "%s: %s", *id, error ? error->message : "");
    }
}

static void zbar_reads_every_shipped_label(void)
{
    for (const ShippedLabel *label = shipped_labels; label->template; label++)
        for (size_t r = 0; r < G_N_ELEMENTS(resolutions); r++)
            for (size_t f = 0; f < G_N_ELEMENTS(formats); f++) {
                int dpi = resolutions[r];
                const char *found = label_read_file(label_write_shipped(label, formats[f], dpi), dpi);
                CHECK(g_str_equal(found, label->codes), "%s as %s at %d dpi reads \"%s\"", label->template,
                      formats[f], dpi, found);
            }
}

static json_t *symbols_only(void)
{
    return test_json("{'width': 78.3, 'height': 37.1, 'elements': ["
                     "{'type': 'frame', 'x': 0.3, 'y': 0.3, 'width': 77, 'height': 36, 'thickness': 0.13},"
                     "{'type': 'barcode', 'symbology': 'code128', 'data': '{serial}', 'x': 1.1, 'y': 2.2,"
                     " 'width': 55.5, 'height': 9.9},"
                     "{'type': 'barcode', 'symbology': 'datamatrix', 'data': 'FIXED', 'x': 3, 'y': 15,"
                     " 'width': 11, 'height': 11},"
                     "{'type': 'barcode', 'symbology': 'qr', 'data': '{serial}', 'x': 57.3, 'y': 17.7,"
                     " 'width': 15, 'height': 15}]}");
}

static void check_on_the_grid(json_t *template, const char *settings, int dpi)
{
    g_autoptr(Bitmap) wanted = label_load(label_write(template, NULL, "png", "%s", settings), NULL);
    for (size_t f = 1; f < G_N_ELEMENTS(formats); f++) {
        int greys = 0;
        g_autoptr(Bitmap) drawn =
            label_load(label_rasterize(label_write(template, NULL, formats[f], "%s", settings), dpi), &greys);
        CHECK(greys == 0 && label_same(drawn, wanted), "%s with %s differs from the PNG; %d dots are grey",
              formats[f], settings, greys);
    }
}

static void bars_stay_on_the_dot_grid_through_pdf_and_svg(void)
{
    json_auto_t *template = symbols_only();
    check_on_the_grid(template, "{'dpi': 203}", 203);
    check_on_the_grid(template, "{'dpi': 300}", 300);
    check_on_the_grid(template, "{'dpi': 600}", 600);
}

static void rotation_and_offset_agree_in_every_format(void)
{
    json_auto_t *template = symbols_only();
    check_on_the_grid(template, "{'rotation': 90, 'offset_x_mm': 0.25, 'offset_y_mm': -0.125}", 203);
    check_on_the_grid(template, "{'rotation': 180}", 203);
    check_on_the_grid(template, "{'rotation': 270}", 203);
}

static int count_black(const Bitmap *a, const Bitmap *b)
{
    int count = 0;
    for (int y = 0; y < a->height; y++)
        for (int x = 0; x < a->width; x++)
            count += bitmap_get(a, x, y) && bitmap_get(b, x, y);
    return count;
}

static void text_stands_in_the_same_place_in_every_format(void)
{
    json_auto_t *template =
        test_json("{'width': 80, 'height': 30, 'elements': ["
                  "{'type': 'text', 'x': 2, 'y': 2, 'width': 76, 'height': 12, 'size': 24, 'bold': true,"
                  " 'text': '{model} 구미'},"
                  "{'type': 'text', 'x': 2, 'y': 16, 'width': 13, 'height': 9, 'size': 20, 'bold': true,"
                  " 'text': 'HB', 'invert': true},"
                  "{'type': 'text', 'x': 20, 'y': 15, 'width': 12, 'height': 14, 'size': 24, 'bold': true, "
                  "'text': 'LF', 'rotation': 90},"
                  "{'type': 'text', 'x': 35, 'y': 15, 'width': 14, 'height': 12, 'size': 24, 'bold': true, "
                  "'text': 'LF', 'rotation': 180},"
                  "{'type': 'text', 'x': 55, 'y': 15, 'width': 12, 'height': 14, 'size': 24, 'bold': true, "
                  "'text': 'LF', 'rotation': 270}]}");
    g_autoptr(Bitmap) dots = label_load(label_write(template, NULL, "png", "{'dpi': 600}"), NULL);
    for (size_t f = 1; f < G_N_ELEMENTS(formats); f++) {
        g_autoptr(Bitmap) curves =
            label_load(label_rasterize(label_write(template, NULL, formats[f], "{'dpi': 600}"), 600), NULL);
        int both = count_black(dots, curves),
            most = MAX(count_black(dots, dots), count_black(curves, curves));
        CHECK(both > most * 0.9, "%s shares only %d of %d black dots with the PNG", formats[f], both, most);
    }
}

/* The last of 2 x 7 labels of 99.1 x 38.1 mm has its middle at 155.8, 262.8 mm. */
static void a_label_stands_in_its_place_on_a_die_cut_sheet(void)
{
    json_auto_t *template = test_json("{'width': 40, 'height': 20, 'elements': [{'type': 'frame', 'x': 0, "
                                      "'y': 0, 'width': 40, 'height': 20}]}");
    const char *sheet =
        label_write(template, NULL, "pdf",
                    "{'sheet': 'a4', 'first_position': 14, 'stock': {'width_mm': 99.1, 'height_mm': 38.1,"
                    " 'left_mm': 4.65, 'top_mm': 15.15, 'pitch_x_mm': 101.6, 'pitch_y_mm': 38.1}}");
    g_autoptr(Bitmap) page = label_load(label_rasterize(sheet, 127), NULL);
    DotBox ink = bitmap_ink(page);
    double x = (ink.x + ink.width / 2.0) / 5, y = (ink.y + ink.height / 2.0) / 5;
    CHECK(ABS(x - 155.8) < 0.25 && ABS(y - 262.8) < 0.25, "its middle is at %.1f, %.1f mm", x, y);
}

static void a_pdf_gives_back_its_text_as_typed(void)
{
    json_auto_t *template = builtin_json("labels", "module");
    const char *text = label_text(label_write(
        template,
        "{'maker': '엘지디스플레이 奇美電子', 'description': '^XZ ~JR (a) \\\\ <b> \\u0022é\\u0022 & {lot}'}",
        "pdf", "{}"));
    CHECK_CONTAINS(text, "엘지디스플레이 奇美電子");
    CHECK_CONTAINS(text, "^XZ ~JR (a) \\ <b> \"é\" & {lot}");
    CHECK_CONTAINS(text, "3209A00000042");
}

static void a_pdf_may_have_more_glyphs_than_one_font_holds(void)
{
    g_autoptr(GString) syllables = g_string_new(NULL);
    for (gunichar i = 0; i < 600; i++)
        g_string_append_unichar(syllables, 0xAC00 + i);
    json_auto_t *template =
        test_json("{'width': 100, 'height': 100, 'elements': [{'type': 'text', 'x': 2, 'y': 2,"
                  " 'width': 96, 'height': 96, 'wrap': true, 'text': '%s'}]}",
                  syllables->str);
    g_autoptr(GString) text = g_string_new(label_text(label_write(template, NULL, "pdf", "{}")));
    g_string_replace(text, "\n", "", 0);
    CHECK_CONTAINS(text->str, syllables->str);
}

const Test label_pictures_test[] = {
    SUITE(label_pictures),
    TEST(every_shipped_template_is_tested_and_fits),
    TEST(zbar_reads_every_shipped_label),
    TEST(bars_stay_on_the_dot_grid_through_pdf_and_svg),
    TEST(rotation_and_offset_agree_in_every_format),
    TEST(text_stands_in_the_same_place_in_every_format),
    TEST(a_label_stands_in_its_place_on_a_die_cut_sheet),
    TEST(a_pdf_gives_back_its_text_as_typed),
    TEST(a_pdf_may_have_more_glyphs_than_one_font_holds),
    {0},
};
