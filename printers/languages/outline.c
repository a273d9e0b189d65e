#include "printers/languages/outline.h"

#include <math.h>

cairo_path_t *outline_of(const Glyph *glyph)
{
    /* Cairo drops every glyph on an empty surface, even for a path. */
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_A8, 1, 1);
    cairo_t *cairo = cairo_create(surface);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_set_font_options(cairo, options);
    cairo_set_font_face(cairo, cairo_scaled_font_get_font_face(glyph->font));
    cairo_set_font_size(cairo, OUTLINE_EM);
    cairo_glyph_path(cairo, &(cairo_glyph_t){.index = glyph->index}, 1);
    cairo_path_t *path = cairo_copy_path(cairo);
    cairo_font_options_destroy(options);
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
    return path;
}

void outline_append_points(const cairo_path_data_t *step, int y_sign, GString *out)
{
    for (int i = 1; i < step->header.length; i++)
        g_string_append_printf(out, "%ld %ld ", lround(step[i].point.x), y_sign * lround(step[i].point.y));
}

void append_length(GString *out, double length)
{
    long parts = (long)(length * 10000);
    g_string_append_printf(out, "%ld.%04ld", parts / 10000, parts % 10000);
}
