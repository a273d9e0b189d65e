/* SVG at the label's true size, where one unit is one dot. Text is drawn as outlines, so it needs no font. */
#include "printers/language.h"

#include "printers/languages/outline.h"

typedef struct {
    GString *out;
    GPtrArray *defined; /* the glyphs, in the order of their ids */
} Svg;

static void *open_svg(GString *out)
{
    return g_memdup2(&(Svg){.out = out, .defined = g_ptr_array_new()}, sizeof(Svg));
}

static void close_svg(void *pages)
{
    Svg *svg = pages;
    g_ptr_array_unref(svg->defined);
    g_free(svg);
}

static guint define_glyph(Svg *svg, const Glyph *glyph)
{
    static const char letters[] = {[CAIRO_PATH_MOVE_TO] = 'M',
                                   [CAIRO_PATH_LINE_TO] = 'L',
                                   [CAIRO_PATH_CURVE_TO] = 'C',
                                   [CAIRO_PATH_CLOSE_PATH] = 'Z'};
    guint id;
    if (g_ptr_array_find(svg->defined, glyph, &id))
        return id;
    id = svg->defined->len;
    g_ptr_array_add(svg->defined, (void *)glyph);
    g_string_append_printf(svg->out, "<defs><path id=\"g%u\" transform=\"scale(%d.%03d)\" d=\"", id,
                           glyph->size / OUTLINE_EM, glyph->size % OUTLINE_EM);
    cairo_path_t *path = outline_of(glyph);
    for (int i = 0; i < path->num_data; i += path->data[i].header.length) {
        g_string_append_c(svg->out, letters[path->data[i].header.type]);
        outline_append_points(&path->data[i], 1, svg->out);
    }
    cairo_path_destroy(path);
    g_string_append(svg->out, "\"/></defs>\n");
    return id;
}

static void append_layer(Svg *svg, const Layer *layer)
{
    g_string_append(svg->out, "<path shape-rendering=\"crispEdges\" d=\"");
    for (guint i = 0; i < layer->boxes->len; i++) {
        DotBox box = g_array_index(layer->boxes, DotBox, i);
        g_string_append_printf(svg->out, "M%d %dh%dv%dh-%dz", box.x, box.y, box.width, box.height, box.width);
    }
    g_string_append(svg->out, "\"/>\n");
    for (guint i = 0; i < layer->glyphs->len; i++) {
        const PlacedGlyph *placed = &g_array_index(layer->glyphs, PlacedGlyph, i);
        if (placed->glyph->dots->width == 0)
            continue;
        guint id = define_glyph(svg, placed->glyph);
        g_string_append_printf(svg->out, "<use xlink:href=\"#g%u\" x=\"%d\" y=\"%d\"", id, placed->x,
                               placed->y);
        if (placed->rotation)
            g_string_append_printf(svg->out, " transform=\"rotate(%d %d %d)\"", placed->rotation, placed->x,
                                   placed->y);
        g_string_append(svg->out, placed->white ? " fill=\"#fff\"/>\n" : "/>\n");
    }
}

static void add_label(void *pages, const Drawing *drawing, const Page *page, const cairo_matrix_t *place,
                      G_GNUC_UNUSED bool first)
{
    Svg *svg = pages;
    int width = page->width, height = page->height;
    g_string_append(svg->out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                              "<svg xmlns=\"http://www.w3.org/2000/svg\" "
                              "xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"");
    append_length(svg->out, width * 25.4 / drawing->dpi);
    g_string_append(svg->out, "mm\" height=\"");
    append_length(svg->out, height * 25.4 / drawing->dpi);
    g_string_append_printf(svg->out,
                           "mm\" viewBox=\"0 0 %d %d\">\n<rect width=\"%d\" height=\"%d\" fill=\"#fff\"/>\n"
                           "<g transform=\"matrix(%.0f %.0f %.0f %.0f %.0f %.0f)\">\n",
                           width, height, width, height, place->xx, place->yx, place->xy, place->yy,
                           place->x0, place->y0);
    append_layer(svg, &drawing->fixed);
    append_layer(svg, &drawing->variable);
    g_string_append(svg->out, "</g>\n</svg>\n");
}

const Language svg_language[] = {{
    .name = "svg",
    .media_type = "image/svg+xml",
    .single = true,
    .open = open_svg,
    .add = add_label,
    .close = close_svg,
}};
