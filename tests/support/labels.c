#include "tests/support/labels.h"

#include "printers/renderer.h"
#include "schemas/builtin.h"
#include "server/plant/labels/templates.h"

#include <png.h>
#include <zbar.h>

const ShippedLabel shipped_labels[] = {
    {"module", NULL, "CODE-128:3209A00000042|QR-Code:3209A00000042"},
    {"module", "{'serial': 'CMAAZAAAACTNATNBAAIABCD'}",
     "CODE-128:CMAAZAAAACTNATNBAAIABCD|QR-Code:CMAAZAAAACTNATNBAAIABCD"},
    {"module-dual", "{'serial': '01A010261J30007', 'serial_2': 'CM22Z11A6CTN3TNB61I0007'}",
     "CODE-128:01A010261J30007|CODE-128:CM22Z11A6CTN3TNB61I0007|QR-Code:01A010261J30007"},
    {"box", NULL, "CODE-128:BX00000001"},
    {"pallet", NULL, "CODE-128:PL00000001|GS1-128:00006141410000000012"},
    {"pallet", "{'sscc': null, 'partial': true}", "CODE-128:PL00000001"},
    {"shipping", NULL, "GS1-128:00006141410000000012"},
    {"shipping", "{'sscc': null, 'from': null, 'address': null, 'order': null}", "CODE-128:PL00000001"},
    {"printer-test", NULL, "CODE-128:LOTMARKTEST|QR-Code:LOTMARKTEST"},
    {"scanner-check", NULL, "CODE-128:YZQAWM0123456789|QR-Code:YZQAWM0123456789"},
    {0},
};

static const char *kept(char *text)
{
    const char *lasting = g_intern_string(text);
    g_free(text);
    return lasting;
}

const char *label_save(const char *format, const void *bytes, size_t size)
{
    static int count;
    const char *path = kept(g_strdup_printf("%s/label-%d.%s", test_folder(), ++count, format));
    if (!g_file_set_contents(path, bytes, (gssize)size, NULL))
        g_error("cannot write %s", path);
    return path;
}

const char *label_write(json_t *template, const char *data, const char *format, const char *settings, ...)
{
    va_list values;
    va_start(values, settings);
    json_auto_t *options = test_json_v(settings, values);
    va_end(values);
    json_auto_t *sample = label_template_sample(template);
    json_object_update_new(sample, test_json("%s", data ? data : "{}"));

    g_autoptr(GError) error = NULL;
    PrintSettings read;
    const Language *language = language_find(format, false, NULL);
    g_autoptr(Renderer) renderer = print_settings_read(&read, language, options, &error)
                                       ? renderer_new(template, read.dpi, &error)
                                       : NULL;
    const Drawing *drawing = renderer ? renderer_draw(renderer, sample, &error) : NULL;
    g_autoptr(GBytes) bytes = drawing ? output_one(language, &read, drawing, &error) : NULL;
    g_assert_no_error(error);
    return label_save(format, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
}

const char *label_write_shipped(const ShippedLabel *label, const char *format, int dpi)
{
    json_auto_t *template = builtin_json("labels", label->template);
    return label_write(template, label->data, format, "{'dpi': %d}", dpi);
}

/* Poppler mends a faulty file and only complains, so a complaint is a failure. */
static const char *output_of(TestRun run)
{
    if (run.status != 0 || *run.err)
        g_error("exit status %d: %s", run.status, run.err);
    g_free(run.err);
    return kept(run.out);
}

const char *label_rasterize(const char *path, int dpi)
{
    if (g_str_has_suffix(path, ".pdf")) {
        /* Compressing a PNG would take Poppler longer than drawing it. */
        output_of(test_run(NULL, "pdftoppm -r %d -gray -singlefile %s %s", dpi, path, path));
        return kept(g_strconcat(path, ".pgm", NULL));
    }
    if (!g_str_has_suffix(path, ".svg"))
        return path;
    output_of(test_run(NULL, "rsvg-convert -d %d -p %d -o %s.png %s", dpi, dpi, path, path));
    return kept(g_strconcat(path, ".png", NULL));
}

const char *label_text(const char *pdf)
{
    return output_of(test_run(NULL, "pdftotext -enc UTF-8 -raw %s -", pdf));
}

static uint8_t *read_png(const char *path, int *width, int *height)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    if (!png_image_begin_read_from_file(&image, path))
        g_error("%s: %s", path, image.message);
    image.format = PNG_FORMAT_GRAY;
    uint8_t *pixels = g_malloc0(PNG_IMAGE_SIZE(image));
    if (!png_image_finish_read(&image, &(png_color){255, 255, 255}, pixels, 0, NULL))
        g_error("%s: %s", path, image.message);
    *width = (int)image.width;
    *height = (int)image.height;
    return pixels;
}

