#include "barcode/symbol.h"

#include <qrencode.h>
#include <string.h>
#include <zint.h>

G_DEFINE_QUARK(lm_symbol_error, lm_symbol_error)

enum { ECI_UTF8 = 26, GS1_128_MAX_CHARACTERS = 48, MAX_BYTES = 7089 };

/* The quiet zones are those of ISO/IEC 15417, 16388, 18004 and 16022. */
static const struct {
    const char *name;
    int zint;
    int quiet_zone;
    bool linear, gs1;
} symbologies[] = {
    [LM_CODE_128] = {.name = "Code 128", .zint = BARCODE_CODE128, .quiet_zone = 10, .linear = true},
    [LM_CODE_39] = {.name = "Code 39", .zint = BARCODE_CODE39, .quiet_zone = 10, .linear = true},
    [LM_GS1_128] =
        {.name = "GS1-128", .zint = BARCODE_GS1_128, .quiet_zone = 10, .linear = true, .gs1 = true},
    [LM_QR_CODE] = {.name = "QR Code", .zint = BARCODE_QRCODE, .quiet_zone = 4},
    [LM_DATA_MATRIX] = {.name = "Data Matrix", .zint = BARCODE_DATAMATRIX, .quiet_zone = 1},
    [LM_GS1_DATA_MATRIX] = {.name = "GS1 Data Matrix",
                            .zint = BARCODE_DATAMATRIX,
                            .quiet_zone = 1,
                            .gs1 = true},
    [LM_GS1_QR_CODE] = {.name = "GS1 QR Code", .zint = BARCODE_QRCODE, .quiet_zone = 4, .gs1 = true},
};

const char *lm_symbology_name(LmSymbology symbology)
{
    return symbologies[symbology].name;
}

bool lm_symbology_is_linear(LmSymbology symbology)
{
    return symbologies[symbology].linear;
}

bool lm_symbology_is_gs1(LmSymbology symbology)
{
    return symbologies[symbology].gs1;
}

void lm_symbol_free(LmSymbol *symbol)
{
    g_free(symbol);
}

static LmSymbol *symbol_new(LmSymbology symbology, int width, int height)
{
    LmSymbol *symbol = g_malloc(sizeof *symbol + (size_t)width * height);
    symbol->width = width;
    symbol->height = height;
    symbol->quiet_zone = symbologies[symbology].quiet_zone;
    return symbol;
}

G_GNUC_PRINTF(3, 4) static bool refuse(GError **error, LmSymbology symbology, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *what = g_strdup_vprintf(format, values);
    va_end(values);
    g_set_error(error, LM_SYMBOL_ERROR, LM_SYMBOL_ERROR_DATA, "%s cannot hold %s",
                lm_symbology_name(symbology), what);
    return false;
}

/* zint would put Code 39 in capitals and Code 128 in Latin-1, and neither would scan as it was given. */
static bool check_characters(LmSymbology symbology, const char *text, GError **error)
{
    for (const char *at = text; *at; at++) {
        bool held = symbology == LM_CODE_39
                        ? g_ascii_isdigit(*at) || g_ascii_isupper(*at) || strchr(" -.$/+%", *at)
                        : (unsigned char)*at < 0x80;
        if (!held)
            return refuse(error, symbology, "\"%.*s\" (U+%04X), character %td of the data",
                          (int)(g_utf8_next_char(at) - at), at, g_utf8_get_char(at), at - text + 1);
    }
    return true;
}

/* Whether the value of an identifier has a predefined length, and so needs no separator after it (GS1 General
 * Specifications, 7.8.5). */
static bool has_fixed_length(const char *identifier)
{
    if (!g_ascii_isdigit(identifier[0]) || !g_ascii_isdigit(identifier[1]))
        return false;
    int prefix = (identifier[0] - '0') * 10 + identifier[1] - '0';
    return prefix <= 4 || (prefix >= 11 && prefix <= 20) || (prefix >= 31 && prefix <= 36) || prefix == 41;
}

