/* A scheme as the library holds it, and what is done with one field. */
#pragma once

#include "barcode/internal/check.h"
#include "barcode/scheme.h"

#pragma GCC visibility push(hidden)

typedef enum {
    LM_KIND_CONSTANT,
    LM_KIND_TEXT,
    LM_KIND_NUMBER,
    LM_KIND_TABLE,
    LM_KIND_YEAR,
    LM_KIND_MONTH,
    LM_KIND_DAY,
    LM_KIND_WEEK,
    LM_KIND_DAY_OF_YEAR,
    LM_KIND_SEQUENCE,
    LM_KIND_CHECK,
    LM_KIND_COUNT,
} LmKind;

typedef struct {
    const char *mark;
    const char *name;
    const char *json_name;
    const json_t *aliases; /* an array of strings, or NULL */
} LmEntry;

/* A yes or no that follows from a field's first mark. */
typedef struct {
    const char *name; /* NULL if the field has no flag */
    const char *title;
    LmAlphabet marks;
} LmFlag;

/* Its strings belong to the scheme. */
typedef struct {
    LmKind kind;
    const char *name;
    const char *title;
    size_t offset;
    size_t width;
    LmAlphabet alphabet; /* what is issued */
    LmAlphabet readable; /* what is read: those and perhaps more */
    LmAlphabet usual;    /* a text with other marks is read with a warning; empty if all are usual */
    const char *preset;  /* the marks of a constant, or of the default */
    const char *printed; /* a constant's text, with its separators */
    bool optional;
    bool identifies_product;

    gint64 first; /* the number that the lowest marks stand for */
    gint64 min;
    gint64 max;
    gint64 capacity;

    LmAlphabet unconfirmed; /* year marks that are only read, one a year */
    gint64 unconfirmed_first;

    LmEntry *entries;
    size_t entry_count;
    bool decode_as_name;

    const char *unit;
    size_t decimals;
    LmFlag flag;
    const LmCheck *check;
} LmField;

struct LmScheme {
    json_t *file; /* a private copy, which the strings point into */
    GStringChunk *strings;
    const char *id;
    const char *title;
    bool only_when_named;
    bool latest_year;
    const char *pattern; /* see lm_scheme_pattern */
    const char *partner; /* the id of the scheme that it pairs with, or NULL */
    json_t *partner_fields;
    size_t min_length; /* without the optional field */
    size_t max_length;
    LmField *fields;
    size_t count;
    const LmField *of_kind[LM_KIND_COUNT]; /* the last of each kind, or NULL */
};

const char *lm_kind_name(LmKind kind);

static inline bool lm_kind_is_input(LmKind kind)
{
    return kind == LM_KIND_TEXT || kind == LM_KIND_NUMBER || kind == LM_KIND_TABLE;
}

static inline bool lm_kind_is_date(LmKind kind)
{
    return kind >= LM_KIND_YEAR && kind <= LM_KIND_DAY_OF_YEAR;
}

static inline bool lm_scheme_has_length(const LmScheme *scheme, size_t length)
{
    return length == scheme->min_length || length == scheme->max_length;
}

/* Fills `field` from its object in the file. `field->offset` and the fields before it are in place. */
bool lm_field_parse(LmScheme *scheme, LmField *field, json_t *object, GError **error);

const LmField *lm_field_find(const LmScheme *scheme, const char *name);

/* The same for a field that takes a value; an error lists those that do. */
const LmField *lm_field_find_input(const LmScheme *scheme, const char *name, GError **error);

const LmEntry *lm_field_entry(const LmField *field, const char *marks);

/* The number that the marks stand for; -1 if one is not of the field's alphabet. */
gint64 lm_field_number(const LmField *field, const char *marks);

/* Writes the marks for a user's value, without a NUL. Fails with LM_ERROR_FIELD. */
bool lm_field_write(const LmField *field, const json_t *value, char *marks, GError **error);

#pragma GCC visibility pop
