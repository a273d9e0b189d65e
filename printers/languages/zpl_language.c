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

static void append_hex(const uint8_t *bytes, size_t size, GString *out)
{
    static const char digits[] = "0123456789ABCDEF";
    for (size_t i = 0; i < size; i++) {
        g_string_append_c(out, digits[bytes[i] >> 4]);
        g_string_append_c(out, digits[bytes[i] & 0xF]);
    }
}

static void write_zpl(const Bitmap *bitmap, const PrintSettings *settings, GString *out)
{
    static const char tracking[] = {[MEDIA_GAP] = 'Y', [MEDIA_MARK] = 'M', [MEDIA_CONTINUOUS] = 'N'};
    if (settings->darkness != SETTING_UNSET)
        g_string_append_printf(out, "~SD%02d\n", settings->darkness);
    /* A printer keeps its settings from the last job, whoever sent it, so each label states its own. */
    g_string_append_printf(out, "^XA\n^MN%c^PW%d^LL%d^LH0,0^LRN^PMN", tracking[settings->media],
                           bitmap->width, bitmap->height);
    if (settings->speed != SETTING_UNSET)
        g_string_append_printf(out, "^PR%d", settings->speed);

    int band = MAX_FIELD_BYTES / bitmap->stride;
    for (int y = 0; y < bitmap->height; y += band) {
        size_t size = (size_t)MIN(band, bitmap->height - y) * bitmap->stride;
        g_string_append_printf(out, "\n^FO0,%d^GFA,%zu,%zu,%d,", y, size, size, bitmap->stride);
        (settings->hex ? append_hex : append_z64)(bitmap_row(bitmap, y), size, out);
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
