#include "server/platform/tables/xml.h"

#include "server/platform/tables/book.h"

#include <libxml/parser.h>
#include <string.h>

enum { MAX_DEPTH = 64 };

struct Xml {
    xmlParserCtxt *parser;
    const XmlHandler *handler;
    void *user;
    int depth;
    GError *error;
};

bool element_get(const Element *element, const char *name, char *value, size_t size)
{
    /* libxml2 gives five pointers for each: name, prefix, namespace, start and end of the value. */
    const unsigned char **attribute = element->attributes;
    for (int i = 0; i < element->attribute_count; i++, attribute += 5)
        if (strcmp((const char *)attribute[0], name) == 0) {
            size_t length = MIN((size_t)(attribute[4] - attribute[3]), size - 1);
            memcpy(value, attribute[3], length);
            const char *whole = NULL;
            g_utf8_validate_len(value, length, &whole);
            value[whole - value] = '\0';
            return true;
        }
    *value = '\0';
    return false;
}

static void on_start(void *user, const xmlChar *name, G_GNUC_UNUSED const xmlChar *prefix,
                     G_GNUC_UNUSED const xmlChar *uri, G_GNUC_UNUSED int namespace_count,
                     G_GNUC_UNUSED const xmlChar **namespaces, int attribute_count,
                     G_GNUC_UNUSED int defaulted, const xmlChar **attributes)
{
    Xml *xml = user;
    Element element = {
        .name = (const char *)name, .attributes = attributes, .attribute_count = attribute_count};
    if (!xml->error && ++xml->depth > MAX_DEPTH)
        book_refuse("its XML is nested too deeply", &xml->error);
    if (!xml->error && xml->handler->start)
        xml->handler->start(xml->user, &element, &xml->error);
}

static void on_end(void *user, const xmlChar *name, G_GNUC_UNUSED const xmlChar *prefix,
                   G_GNUC_UNUSED const xmlChar *uri)
{
    Xml *xml = user;
    xml->depth--;
    if (!xml->error && xml->handler->end)
        xml->handler->end(xml->user, (const char *)name, &xml->error);
}

static void on_text(void *user, const xmlChar *text, int length)
{
    Xml *xml = user;
    if (!xml->error && xml->handler->text)
        xml->handler->text(xml->user, (const char *)text, (size_t)length);
}

/* Workbooks have no DTD, and without one there are no entities to fetch or expand. */
static void on_doctype(void *user, G_GNUC_UNUSED const xmlChar *name, G_GNUC_UNUSED const xmlChar *public_id,
                       G_GNUC_UNUSED const xmlChar *system_id)
{
    Xml *xml = user;
    if (!xml->error)
        book_refuse("its XML has a DOCTYPE", &xml->error);
    xmlStopParser(xml->parser);
}

static void ignore_message(G_GNUC_UNUSED void *user, G_GNUC_UNUSED const char *format, ...)
{
}

gint64 element_number(const Element *element, const char *name, gint64 otherwise)
{
    char digits[10];
    if (!element_get(element, name, digits, sizeof digits))
        return otherwise;
    return MAX(g_ascii_strtoll(digits, NULL, 10), 0);
}

bool element_is_true(const Element *element, const char *name)
{
    char value[8];
    element_get(element, name, value, sizeof value);
    return g_str_equal(value, "1") || g_str_equal(value, "true");
}

void xml_prepare(void)
{
    static gsize ready;
    if (g_once_init_enter(&ready)) {
        xmlInitParser();
        g_once_init_leave(&ready, 1);
    }
    xmlSetGenericErrorFunc(NULL, ignore_message);
}

Xml *xml_new(const XmlHandler *handler, void *user, bool decoded)
{
    xml_prepare();
    xmlSAXHandler sax = {.initialized = XML_SAX2_MAGIC,
                         .startElementNs = on_start,
                         .endElementNs = on_end,
                         .characters = on_text,
                         .ignorableWhitespace = on_text,
                         .cdataBlock = on_text,
                         .internalSubset = on_doctype};
    Xml *xml = g_new(Xml, 1);
    *xml = (Xml){.handler = handler, .user = user};
    xml->parser = xmlCreatePushParserCtxt(&sax, xml, NULL, 0, NULL);
    xmlCtxtUseOptions(xml->parser, XML_PARSE_NONET | XML_PARSE_NOENT | (decoded ? XML_PARSE_IGNORE_ENC : 0));
    return xml;
}

void xml_free(Xml *xml)
{
    xmlFreeDoc(xml->parser->myDoc);
    xmlFreeParserCtxt(xml->parser);
    g_clear_error(&xml->error);
    g_free(xml);
}

bool xml_feed(Xml *xml, const char *bytes, size_t length, GError **error)
{
    int status = xmlParseChunk(xml->parser, bytes, (int)length, length == 0);
    if (xml->error) {
        g_propagate_error(error, g_steal_pointer(&xml->error));
        return false;
    }
    return (status == XML_ERR_OK && xml->parser->wellFormed) ||
           book_refuse(xml->parser->lastError.message, error);
}

bool xml_parse_text(Lines *lines, const XmlHandler *handler, void *user, GError **error)
{
    g_autoptr(Xml) xml = xml_new(handler, user, true);
    bool begun = false;
    size_t length = 0;
    for (const char *piece; (piece = lines_next_piece(lines, &length, error));) {
        /* XML allows no space before its declaration, but the templates of some programs put it there. */
        size_t space = begun ? 0 : strspn(piece, " \t\r\n");
        begun = space < length;
        if (begun && !xml_feed(xml, piece + space, length - space, error))
            return false;
    }
    return !*error && xml_feed(xml, "", 0, error);
}
