/* Inside the reader: XML, parsed piece by piece by libxml2. */
#pragma once

#include "server/platform/tables/lines.h"

typedef struct {
    const char *name; /* without its namespace */
    const unsigned char **attributes;
    int attribute_count;
} Element;

/* Copies the value of the attribute to `value`. Without that attribute it is "" and the answer false. */
bool element_get(const Element *element, const char *name, char *value, size_t size);

/* From 0 to 999,999,999. */
gint64 element_number(const Element *element, const char *name, gint64 otherwise);
bool element_is_true(const Element *element, const char *name);

/* Any may be NULL. One that sets the error ends the parsing. */
typedef struct {
    void (*start)(void *user, const Element *element, GError **error);
    void (*end)(void *user, const char *name, GError **error);
    void (*text)(void *user, const char *text, size_t length);
} XmlHandler;

typedef struct Xml Xml;

/* With `decoded` the bytes are UTF-8, whatever the document declares. */
Xml *xml_new(const XmlHandler *handler, void *user, bool decoded);
void xml_free(Xml *xml);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Xml, xml_free)

/* A length of 0 marks the end. */
bool xml_feed(Xml *xml, const char *bytes, size_t length, GError **error);

/* All of that, for a text file. */
bool xml_parse_text(Lines *lines, const XmlHandler *handler, void *user, GError **error);

/* Call it in each thread before other use of libxml2. */
void xml_prepare(void);
