/* Inside an import: a kind names its fields, and applies rows that have been read into JSON objects. */
#pragma once

#include "server/plant/imports/report.h"
#include "server/platform/contract/member.h"
#include "server/platform/tables/words.h"

typedef enum {
    FIELD_CODE,      /* goes through scan clean-up */
    FIELD_CONTAINER, /* a code that the file makes up, so clean-up must not turn two into one */
    FIELD_NAME,
    FIELD_LABEL, /* a component's lot or serial, or a supplier's whole label */
    FIELD_TEXT,
    FIELD_RESULT,
    FIELD_DEFECT,
    FIELD_DAY,
    FIELD_CLOCK, /* a time, with its date or with that of the FIELD_DAY */
    FIELD_JSON,
} FieldType;

typedef struct {
    const char *name; /* the member of the row's object */
    /* The meanings of its headers in schemas/words/, best first, with | between. NULL means its name. */
    const char *meanings;
    const char *needs;  /* the field without whose column this one's header is not looked for */
    const char *option; /* the argument that stands in for an empty cell or a missing column */
    FieldType type;
    bool required;
    bool sparse; /* a required column in which the kind itself judges an empty cell */
    bool vital;  /* while it has no column, an unknown column that could hold it stops the import */
} Field;

enum { KIND_MAX_FIELDS = 12 };

typedef struct {
    Db *db;
    json_t *args;
    bool dry;
    bool timed; /* some row has a time of day */
    const Words *words;
    Report *report;
    json_t *sent; /* the arguments of the call that job_send has under way */
    void *state;  /* the kind's own */
} Job;

typedef struct {
    const char *name;
    /* The first is the serial. A file without serials is recognised by the field `other_key`, if set. */
    Field fields[KIND_MAX_FIELDS];
    int other_key;
    /* For a first field that is no serial: it finds the column when no header does. */
    TableFits key_fits;
    const char *options;      /* those that only some kinds take, with a space on either side of each */
    const char *needs_option; /* one of them that must be given */
    gint64 max_rows;
    /* If further columns may be measurements: the SQL function that lists them, and what tells which of them
     * a header names. */
    const char *measurements;
    const char *(*heading)(const Words *words, const TableCell *header, json_t *known, int *point);
    bool unrelated_columns; /* one that is not used cannot change a result, so it raises no doubt */
    bool across;            /* a row may list several modules */
    const char *akin;       /* meanings of headers that are no field's, but may stand for one */

    void *(*start)(void);
    /* Each row has its number in `row`. A bad one goes to the report; false ends the import. */
    bool (*take)(Job *job, json_t *rows, GError **error);
    bool (*finish)(Job *job, GError **error);
    void (*end)(void *state);
} Kind;

enum { CHUNK_ROWS = 1000, USUAL_MAX_ROWS = 5000000 };

extern const Kind serials_kind, results_kind, components_kind, packing_kind, receipt_kind, chamber_kind;

/* Calls a SQL function with {rows, options}, and reports the {added, unchanged, errors} that it gives. */
bool job_apply(Job *job, const char *function, json_t *rows, GError **error);

/* The same in two halves, so that the next rows are read while the database takes these. Until job_settle,
 * which does nothing when no call is under way, the job's connection serves job_send alone. */
bool job_send(Job *job, const char *function, json_t *rows, GError **error);
bool job_settle(Job *job, GError **error);

/* The kind that `args` name. Refuses an option that only other kinds take. */
const Kind *kind_choose(json_t *args, GError **error);

/* The place of the field with that name, or -1. */
int kind_field(const Kind *kind, const char *name);
const char *field_meanings(const Field *field);
