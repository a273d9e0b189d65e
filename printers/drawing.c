#include "printers/drawing.h"

void layer_init(Layer *layer)
{
    layer->boxes = g_array_new(FALSE, FALSE, sizeof(DotBox));
    layer->glyphs = g_array_new(FALSE, FALSE, sizeof(PlacedGlyph));
}

void layer_empty(Layer *layer)
{
    g_array_set_size(layer->boxes, 0);
    g_array_set_size(layer->glyphs, 0);
}

void layer_clear(Layer *layer)
{
    g_clear_pointer(&layer->boxes, g_array_unref);
    g_clear_pointer(&layer->glyphs, g_array_unref);
}

void layer_add_box(Layer *layer, DotBox box)
{
    g_array_append_val(layer->boxes, box);
}

void layer_append(Layer *layer, const Layer *other)
{
    g_array_append_vals(layer->boxes, other->boxes->data, other->boxes->len);
    g_array_append_vals(layer->glyphs, other->glyphs->data, other->glyphs->len);
}

void layer_draw(const Layer *layer, Bitmap *bitmap)
{
    for (guint i = 0; i < layer->boxes->len; i++)
        bitmap_fill(bitmap, g_array_index(layer->boxes, DotBox, i));
    for (guint i = 0; i < layer->glyphs->len; i++) {
        const PlacedGlyph *placed = &g_array_index(layer->glyphs, PlacedGlyph, i);
        const Glyph *glyph = placed->glyph;
        bitmap_stamp(bitmap, glyph->dots, placed->x + glyph->left, placed->y + glyph->top, placed->white);
    }
}

Bitmap *drawing_to_bitmap(const Drawing *drawing)
{
    Bitmap *bitmap = bitmap_copy(drawing->fixed_dots);
    layer_draw(&drawing->variable, bitmap);
    return bitmap;
}

DotBox drawing_ink(const Drawing *drawing)
{
    g_autoptr(Bitmap) bitmap = drawing_to_bitmap(drawing);
    return bitmap_ink(bitmap);
}

cairo_matrix_t drawing_placement(const Drawing *drawing, const PrintSettings *settings, int *width,
                                 int *height)
{
    int across = drawing->width, down = drawing->height;
    const cairo_matrix_t turns[] = {
        {.xx = 1, .yy = 1},
        {.yx = 1, .xy = -1, .x0 = down},
        {.xx = -1, .yy = -1, .x0 = across, .y0 = down},
        {.yx = -1, .xy = 1, .y0 = across},
    };
    cairo_matrix_t matrix = turns[settings->rotation / 90];
    matrix.x0 += dots_from_mm(settings->offset_x_mm, drawing->dpi);
    matrix.y0 += dots_from_mm(settings->offset_y_mm, drawing->dpi);
    *width = settings->rotation % 180 ? down : across;
    *height = settings->rotation % 180 ? across : down;
    return matrix;
}
