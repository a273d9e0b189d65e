/* ZPL II, for Zebra printers and the many that follow them. */
#include "printers/language.h"

#include "printers/languages/deflate.h"

/* ^GF takes at most this many bytes, so a larger image goes in bands. */
enum { MAX_FIELD_BYTES = 99999 };

/* CRC-16/XMODEM, a byte at a time: the polynomial 0x1021 is x^16 + x^12 + x^5 + 1. */
static unsigned crc16(const char *text, size_t length)
{
    unsigned crc = 0;
    for (size_t i = 0; i < length; i++) {
        unsigned top = (crc >> 8) ^ (unsigned char)text[i];
        top ^= top >> 4;
        crc = ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xFFFF;
    }
    return crc;
}

static void append_z64(const uint8_t *bytes, size_t size, GString *out)
{
    g_autoptr(GString) deflated = g_string_new(NULL);
    deflate_append(bytes, size, deflated);
    g_autofree char *text = g_base64_encode((const guchar *)deflated->str, deflated->len);
    g_string_append(out, ":Z64:");
    g_string_append(out, text);
    g_string_append_printf(out, ":%04X", crc16(text, strlen(text)));
}

/* G to Y repeat the next digit 1 to 19 times, and g to z 20 to 400 times. */
static void append_run(char digit, size_t count, GString *out)
{
    for (; count >= 400; count -= 400) {
        g_string_append_c(out, 'z');
        g_string_append_c(out, digit);
    }
    if (count >= 20)
        g_string_append_c(out, (char)('f' + count / 20));
    if (count > 1 && count % 20)
        g_string_append_c(out, (char)('F' + count % 20));
    if (count)
        g_string_append_c(out, digit);
}

static char digit_at(const uint8_t *row, size_t place)
{
    return "0123456789ABCDEF"[place % 2 ? row[place / 2] & 0xF : row[place / 2] >> 4];
}

/* A comma fills the rest of the row with white. */
static void append_hex_row(const uint8_t *row, size_t stride, GString *out)
{
    size_t used = stride;
    while (used && !row[used - 1])
        used--;
    for (size_t start = 0, end = 0; start < 2 * used; start = end) {
        while (end < 2 * used && digit_at(row, end) == digit_at(row, start))
            end++;
        append_run(digit_at(row, start), end - start, out);
    }
    if (used < stride)
        g_string_append_c(out, ',');
}

/* Zebra's "alternative data compression scheme", in which a colon repeats the row above. */
static void append_hex(const uint8_t *bytes, size_t size, size_t stride, GString *out)
{
    for (const uint8_t *row = bytes; row < bytes + size; row += stride) {
        if (row > bytes && memcmp(row, row - stride, stride) == 0)
            g_string_append_c(out, ':');
        else
            append_hex_row(row, stride, out);
    }
}

static void append_plain(const uint8_t *bytes, size_t size, GString *out)
{
    for (size_t place = 0; place < 2 * size; place++)
        g_string_append_c(out, digit_at(bytes, place));
}

static void write_zpl(const Bitmap *bitmap, const PrintSettings *settings, GString *out)
{
    static const char tracking[] = {[MEDIA_GAP] = 'Y', [MEDIA_MARK] = 'M', [MEDIA_CONTINUOUS] = 'N'};
    static const char modes[] = {[FINISH_TEAR] = 'T', [FINISH_PEEL] = 'P', [FINISH_CUT] = 'C'};
    if (settings->darkness != SETTING_UNSET)
        g_string_append_printf(out, "~SD%02d\n", settings->darkness);
    /* A printer keeps its settings from the last job, whoever sent it, so each label states its own. */
    g_string_append_printf(out, "^XA\n^MUD^MN%c^PW%d^LL%d^LH0,0^LS0^LRN^PMN^PON^MCY",
                           tracking[settings->media], bitmap->width, bitmap->height);
    if (settings->speed != SETTING_UNSET)
        g_string_append_printf(out, "^PR%d", settings->speed);
    if (settings->finish != FINISH_UNSET)
        g_string_append_printf(out, "^MM%c", modes[settings->finish]);

    int band = MAX_FIELD_BYTES / bitmap->stride;
    for (int y = 0; y < bitmap->height; y += band) {
        size_t size = (size_t)MIN(band, bitmap->height - y) * bitmap->stride;
        g_string_append_printf(out, "\n^FO0,%d^GFA,%zu,%zu,%d,", y, size, size, bitmap->stride);
        if (settings->encoding == ENCODING_Z64)
            append_z64(bitmap_row(bitmap, y), size, out);
        else if (settings->encoding == ENCODING_HEX)
            append_hex(bitmap_row(bitmap, y), size, (size_t)bitmap->stride, out);
        else
            append_plain(bitmap_row(bitmap, y), size, out);
        g_string_append(out, "^FS");
    }
    g_string_append(out, "\n^PQ1\n^XZ\n");
}

const Language zpl_language[] = {{
    .name = "zpl",
    .media_type = "application/vnd.zebra-zpl",
    .ipp_format = "application/vnd.zebra-zpl",
    .max_darkness = 30,
    .max_speed = 14,
    .write = write_zpl,
}};