/* As pdftoppm writes it: "P5", the size, "255", and a byte for each dot. */
static uint8_t *read_pgm(const char *path, int *width, int *height)
{
    g_autofree char *file = NULL;
    size_t size = 0;
    g_assert_true(g_file_get_contents(path, &file, &size, NULL) && g_str_has_prefix(file, "P5\n"));
    char *rest = NULL;
    *width = (int)g_ascii_strtoll(file + strlen("P5\n"), &rest, 10);
    *height = (int)g_ascii_strtoll(rest, &rest, 10);
    g_assert_true(g_str_has_prefix(rest, "\n255\n"));
    rest += strlen("\n255\n");
    size_t count = (size_t)*width * *height;
    g_assert_cmpuint(file + size - rest, ==, count);
    return g_memdup2(rest, count);
}

Bitmap *label_load(const char *picture, int *greys)
{
    int width = 0, height = 0;
    g_autofree uint8_t *pixels =
        (g_str_has_suffix(picture, ".pgm") ? read_pgm : read_png)(picture, &width, &height);
    Bitmap *bitmap = bitmap_new(width, height);
    const uint8_t *pixel = pixels;
    for (int y = 0; y < bitmap->height; y++)
        for (int x = 0; x < bitmap->width; x++, pixel++) {
            if (*pixel < 128)
                bitmap_set(bitmap, x, y);
            if (greys && *pixel > 8 && *pixel < 247)
                ++*greys;
        }
    return bitmap;
}

static int by_text(gconstpointer a, gconstpointer b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

const char *label_read(const Bitmap *bitmap)
{
    size_t size = (size_t)bitmap->width * bitmap->height;
    g_autofree uint8_t *pixels = g_malloc(size);
    uint8_t *pixel = pixels;
    for (int y = 0; y < bitmap->height; y++)
        for (int x = 0; x < bitmap->width; x++)
            *pixel++ = bitmap_get(bitmap, x, y) ? 0 : 255;
    zbar_image_t *image = zbar_image_create();
    zbar_image_set_format(image, zbar_fourcc('Y', '8', '0', '0'));
    zbar_image_set_size(image, bitmap->width, bitmap->height);
    zbar_image_set_data(image, pixels, size, NULL);
    zbar_image_scanner_t *scanner = zbar_image_scanner_create();
    /* No label has DataBar, and its decoder prints warnings about other bars. */
    zbar_image_scanner_set_config(scanner, ZBAR_DATABAR, ZBAR_CFG_ENABLE, 0);
    zbar_image_scanner_set_config(scanner, ZBAR_DATABAR_EXP, ZBAR_CFG_ENABLE, 0);
    zbar_scan_image(scanner, image);

    g_autoptr(GPtrArray) codes = g_ptr_array_new_with_free_func(g_free);
    for (const zbar_symbol_t *code = zbar_image_first_symbol(image); code; code = zbar_symbol_next(code)) {
        bool gs1 = zbar_symbol_get_modifiers(code) & (1U << ZBAR_MOD_GS1);
        g_ptr_array_add(codes, g_strconcat(gs1 ? "GS1-128" : zbar_get_symbol_name(zbar_symbol_get_type(code)),
                                           ":", zbar_symbol_get_data(code), NULL));
    }
    zbar_image_destroy(image);
    zbar_image_scanner_destroy(scanner);
    g_ptr_array_sort(codes, by_text);
    g_ptr_array_add(codes, NULL);
    return kept(g_strjoinv("|", (char **)codes->pdata));
}

const char *label_read_file(const char *path, int dpi)
{
    g_autoptr(Bitmap) bitmap = label_load(label_rasterize(path, dpi), NULL);
    return label_read(bitmap);
}

bool label_same(const Bitmap *a, const Bitmap *b)
{
    return a->width == b->width && a->height == b->height && memcmp(a->bits, b->bits, bitmap_size(a)) == 0;
}
