#include "printers/output.h"

struct Output {
    const Language *language;
    PrintSettings settings;
    GString *bytes;
    void *pages;
    size_t count;
};

Output *output_new(const Language *language, const PrintSettings *settings)
{
    Output *output = g_new0(Output, 1);
    output->language = language;
    output->settings = *settings;
    output->bytes = g_string_new(NULL);
    if (language->open)
        output->pages = language->open(&output->settings, output->bytes);
    return output;
}

void output_free(Output *output)
{
    if (!output)
        return;
    if (output->bytes)
        g_bytes_unref(output_finish(output));
    g_free(output);
}

static bool has_offset(const PrintSettings *settings)
{
    return settings->offset_x_mm != 0 || settings->offset_y_mm != 0;
}

static bool check_offset(const Drawing *drawing, const PrintSettings *settings, GError **error)
{
    int width, height;
    cairo_matrix_t placement = drawing_placement(drawing, settings, &width, &height);
    DotBox ink = drawing_ink(drawing);
    double over = 0;
    for (int corner = 0; ink.width && corner < 2; corner++) {
        double x = ink.x + corner * ink.width, y = ink.y + corner * ink.height;
        cairo_matrix_transform_point(&placement, &x, &y);
        over = MAX(over, MAX(-x, x - width));
        over = MAX(over, MAX(-y, y - height));
    }
    return over <= 0 ||
           label_fail(error, LABEL_ERROR_SETTINGS,
                      "the offset of %g, %g mm would push %.1f mm of the print off the label",
                      settings->offset_x_mm, settings->offset_y_mm, over / dots_per_mm(drawing->dpi));
}

static Bitmap *placed_bitmap(const Drawing *drawing, const PrintSettings *settings)
{
    Bitmap *bitmap = drawing_to_bitmap(drawing);
    if (settings->rotation) {
        g_autoptr(Bitmap) upright = bitmap;
        bitmap = bitmap_turn(upright, settings->rotation);
    }
    if (has_offset(settings)) {
        g_autoptr(Bitmap) unmoved = bitmap;
        bitmap = bitmap_new(unmoved->width, unmoved->height);
        bitmap_stamp(bitmap, unmoved, dots_from_mm(settings->offset_x_mm, drawing->dpi),
                     dots_from_mm(settings->offset_y_mm, drawing->dpi), false);
    }
    return bitmap;
}

bool output_add(Output *output, const Drawing *drawing, GError **error)
{
    const Language *language = output->language;
    const PrintSettings *settings = &output->settings;
    if (language->single && output->count)
        return label_fail(error, LABEL_ERROR_SETTINGS, "one %s file holds one label; use pdf or zpl for more",
                          language->name);
    /* On a sheet the offset moves the whole grid of labels, within the paper's margin. */
    if (has_offset(settings) && settings->sheet == SHEET_NONE && !check_offset(drawing, settings, error))
        return false;
    if (language->write) {
        g_autoptr(Bitmap) bitmap = placed_bitmap(drawing, settings);
        language->write(bitmap, settings, output->bytes);
    } else if (!language->add(output->pages, drawing, error)) {
        return false;
    }
    output->count++;
    return true;
}

int output_sheet_room(const Output *output)
{
    return output->language->room ? output->language->room(output->pages) : 0;
}

size_t output_size(const Output *output)
{
    return output->bytes->len;
}

GBytes *output_finish(Output *output)
{
    if (output->language->close)
        output->language->close(output->pages);
    return g_string_free_to_bytes(g_steal_pointer(&output->bytes));
}

GBytes *output_one(const Language *language, const PrintSettings *settings, const Drawing *drawing,
                   GError **error)
{
    g_autoptr(Output) output = output_new(language, settings);
    return output_add(output, drawing, error) ? output_finish(output) : NULL;
}
