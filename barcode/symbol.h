/* Barcode symbols as matrices of modules, encoded by zint and libqrencode. Drawing them is the caller's
 * job. Safe from any thread. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define LM_SYMBOL_ERROR (lm_symbol_error_quark())
GQuark lm_symbol_error_quark(void);

typedef enum {
    LM_SYMBOL_ERROR_DATA, /* the symbology cannot hold the data */
} LmSymbolError;

typedef enum {
    LM_CODE_128,        /* ASCII */
    LM_CODE_39,         /* 0-9, A-Z, space and -.$/+%, with no check character */
    LM_GS1_128,         /* element strings with their identifiers in brackets: (00)106141411234567897 */
    LM_QR_CODE,         /* error correction level M */
    LM_DATA_MATRIX,     /* ECC 200, square */
    LM_GS1_DATA_MATRIX, /* these two take their data as LM_GS1_128 does */
    LM_GS1_QR_CODE,
} LmSymbology;

typedef struct {
    int width;               /* in modules, without the quiet zone */
    int height;              /* 1 for a linear symbol */
    int quiet_zone;          /* modules to keep white: left and right, and for a 2D symbol all round */
    unsigned char modules[]; /* row by row; 1 is dark */
} LmSymbol;

/* `text` is UTF-8; a 2D symbol says so with ECI 26 when it is not plain ASCII. Data is never changed to
 * suit the symbology, but refused. The caller owns the symbol. */
LmSymbol *lm_symbol_encode(LmSymbology symbology, const char *text, GError **error);
void lm_symbol_free(LmSymbol *symbol);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LmSymbol, lm_symbol_free)

/* A name for people, such as "Code 128". */
const char *lm_symbology_name(LmSymbology symbology);

bool lm_symbology_is_linear(LmSymbology symbology);
bool lm_symbology_is_gs1(LmSymbology symbology);
