/* ZPL, TSPL and EPL2. */
#include "printers/renderer.h"
#include "schemas/builtin.h"
#include "tests/support/labels.h"

#define ENVELOPE "[)>\03606\0353SBX00000001\0351PLC320WUD-SBA1\035Q6\0351TLT00000001\036\004"

static GString *contents_of(const char *path)
{
    g_autofree char *bytes = NULL;
    size_t size = 0;
    if (!g_file_get_contents(path, &bytes, &size, NULL))
        g_error("cannot read %s", path);
    return g_string_new_len(bytes, (gssize)size);
}

static void add_job(json_t *jobs, const char *zpl, const char *png, int dpi)
{
    json_array_append_new(jobs,
                          json_pack("{ss ss si}", "zpl", zpl, "png", png, "dots_per_mm", (dpi + 12) / 25));
}

/* Checks that each job is one label that equals its PNG, and gives the judge's findings. */
static json_t *judge(json_t *jobs)
{
    g_autofree char *input = json_dumps(jobs, 0);
    g_auto(TestRun) run = test_run(input, "node tests/judges/zpl.js");
    CHECK(run.status == 0, "the judge failed: %s", run.err);
    json_t *results = json_loads(run.out, 0, NULL);
    CHECK_INT(json_array_size(results), json_array_size(jobs));
    for (size_t i = 0; i < json_array_size(results); i++)
        CHECK_JSON(json_array_get(results, i), "{'labels': 1, 'differing': 0}");
    return results;
}

/* `symbology` is an AIM identifier (ISO/IEC 15424). */
static void check_found(json_t *result, const char *symbology, const char *text)
{
    json_auto_t *wanted = json_pack("{ss ss}", "symbology", symbology, "text", text);
    json_t *codes = json_object_get(result, "codes");
    bool found = false;
    for (size_t i = 0; i < json_array_size(codes); i++)
        found |= json_equal(json_array_get(codes, i), wanted);
    g_autofree char *shown = json_dumps(codes, 0);
    CHECK(found, "%s%s is not among %s", symbology, text, shown);
}

static void check_shipped_codes(json_t *result, const ShippedLabel *label)
{
    g_auto(GStrv) codes = g_strsplit(label->codes, "|", -1);
    for (char **code = codes; *code; code++)
        check_found(result, **code == 'Q' ? "]Q1" : **code == 'G' ? "]C1" : "]C0", strchr(*code, ':') + 1);
    if (g_str_equal(label->template, "box"))
        check_found(result, "]d1", ENVELOPE);
}

static void zpl_equals_the_png_and_zxing_reads_it(void)
{
    static const int resolutions[] = {203, 300};
    json_auto_t *jobs = json_array();
    for (const ShippedLabel *label = shipped_labels; label->template; label++)
        for (int r = 0; r < 2; r++)
            add_job(jobs, label_write_shipped(label, "zpl", resolutions[r]),
                    label_write_shipped(label, "png", resolutions[r]), resolutions[r]);
    json_auto_t *results = judge(jobs);
    for (size_t i = 0; i < json_array_size(results); i++)
        check_shipped_codes(json_array_get(results, i), &shipped_labels[i / 2]);
}

