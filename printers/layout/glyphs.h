/* Glyphs as printer dots, each drawn once. One thread at a time. */
#pragma once

#include "printers/drawing.h"

typedef GHashTable GlyphCache;

GlyphCache *glyph_cache_new(void);
void glyph_cache_free(GlyphCache *cache);

/* The glyph belongs to the cache. It keeps the `length` bytes of `text` that it was first asked for with. */
const Glyph *glyph_cache_get(GlyphCache *cache, cairo_scaled_font_t *font, unsigned index, const char *text,
                             size_t length);

/* For hash tables whose keys are glyphs, told apart by font and index. */
guint glyph_hash(gconstpointer glyph);
gboolean glyph_equal(gconstpointer a, gconstpointer b);
