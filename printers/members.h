/* Reads the members of a JSON object into a struct, by a table of their names, types and ranges. */
#pragma once

#include "printers/error.h"

#include <jansson.h>
#include <stddef.h>

typedef enum {
    MEMBER_TEXT,    /* const char *, which points into the JSON; at most `max` bytes */
    MEMBER_NUMBER,  /* double, from `min` to `max` */
    MEMBER_INTEGER, /* int, from `min` to `max` */
    MEMBER_FLAG,    /* bool */
    MEMBER_CHOICE,  /* an enum or int: the index of the word in `choices` */
    MEMBER_ARRAY,   /* json_t *, borrowed; at most `max` items */
    MEMBER_OBJECT,  /* json_t *, borrowed */
} MemberType;

typedef struct {
    const char *name; /* NULL ends a table */
    size_t offset;
    double min, max;
    const char *const *choices; /* ended by NULL */
    MemberType type;
    bool required;
} Member;

/* A member that is absent or null leaves its field as it was. Errors have `code` and name the member. */
bool members_read(json_t *object, const Member *table, void *into, LabelError code, GError **error);

/* Refuses a member that neither table has, which is most often a misspelling. `more` may be NULL. */
bool members_check_names(json_t *object, const Member *table, const Member *more, GError **error);
