#include "printers/languages/pdf_fonts.h"

#include "printers/languages/outline.h"
#include "printers/layout/glyphs.h"

typedef struct {
    Glyph glyph; /* first, as it is the key; without its dots */
    unsigned number;
    unsigned procedure; /* the object that draws it */
    int width;
} Embedded;

struct PdfFonts {
    PdfFile *file;
    GPtrArray *in_order;
    GHashTable *by_glyph;
    int left, bottom, right, top; /* around all glyphs */
};

static void embedded_free(void *data)
{
    Embedded *embedded = data;
    cairo_scaled_font_destroy(embedded->glyph.font);
    g_free(embedded->glyph.text);
    g_free(embedded);
}

PdfFonts *pdf_fonts_new(PdfFile *file)
{
    PdfFonts *fonts = g_new0(PdfFonts, 1);
    fonts->file = file;
    fonts->in_order = g_ptr_array_new_with_free_func(embedded_free);
    fonts->by_glyph = g_hash_table_new(glyph_hash, glyph_equal);
    return fonts;
}

static void widen_bounds(PdfFonts *fonts, const cairo_path_data_t *step)
{
    for (int i = 1; i < step->header.length; i++) {
        fonts->left = MIN(fonts->left, (int)step[i].point.x - 1);
        fonts->right = MAX(fonts->right, (int)step[i].point.x + 1);
        fonts->bottom = MIN(fonts->bottom, (int)-step[i].point.y - 1);
        fonts->top = MAX(fonts->top, (int)-step[i].point.y + 1);
    }
}

static unsigned write_procedure(PdfFonts *fonts, const Embedded *embedded)
{
    static const char *const operators[] = {[CAIRO_PATH_MOVE_TO] = "m\n",
                                            [CAIRO_PATH_LINE_TO] = "l\n",
                                            [CAIRO_PATH_CURVE_TO] = "c\n",
                                            [CAIRO_PATH_CLOSE_PATH] = "h\n"};
    g_autoptr(GString) shape = g_string_new(NULL);
    cairo_path_t *path = outline_of(&embedded->glyph);
    for (int i = 0; i < path->num_data; i += path->data[i].header.length) {
        widen_bounds(fonts, &path->data[i]);
        outline_append_points(&path->data[i], -1, shape);
        g_string_append(shape, operators[path->data[i].header.type]);
    }
    cairo_path_destroy(path);

    g_autoptr(GString) procedure = g_string_new(NULL);
    g_string_printf(procedure, "%d 0 %d %d %d %d d1\n%s%s", embedded->width, fonts->left, fonts->bottom,
                    fonts->right, fonts->top, shape->str, shape->len ? "f\n" : "");
    return pdf_file_stream(fonts->file, "", procedure);
}

unsigned pdf_fonts_number(PdfFonts *fonts, const Glyph *glyph)
{
    Embedded *embedded = g_hash_table_lookup(fonts->by_glyph, glyph);
    if (embedded)
        return embedded->number;
    embedded = g_new0(Embedded, 1);
    embedded->glyph = (Glyph){.font = cairo_scaled_font_reference(glyph->font),
                              .index = glyph->index,
                              .text = g_strdup(glyph->text)};
    embedded->number = fonts->in_order->len;
    embedded->width = glyph->advance * OUTLINE_EM / MAX(glyph->size, 1);
    embedded->procedure = write_procedure(fonts, embedded);
    g_ptr_array_add(fonts->in_order, embedded);
    g_hash_table_add(fonts->by_glyph, embedded);
    return embedded->number;
}

/* ISO 32000-1, 9.10.3. */
static unsigned write_characters(PdfFile *file, Embedded **glyphs, unsigned count)
{
    g_autoptr(GString) map =
        g_string_new("/CIDInit /ProcSet findresource begin 12 dict begin begincmap\n"
                     "/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def\n"
                     "/CMapName /Adobe-Identity-UCS def /CMapType 2 def\n1 begincodespacerange <00> <FF> "
                     "endcodespacerange\n");
    for (unsigned code = 0; code < count; code++) {
        g_autofree gunichar2 *units = g_utf8_to_utf16(glyphs[code]->glyph.text, -1, NULL, NULL, NULL);
        if (!units || !*units)
            continue;
        g_string_append_printf(map, "1 beginbfchar <%02X> <", code);
        for (const gunichar2 *unit = units; *unit; unit++)
            g_string_append_printf(map, "%04X", *unit);
        g_string_append(map, "> endbfchar\n");
    }
    g_string_append(map, "endcmap CMapName currentdict /CMap defineresource pop end end\n");
    return pdf_file_stream(file, "", map);
}

static unsigned write_font(PdfFonts *fonts, Embedded **glyphs, unsigned count)
{
    g_autoptr(GString) names = g_string_new(NULL);
    g_autoptr(GString) procedures = g_string_new(NULL);
    g_autoptr(GString) widths = g_string_new(NULL);
    for (unsigned code = 0; code < count; code++) {
        g_string_append_printf(names, "/g%u", code);
        g_string_append_printf(procedures, "/g%u %u 0 R", code, glyphs[code]->procedure);
        g_string_append_printf(widths, "%d ", glyphs[code]->width);
    }
    unsigned characters = write_characters(fonts->file, glyphs, count);
    unsigned font = pdf_file_reserve(fonts->file);
    pdf_file_object(fonts->file, font,
                    "<</Type/Font/Subtype/Type3/FontMatrix[0.001 0 0 0.001 0 0]/FontBBox[%d %d %d %d]\n"
                    "/Encoding<</Differences[0%s]>>\n/CharProcs<<%s>>\n/FirstChar 0/LastChar %u/Widths[%s]\n"
                    "/ToUnicode %u 0 R>>",
                    fonts->left, fonts->bottom, fonts->right, fonts->top, names->str, procedures->str,
                    count - 1, widths->str, characters);
    return font;
}

void pdf_fonts_end(PdfFonts *fonts, GString *entries)
{
    Embedded **glyphs = (Embedded **)fonts->in_order->pdata;
    for (unsigned first = 0; first < fonts->in_order->len; first += PDF_FONT_CODES) {
        unsigned font = write_font(fonts, glyphs + first, MIN(fonts->in_order->len - first, PDF_FONT_CODES));
        g_string_append_printf(entries, "/F%u %u 0 R", first / PDF_FONT_CODES, font);
    }
    g_hash_table_unref(fonts->by_glyph);
    g_ptr_array_unref(fonts->in_order);
    g_free(fonts);
}
