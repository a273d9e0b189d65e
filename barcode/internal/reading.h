/* A decoded serial as the library holds it. */
#pragma once

#include "barcode/decoded.h"
#include "barcode/internal/calendar.h"

#pragma GCC visibility push(hidden)

struct LmDecoded {
    GDate limit;
    bool as_of;

    const LmScheme *scheme;
    char serial[LM_SERIAL_SIZE];
    size_t length;
    LmDateParts date;
    int *years; /* the candidates, rising */
    size_t year_count;
    char suggestion[LM_SERIAL_SIZE];
    GPtrArray *warnings;
    GPtrArray *candidates; /* ids, which their schemes own */
};

static inline bool lm_decoded_has(const LmDecoded *decoded, const LmField *field)
{
    return field->offset < decoded->length;
}

/* Whether the field may have `serial[position]`. */
static inline bool lm_field_reads(const LmField *field, const char *serial, size_t position)
{
    return field->kind == LM_KIND_CONSTANT ? serial[position] == field->preset[position - field->offset]
                                           : lm_alphabet_has(&field->readable, serial[position]);
}

/* lm_decode for a known length, with no suggestion and leaving the candidates alone. */
bool lm_read(const LmScheme *scheme, const char *serial, size_t length, LmDecoded *decoded, GError **error);

/* Swaps O and 0, and I and 1, where the scheme would only issue the other. False if that changes nothing. */
bool lm_likely_serial(const LmScheme *scheme, const char *serial, size_t length, char likely[LM_SERIAL_SIZE]);

/* "13", or "20 or 23". Free it. */
char *lm_scheme_lengths(const LmScheme *scheme);

/* Each sets LM_ERROR_SERIAL with its place, and gives false. */
bool lm_refuse_length(const LmScheme *scheme, const char *serial, GError **error);
bool lm_refuse_mark(const LmScheme *scheme, const LmField *field, const char *serial, size_t position,
                    GError **error);
bool lm_refuse_number(const LmDecoded *decoded, const LmField *field, GError **error);
bool lm_refuse_check(const LmDecoded *decoded, char wanted, GError **error);
/* `first_year` is the first in which the date exists, though too late; 0 if there is none. */
bool lm_refuse_date(const LmDecoded *decoded, int first_year, GError **error);

#pragma GCC visibility pop