/* The limit of the GS1 General Specifications counts separators too. zint does not check it. */
static bool check_gs1_length(const char *text, GError **error)
{
    int count = 0;
    for (const char *at = text; *at; at++) {
        count += *at != '(' && *at != ')';
        count += *at == '(' && !has_fixed_length(at + 1) && strchr(at + 1, '(');
    }
    return count <= GS1_128_MAX_CHARACTERS ||
           refuse(error, LM_GS1_128,
                  "%d characters with its separators; the most is %d, so use gs1-datamatrix", count,
                  GS1_128_MAX_CHARACTERS);
}

static bool check_data(LmSymbology symbology, const char *text, GError **error)
{
    if (!*text)
        return refuse(error, symbology, "empty data");
    if (strlen(text) > MAX_BYTES)
        return refuse(error, symbology, "%zu bytes", strlen(text));
    if (!g_utf8_validate(text, -1, NULL))
        return refuse(error, symbology, "data that is not UTF-8");
    /* zint before 2.13 can overrun a buffer on it. */
    if (symbology == LM_GS1_QR_CODE && strchr(text, '%'))
        return refuse(error, symbology, "\"%%\"; use gs1-datamatrix");
    if ((symbologies[symbology].linear || symbologies[symbology].gs1) &&
        !check_characters(symbology, text, error))
        return false;
    return symbology != LM_GS1_128 || check_gs1_length(text, error);
}

static LmSymbol *encode_with_qrencode(const char *text, GError **error)
{
    QRcode *code = QRcode_encodeString(text, 0, QR_ECLEVEL_M, QR_MODE_8, 1);
    if (!code) {
        refuse(error, LM_QR_CODE, "%zu bytes of this data", strlen(text));
        return NULL;
    }
    LmSymbol *symbol = symbol_new(LM_QR_CODE, code->width, code->width);
    for (int i = 0; i < code->width * code->width; i++)
        symbol->modules[i] = code->data[i] & 1;
    QRcode_free(code);
    return symbol;
}

static LmSymbol *encode_with_zint(LmSymbology symbology, const char *text, GError **error)
{
    struct zint_symbol *zint = ZBarcode_Create();
    if (!zint)
        g_error("out of memory");
    zint->symbology = symbologies[symbology].zint;
    zint->warn_level = WARN_FAIL_ALL;
    zint->input_mode = symbologies[symbology].gs1 ? GS1_MODE | GS1PARENS_MODE : DATA_MODE;
    zint->eci = g_str_is_ascii(text) ? 0 : ECI_UTF8;
    if (zint->symbology == BARCODE_DATAMATRIX)
        zint->option_3 = DM_SQUARE;
    if (zint->symbology == BARCODE_QRCODE)
        zint->option_1 = 2; /* level M */

    LmSymbol *symbol = NULL;
    if (ZBarcode_Encode(zint, (const unsigned char *)text, (int)strlen(text)) == 0) {
        symbol = symbol_new(symbology, zint->width, zint->rows);
        for (int y = 0; y < symbol->height; y++)
            for (int x = 0; x < symbol->width; x++)
                symbol->modules[y * symbol->width + x] = (zint->encoded_data[y][x / 8] >> (x % 8)) & 1;
    } else {
        const char *number_end = strstr(zint->errtxt, ": ");
        g_autofree char *reason = g_utf8_make_valid(number_end ? number_end + 2 : zint->errtxt, -1);
        refuse(error, symbology, "this data of %zu bytes: %s", strlen(text), reason);
    }
    ZBarcode_Delete(zint);
    return symbol;
}

LmSymbol *lm_symbol_encode(LmSymbology symbology, const char *text, GError **error)
{
    if (!check_data(symbology, text, error))
        return NULL;
    /* libqrencode is the quicker, but marks no character set when it chooses the modes itself. */
    if (symbology == LM_QR_CODE && g_str_is_ascii(text))
        return encode_with_qrencode(text, error);
    return encode_with_zint(symbology, text, error);
}
