#include "printers/layout/glyphs.h"

#include <math.h>

guint glyph_hash(gconstpointer glyph)
{
    const Glyph *key = glyph;
    return g_direct_hash(key->font) * 31 + key->index;
}

gboolean glyph_equal(gconstpointer a, gconstpointer b)
{
    const Glyph *first = a, *second = b;
    return first->font == second->font && first->index == second->index;
}

static void glyph_free(void *data)
{
    Glyph *glyph = data;
    cairo_scaled_font_destroy(glyph->font);
    bitmap_free(glyph->dots);
    g_free(glyph->text);
    g_free(glyph);
}

GlyphCache *glyph_cache_new(void)
{
    return g_hash_table_new_full(glyph_hash, glyph_equal, glyph_free, NULL);
}

void glyph_cache_free(GlyphCache *cache)
{
    g_hash_table_unref(cache);
}

static Bitmap *rasterize(const Glyph *glyph, int width, int height)
{
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_A8, width, height);
    cairo_t *cairo = cairo_create(surface);
    cairo_set_scaled_font(cairo, glyph->font);
    cairo_show_glyphs(cairo, &(cairo_glyph_t){glyph->index, -glyph->left, -glyph->top}, 1);
    cairo_destroy(cairo);
    Bitmap *dots = bitmap_from_surface(surface);
    cairo_surface_destroy(surface);
    return dots;
}

static void draw(Glyph *glyph)
{
    cairo_text_extents_t extents;
    cairo_matrix_t scale;
    cairo_scaled_font_glyph_extents(glyph->font, &(cairo_glyph_t){.index = glyph->index}, 1, &extents);
    cairo_scaled_font_get_font_matrix(glyph->font, &scale);
    glyph->size = (int)lround(scale.yy);
    glyph->advance = (int)lround(extents.x_advance);

    /* Hinting can put a dot outside the extents, so draw with a margin and then crop to the ink. */
    glyph->left = (int)floor(extents.x_bearing) - 2;
    glyph->top = (int)floor(extents.y_bearing) - 2;
    g_autoptr(Bitmap) padded = rasterize(glyph, (int)ceil(extents.width) + 4, (int)ceil(extents.height) + 4);
    DotBox ink = bitmap_ink(padded);
    glyph->dots = bitmap_new(ink.width, ink.height);
    bitmap_stamp(glyph->dots, padded, -ink.x, -ink.y, false);
    glyph->left += ink.x;
    glyph->top += ink.y;
}

const Glyph *glyph_cache_get(GlyphCache *cache, cairo_scaled_font_t *font, unsigned index, const char *text,
                             size_t length)
{
    Glyph *glyph = g_hash_table_lookup(cache, &(Glyph){.font = font, .index = index});
    if (glyph)
        return glyph;
    glyph = g_new0(Glyph, 1);
    glyph->font = cairo_scaled_font_reference(font);
    glyph->index = index;
    glyph->text = g_strndup(text, length);
    draw(glyph);
    g_hash_table_add(cache, glyph);
    return glyph;
}