static int count_of(const char *text, const char *part)
{
    int count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static void hex_rotation_and_any_text_draw_the_same(void)
{
    static const char data[] = "{'maker': '^XZ~JR \\u0022é\\u0022 & 엘지 奇美'}";
    json_auto_t *jobs = json_array();
    json_auto_t *pallet = builtin_json("labels", "pallet");
    json_auto_t *symbols = test_json(
        "{'width': 80, 'height': 40, 'elements': ["
        "{'type': 'barcode', 'symbology': 'code39', 'data': 'A-1 $', 'x': 1, 'y': 1, 'width': 78, 'height': "
        "9},"
        "{'type': 'barcode', 'symbology': 'qr', 'data': '{maker}', 'x': 1, 'y': 12, 'width': 27, 'height': "
        "27},"
        "{'type': 'barcode', 'symbology': 'datamatrix', 'data': '{maker}', 'x': 45, 'y': 12, 'width': 25,"
        " 'height': 25}]}");
    const char *zpl = label_write(pallet, data, "zpl", "{'encoding': 'hex', 'rotation': 90}");
    add_job(jobs, zpl, label_write(pallet, data, "png", "{'rotation': 90}"), 203);
    add_job(jobs, label_write(symbols, data, "zpl", "{}"), label_write(symbols, data, "png", "{}"), 203);
    json_auto_t *results = judge(jobs);
    check_found(json_array_get(results, 1), "]A0", "A-1 $");
    check_found(json_array_get(results, 1), "]Q1", "^XZ~JR \"é\" & 엘지 奇美");
    check_found(json_array_get(results, 1), "]d1", "^XZ~JR \"é\" & 엘지 奇美");

    g_autoptr(GString) text = contents_of(zpl);
    CHECK_INT(count_of(text->str, "^XZ"), 1);
    CHECK_INT(count_of(text->str, "~"), 0);
    CHECK_INT(count_of(text->str, ":Z64:"), 0);
}

static void hex_is_compressed_and_draws_the_same(void)
{
    json_auto_t *jobs = json_array();
    json_auto_t *module = builtin_json("labels", "module");
    /* Its rows have runs of more than 400 digits, black and white. */
    json_auto_t *wide = test_json("{'width': 260, 'height': 10, 'elements': ["
                                  "{'type': 'line', 'x': 0, 'y': 1, 'width': 260, 'height': 1},"
                                  "{'type': 'line', 'x': 0, 'y': 3, 'width': 200.5, 'height': 1},"
                                  "{'type': 'line', 'x': 210.5, 'y': 5, 'width': 10, 'height': 1}]}");
    const char *hex = label_write(module, NULL, "zpl", "{'encoding': 'hex'}");
    const char *plain = label_write(module, NULL, "zpl", "{'encoding': 'plain-hex'}");
    add_job(jobs, hex, label_write(module, NULL, "png", "{}"), 203);
    add_job(jobs, plain, label_write(module, NULL, "png", "{}"), 203);
    add_job(jobs, label_write(wide, NULL, "zpl", "{'encoding': 'hex'}"), label_write(wide, NULL, "png", "{}"),
            203);
    json_decref(judge(jobs));
    g_autoptr(GString) short_text = contents_of(hex);
    g_autoptr(GString) long_text = contents_of(plain);
    CHECK(short_text->len * 4 < long_text->len, "%zu bytes in place of %zu", short_text->len, long_text->len);
}

/* The same words and symbols, turned each way. */
static json_t *turned_template(int rotation)
{
    int long_side = 60, short_side = 12;
    bool upright = rotation % 180 == 0;
    json_t *template =
        test_json("{'width': 110, 'height': 110, 'elements': ["
                  "{'type': 'barcode', 'symbology': 'gs1-datamatrix', 'data': "
                  "'(01)09520123456788(10){lot}(21){serial}', 'x': 70, 'y': 70, 'width': 20, 'height': 30},"
                  "{'type': 'barcode', 'symbology': 'gs1-qr', 'data': "
                  "'(01)09520123456788(21){serial}(10){lot}', 'x': 2, 'y': 70, 'width': 30, 'height': 35},"
                  "{'type': 'handling', 'marks': 'this-way-up, stack-limit 3', 'x': 36, 'y': 70, 'width': "
                  "30, 'height': 30}]}");
    json_t *elements = json_object_get(template, "elements"), *element;
    json_array_append_new(elements,
                          test_json("{'type': 'barcode', 'symbology': 'code128', 'data': '{serial}', 'x': 2, "
                                    "'y': 2, 'width': %d, 'height': %d}",
                                    upright ? long_side : short_side, upright ? short_side : long_side));
    json_array_append_new(
        elements,
        test_json(
            "{'type': 'text', 'text': 'Lot {lot}', 'size': 20, 'x': %d, 'y': %d, 'width': %d, 'height': %d}",
            upright ? 2 : 20, upright ? 20 : 2, upright ? long_side : short_side,
            upright ? short_side : long_side));
    size_t index;
    json_array_foreach(elements, index, element)
        json_object_set_new(element, "rotation", json_integer(rotation));
    return template;
}

static void zxing_reads_gs1_symbols_turned_each_way(void)
{
    json_auto_t *jobs = json_array();
    for (int rotation = 0; rotation < 360; rotation += 90) {
        json_auto_t *template = turned_template(rotation);
        add_job(jobs, label_write(template, NULL, "zpl", "{}"), label_write(template, NULL, "png", "{}"),
                203);
    }
    json_auto_t *results = judge(jobs);
    for (size_t i = 0; i < json_array_size(results); i++) {
        check_found(json_array_get(results, i), "]C0", "3209A00000042");
        check_found(json_array_get(results, i), "]d2",
                    "0109520123456788"
                    "10LT00000001\035"
                    "213209A00000042");
        check_found(json_array_get(results, i), "]Q3",
                    "0109520123456788"
                    "213209A00000042\035"
                    "10LT00000001");
    }
}

/* Each column has its own serial, and stands where the stock says. */
static void every_column_of_a_roll_is_read(void)
{
    json_auto_t *template =
        test_json("{'width': 24, 'height': 20, 'elements': [{'type': 'barcode', 'symbology': 'qr', 'data': "
                  "'{serial}', 'x': 0, 'y': 0, 'width': 24, 'height': 20}]}");
    g_autoptr(Renderer) renderer = renderer_new(template, 203, NULL);
    const Language *zpl = language_find("zpl", true, NULL), *png = language_find("png", false, NULL);
    json_auto_t *jobs = json_array();
    for (int across = 2; across <= 4; across++) {
        PrintSettings settings = print_settings_default();
        g_autoptr(Bitmap) wanted = bitmap_new(8 * (27 * across - 2), 8 * 20);
        json_auto_t *options =
            test_json("{'stock': {'width_mm': 25, 'height_mm': 20, 'across': %d, 'gap_mm': 2}}", across);
        g_autoptr(Output) output =
            print_settings_read(&settings, zpl, options, NULL) ? output_new(zpl, &settings) : NULL;
        for (int column = 0; column < across; column++) {
            json_auto_t *data = test_json("{'serial': 'COLUMN%d'}", column);
            const Drawing *drawing = renderer_draw(renderer, data, NULL);
            g_autoptr(Bitmap) alone = drawing_to_bitmap(drawing);
            bitmap_stamp(wanted, alone, 8 * 27 * column + 4, 0, false);
            output_add(output, drawing, NULL);
        }
        g_autoptr(GBytes) row = output_finish(output);
        g_autoptr(GString) picture = g_string_new(NULL);
        png->write(wanted, &settings, picture);
        add_job(jobs, label_save("zpl", g_bytes_get_data(row, NULL), g_bytes_get_size(row)),
                label_save("png", picture->str, picture->len), 203);
    }
    json_auto_t *results = judge(jobs);
    for (size_t i = 0; i < json_array_size(results); i++)
        for (size_t column = 0; column < i + 2; column++) {
            g_autofree char *serial = g_strdup_printf("COLUMN%zu", column);
            check_found(json_array_get(results, i), "]Q1", serial);
        }
}

/* CRC-16/XMODEM, bit by bit as it is defined. */
static unsigned crc_of(const char *text)
{
    unsigned crc = 0;
    for (; *text; text++) {
        crc ^= (unsigned)*text << 8;
        for (int bit = 0; bit < 8; bit++)
            crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xFFFF;
    }
    return crc;
}

/* The renderer takes a wrong count or CRC, where a printer would not. */
static void zpl_bands_have_true_counts_and_checksums(void)
{
    CHECK_INT(crc_of("123456789"), 0x31C3);
    json_auto_t *pallet = builtin_json("labels", "pallet");
    g_autoptr(GString) zpl = contents_of(label_write(pallet, NULL, "zpl", "{'dpi': 300}"));
    g_auto(GStrv) parts = g_regex_split_simple(
        "\\^FO0,(\\d+)\\^GFA,(\\d+),\\2,148,:Z64:([^:]+):([0-9A-F]{4})\\^FS", zpl->str, 0, 0);
    CHECK_INT(g_strv_length(parts), 3 * 5 + 1);
    gint64 rows = 0;
    for (guint first = 1; first + 4 < g_strv_length(parts); first += 5) {
        char **band = parts + first;
        gint64 total = g_ascii_strtoll(band[1], NULL, 10);
        g_auto(TestRun) inflated = test_run(
            band[2], "node -p 'zlib.inflateSync(Buffer.from(fs.readFileSync(0, `utf8`), `base64`)).length'");
        CHECK_INT(g_ascii_strtoll(inflated.out, NULL, 10), total);
        CHECK(total <= 99999 && total % 148 == 0, "a band has %s bytes", band[1]);
        CHECK_INT(g_ascii_strtoll(band[0], NULL, 10), rows);
        CHECK_INT(g_ascii_strtoll(band[3], NULL, 16), crc_of(band[2]));
        rows += total / 148;
    }
    CHECK_INT(rows, 1772);
}

/* Unpacks the raw rows that follow `head`, in which 0 is black, and checks what comes after them. */
static Bitmap *unpack(const GString *job, const char *head, const char *tail, int width, int height)
{
    Bitmap *bitmap = bitmap_new(width, height);
    const char *start = strstr(job->str, head);
    if (!CHECK(start, "there is no %s", head))
        return bitmap;
    start += strlen(head);
    if (!CHECK_INT(job->str + job->len - start, bitmap_size(bitmap) + strlen(tail)))
        return bitmap;
    for (size_t i = 0; i < bitmap_size(bitmap); i++)
        bitmap->bits[i] = ~start[i];
    CHECK_TEXT(start + bitmap_size(bitmap), tail);
    return bitmap;
}

static void tspl_and_epl_bitmaps_unpack_and_scan(void)
{
    for (const ShippedLabel *label = shipped_labels; label->template; label++)
        for (int dpi = 203; dpi <= 300; dpi += 97) {
            g_autoptr(Bitmap) png = label_load(label_write_shipped(label, "png", dpi), NULL);
            g_autoptr(GString) tspl = contents_of(label_write_shipped(label, "tspl", dpi));
            g_autoptr(GString) epl = contents_of(label_write_shipped(label, "epl", dpi));
            g_autofree char *tspl_head =
                g_strdup_printf("CLS\r\nBITMAP 0,0,%d,%d,0,", png->stride, png->height);
            g_autofree char *epl_head = g_strdup_printf("\nGW0,0,%d,%d,", png->stride, png->height);
            g_autoptr(Bitmap) from_tspl =
                unpack(tspl, tspl_head, "\r\nPRINT 1,1\r\n", png->width, png->height);
            g_autoptr(Bitmap) from_epl = unpack(epl, epl_head, "\nP1\n", png->width, png->height);
            CHECK(label_same(from_tspl, png) && label_same(from_epl, png), "%s at %d dpi differs",
                  label->template, dpi);
            CHECK_TEXT(label_read(from_tspl), label->codes);
        }
}

static void settings_become_commands(void)
{
    static const struct {
        const char *format, *settings, *start;
    } cases[] = {
        {"zpl", "{}", "^XA\n^MUD^MNY^PW624^LL296^LH0,0^LS0^LRN^PMN^PON^MCY\n^FO0,0^GFA,23088,23088,78,:Z64:"},
        {"zpl", "{'darkness': 7, 'speed': 4, 'media': 'mark', 'finish': 'cut'}",
         "~SD07\n^XA\n^MUD^MNM^PW624^LL296^LH0,0^LS0^LRN^PMN^PON^MCY^PR4^MMC\n"},
        {"tspl", "{'finish': 'peel', 'stock': {'width_mm': 80, 'height_mm': 40, 'across': 2, 'gap_mm': 2}}",
         "SIZE 162 mm,40 mm\r\nGAP 2 mm,0 mm\r\nDIRECTION 0,0\r\nREFERENCE 0,0\r\nSET CUTTER OFF\r\nSET PEEL "
         "ON\r\nCLS"},
        {"epl", "{'finish': 'cut'}", "\nN\nq624\nQ296,24\nOC\nGW"},
        {"zpl", "{'media': 'continuous', 'rotation': 270}", "^XA\n^MUD^MNN^PW296^LL624"},
        {"tspl", "{'dpi': 300}",
         "SIZE 78 mm,37 mm\r\nGAP 3 mm,0 mm\r\nDIRECTION 0,0\r\nREFERENCE 0,0\r\nCLS\r\n"},
        {"tspl", "{'media': 'mark', 'gap_mm': 2.5, 'darkness': 0, 'speed': 5}",
         "SIZE 78 mm,37 mm\r\nBLINE 2.5 mm,0 mm\r\nDIRECTION 0,0\r\nREFERENCE 0,0\r\nDENSITY 0\r\nSPEED "
         "5\r\nCLS"},
        {"epl", "{'darkness': 9, 'speed': 2}", "\nN\nq624\nQ296,24\nD9\nS2\nGW0,0,78,296,\xFF\xFF"},
        {"epl", "{'media': 'continuous'}", "\nN\nq624\nQ296,0\n"},
    };
    json_auto_t *template = builtin_json("labels", "module");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) job =
            contents_of(label_write(template, NULL, cases[i].format, "%s", cases[i].settings));
        CHECK_TEXT(g_string_truncate(job, strlen(cases[i].start))->str, cases[i].start);
    }
    g_autoptr(GString) inverted = contents_of(label_write(template, NULL, "epl", "{'invert': true}"));
    CHECK_TEXT(inverted->str, "\nN\nq624\nQ296,24\nGW0,0,78,296,");
}

