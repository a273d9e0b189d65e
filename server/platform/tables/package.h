/* Inside the reader: the XML parts in a workbook's zip archive (ECMA-376 part 2), parsed as they unpack.
 * One part of an archive is open at a time. */
#pragma once

#include "server/platform/tables/table.h"

/* Refuses what is no zip archive, or would unpack to more than the limit. */
bool package_check(int fd, GError **error);

typedef struct Part Part;

typedef struct {
    const char *name; /* without its namespace */
    const unsigned char **attributes;
    int attribute_count;
} Element;

/* Copies the value of the attribute to `value`. Without that attribute it is "" and the answer false. */
bool element_get(const Element *element, const char *name, char *value, size_t size);

/* Any may be NULL. One that sets the error ends the parsing. */
typedef struct {
    void (*start)(void *user, const Element *element, GError **error);
    void (*end)(void *user, const char *name, GError **error);
    void (*text)(void *user, const char *text, size_t length);
} PartHandler;

/* `path` begins with a slash. */
Part *part_open(int fd, const char *path, const PartHandler *handler, void *user, GError **error);
void part_free(Part *part);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Part, part_free)

/* Parses a little more. False at the end, and on error. */
bool part_continue(Part *part, GError **error);

bool part_parse(int fd, const char *path, const PartHandler *handler, void *user, GError **error);

/* Sets the error and returns false. */
bool package_refuse(const char *cause, GError **error);
