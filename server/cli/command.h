/* The command line. A command is one row in a table; a file named NAME_commands.c defines the table
 * `const Command NAME_commands[]`, ended by an empty row, and the build registers it.
 *
 * Options and positional arguments are gathered in one JSON object. A row with a `method` and a `path`
 * needs no code: that object fills the path's {holes}, the rest becomes the query or the body, and the
 * answer is shown as a table, or as it came with --json. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

enum { EXIT_DONE = 0, EXIT_REFUSED = 1, EXIT_USAGE = 2 };

typedef enum {
    OPTION_TEXT,
    OPTION_INTEGER,
    OPTION_NUMBER,
    OPTION_FLAG,        /* true when present */
    OPTION_LIST,        /* may be repeated: an array of strings */
    OPTION_TEXTS,       /* may be repeated: one string, or an array of several */
    OPTION_SERIAL_FILE, /* a path, or - for standard input: an array of the serials in it */
    OPTION_PAIRS,       /* NAME=VALUE, may be repeated: an object of strings */
    OPTION_JSON_FILE,   /* a path, or - for standard input: the JSON in it */
} OptionKind;

typedef struct {
    const char *name; /* the long option; its JSON key too, with _ for - */
    /* Another JSON key. "a.b" nests, "a*" makes a member "a.NAME" of each pair, and "*" merges an object. */
    const char *key;
    const char *value; /* the value's name in the help, such as DATE */
    const char *help;
    OptionKind kind;
    char letter;
    bool positional; /* taken in the order of the rows; a list or pairs takes all that is left */
    bool required;
} Option;

typedef struct Command Command;

typedef struct {
    const Command *command;
    json_t *args;
    bool json; /* --json, which every command takes */
} Invocation;

/* The headings of `lotmark --help`, in order. */
typedef enum {
    GROUP_OFFLINE,
    GROUP_LINE,
    GROUP_PRINTING,
    GROUP_QUALITY,
    GROUP_EXCHANGE,
    GROUP_SETUP,
    GROUP_OPERATIONS,
} CommandGroup;

struct Command {
    const char *name; /* one word, or two: "printer list" */
    const char *summary;
    const char *details;   /* more help, with examples */
    const Option *options; /* ended by an empty row */
    CommandGroup group;

    /* Returns the exit status. Without it, the command is one call of the API. */
    int (*run)(const Invocation *invocation);
    const char *method;
    const char *path;             /* under /api/v1 */
    const char *columns;          /* the members to show, of the answer's `items` or else its own */
    void (*show)(json_t *answer); /* replaces the usual display */
};

/* Every table, then NULL. */
extern const Command *const command_tables[];

/* The command of this name, or NULL. */
const Command *command_find(const char *name);

int command_main(int argc, char **argv);

/* Both write "lotmark: MESSAGE" to standard error and return the exit status. */
int command_refuse(const GError *error);
int command_misuse(const Invocation *invocation, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* The text of an argument, or NULL. */
const char *command_text(const Invocation *invocation, const char *key);