static void wrong_settings_are_named(void)
{
    static const struct {
        const char *format, *settings, *message;
    } cases[] = {
        {"zpl", "{'darkness': 31}", "\"darkness\" must be a whole number from 0 to 30"},
        {"tspl", "{'darkness': 16}", "from 0 to 15"},
        {"pdf", "{'speed': 4}", "\"speed\" cannot be set for pdf"},
        {"zpl", "{'sheet': 'a4'}", "\"sheet\" cannot be set for zpl"},
        {"zpl", "{'rotation': 45}", "0, 90, 180 or 270"},
        {"pdf", "{'finish': 'cut'}", "\"finish\" cannot be set for pdf"},
        {"zpl", "{'stock': {'width_mm': 20}}", "stock: \"height_mm\" is missing"},
        {"zpl", "{'stock': {'width_mm': 20, 'height_mm': 10, 'across': 5}}", "at most 4 labels across"},
        {"zpl", "{'stock': {'width_mm': 20, 'height_mm': 10, 'top_mm': 0}}", "need a \"sheet\""},
        {"pdf", "{'sheet': 'a4', 'stock': {'width_mm': 70, 'height_mm': 37, 'across': 3}}",
         "do not fit on A4"},
        {"pdf", "{'sheet': 'a4', 'stock': {'width_mm': 70, 'height_mm': 37, 'pitch_x_mm': 69}}",
         "a pitch is"},
        {"pdf",
         "{'sheet': 'a4', 'first_position': 25, 'stock': {'width_mm': 70, 'height_mm': 37, 'gap_mm': 0}}",
         "a sheet has 24 places"},
        {"zpl", "{'dpi': 0}", "from 150 to 600"},
        {"zpl", "{'media': 'roll'}", "one of gap, mark, continuous"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        json_auto_t *options = test_json("%s", cases[i].settings);
        PrintSettings settings;
        print_settings_read(&settings, language_find(cases[i].format, false, NULL), options, &error);
        CHECK_CONTAINS(error ? error->message : "", cases[i].message);
    }
    CHECK(!language_find("png", true, NULL), "a printer can be set to PNG");
}

static void an_offset_moves_the_print_but_never_cuts_it(void)
{
    json_auto_t *template = test_json("{'width': 20, 'height': 10, 'elements': ["
                                      "{'type': 'line', 'x': 2, 'y': 1, 'width': 5, 'height': 1}]}");
    g_autoptr(Bitmap) moved = label_load(
        label_write(template, NULL, "png", "{'rotation': 90, 'offset_x_mm': 1, 'offset_y_mm': -2}"), NULL);
    DotBox ink = bitmap_ink(moved);
    CHECK(ink.x == 72 && ink.y == 0 && ink.width == 8 && ink.height == 40, "the line is at %d, %d", ink.x,
          ink.y);

    g_autoptr(GError) error = NULL;
    PrintSettings settings = print_settings_default();
    settings.offset_x_mm = -2.5;
    g_autoptr(Renderer) renderer = renderer_new(template, settings.dpi, NULL);
    g_autoptr(GBytes) bytes =
        output_one(language_find("zpl", true, NULL), &settings, renderer_draw(renderer, NULL, NULL), &error);
    CHECK_CONTAINS(bytes ? "" : error->message, "would push 0.5 mm of the print off the label");
}

/* A long run is encoded in batches on another thread. */
static void a_long_run_equals_its_labels_one_by_one(void)
{
    const Language *zpl = language_find("zpl", true, NULL);
    PrintSettings settings = print_settings_default();
    json_auto_t *template = builtin_json("labels", "module");
    g_autoptr(Renderer) renderer = renderer_new(template, settings.dpi, NULL);
    g_autoptr(Output) output = output_new(zpl, &settings);
    g_autoptr(GString) wanted = g_string_new(NULL);
    for (int i = 0; i < 200; i++) {
        json_auto_t *data = test_json("{'model': 'M', 'serial': '%08d'}", i);
        const Drawing *drawing = renderer_draw(renderer, data, NULL);
        g_autoptr(GBytes) one = output_one(zpl, &settings, drawing, NULL);
        g_string_append_len(wanted, g_bytes_get_data(one, NULL), (gssize)g_bytes_get_size(one));
        output_add(output, drawing, NULL);
    }
    g_autoptr(GBytes) run = output_finish(output);
    CHECK(g_bytes_get_size(run) == wanted->len &&
              memcmp(g_bytes_get_data(run, NULL), wanted->str, wanted->len) == 0,
          "the run differs");
}

const Test label_languages_test[] = {
    SUITE(label_languages),
    TEST(zpl_equals_the_png_and_zxing_reads_it),
    TEST(hex_rotation_and_any_text_draw_the_same),
    TEST(hex_is_compressed_and_draws_the_same),
    TEST(zxing_reads_gs1_symbols_turned_each_way),
    TEST(every_column_of_a_roll_is_read),
    TEST(zpl_bands_have_true_counts_and_checksums),
    TEST(tspl_and_epl_bitmaps_unpack_and_scan),
    TEST(a_long_run_equals_its_labels_one_by_one),
    TEST(settings_become_commands),
    TEST(wrong_settings_are_named),
    TEST(an_offset_moves_the_print_but_never_cuts_it),
    {0},
};
