#include "printers/languages/pdf_content.h"

/* A label has about a thousand numbers, and printf would take most of its time. */
static char *put_number(char *at, int number, const char *after)
{
    char digits[12];
    int count = 0;
    if (number < 0)
        *at++ = '-';
    for (int rest = ABS(number); rest || count == 0; rest /= 10)
        digits[count++] = (char)('0' + rest % 10);
    while (count)
        *at++ = digits[--count];
    while (*after)
        *at++ = *after++;
    return at;
}

/* A rasteriser blackens every dot that a shape touches (ISO 32000-1, 10.6.4), so an edge that lies exactly
 * between two dots may widen a bar. Each box keeps a thousandth of a dot clear of its edges. */
static void append_boxes(const GArray *boxes, GString *out)
{
    g_string_append(out, "q 1 0 0 1 .001 .001 cm\n");
    for (guint i = 0; i < boxes->len; i++) {
        DotBox box = g_array_index(boxes, DotBox, i);
        if (box.width < 1 || box.height < 1)
            continue;
        char line[80];
        char *end = put_number(put_number(line, box.x, " "), box.y, " ");
        end = put_number(put_number(end, box.width - 1, ".998 "), box.height - 1, ".998 re\n");
        g_string_append_len(out, line, end - line);
    }
    g_string_append(out, "f Q\n");
}

/* The axes of text, for each quarter turn, on a page whose y runs down. */
static const struct {
    int xx, xy, yx, yy;
} text_axes[] = {{1, 0, 0, -1}, {0, 1, 1, 0}, {-1, 0, 0, 1}, {0, -1, -1, 0}};

static char *put_move(char *at, PlacedGlyph from, PlacedGlyph to)
{
    int xx = text_axes[to.rotation / 90].xx, xy = text_axes[to.rotation / 90].xy;
    int yx = text_axes[to.rotation / 90].yx, yy = text_axes[to.rotation / 90].yy;
    if (to.rotation != from.rotation) {
        at = put_number(put_number(put_number(put_number(at, xx, " "), xy, " "), yx, " "), yy, " 0 0 Tm ");
        from.x = from.y = 0;
    }
    int right = to.x - from.x, down = to.y - from.y;
    return put_number(put_number(at, right * xx + down * xy, " "), right * yx + down * yy, " Td");
}

static void append_glyphs(const GArray *glyphs, PdfFonts *fonts, GString *out)
{
    static const char hex[] = "0123456789ABCDEF";
    PlacedGlyph last = {0};
    int font = -1, size = 0;
    g_string_append(out, "q BT 1 0 0 -1 0 0 Tm\n");
    for (guint i = 0; i < glyphs->len; i++) {
        PlacedGlyph placed = g_array_index(glyphs, PlacedGlyph, i);
        int number = (int)pdf_fonts_number(fonts, placed.glyph), code = number % PDF_FONT_CODES;
        char line[120], *end = line;
        if (number / PDF_FONT_CODES != font || placed.glyph->size != size) {
            font = number / PDF_FONT_CODES;
            size = placed.glyph->size;
            end = put_number(put_number(g_stpcpy(end, "/F"), font, " "), size, " Tf ");
        }
        if (placed.white != last.white)
            end = put_number(end, placed.white, " g ");
        end = put_move(end, last, placed);
        *end++ = '<';
        *end++ = hex[code / 16];
        *end++ = hex[code % 16];
        end = g_stpcpy(end, ">Tj\n");
        g_string_append_len(out, line, end - line);
        last = placed;
    }
    g_string_append(out, "ET Q\n");
}

void pdf_content_append(const Layer *layer, PdfFonts *fonts, GString *out)
{
    if (layer->boxes->len)
        append_boxes(layer->boxes, out);
    if (layer->glyphs->len)
        append_glyphs(layer->glyphs, fonts, out);
}
