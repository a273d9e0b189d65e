#include "server/platform/tables/package.h"

#include <archive.h>
#include <archive_entry.h>
#include <libxml/parser.h>
#include <string.h>
#include <unistd.h>

enum { BLOCK_BYTES = 16 << 10, MAX_PARTS = 10000, MAX_DEPTH = 64 };

typedef struct archive Archive;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Archive, archive_read_free)

struct Part {
    Archive *archive;
    gint64 bytes_left; /* of the size that the archive declares */
    xmlParserCtxt *parser;
    const PartHandler *handler;
    void *user;
    int depth;
    GError *error;
};

bool package_refuse(const char *cause, GError **error)
{
    g_autofree char *text = g_strchomp(g_utf8_make_valid(cause ? cause : "it cannot be unpacked", -1));
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_MALFORMED, "the file is not a sound .xlsx workbook: %s",
                text);
    return false;
}

static Archive *open_archive(int fd, GError **error)
{
    g_autoptr(Archive) archive = archive_read_new();
    archive_read_support_format_zip_seekable(archive);
    if (lseek(fd, 0, SEEK_SET) == 0 && archive_read_open_fd(archive, fd, BLOCK_BYTES) == ARCHIVE_OK)
        return g_steal_pointer(&archive);
    package_refuse("it is cut short or damaged", error);
    return NULL;
}

static struct archive_entry *next_entry(Archive *archive)
{
    struct archive_entry *entry = NULL;
    int status = archive_read_next_header(archive, &entry);
    return status == ARCHIVE_OK || status == ARCHIVE_WARN ? entry : NULL;
}

bool package_check(int fd, GError **error)
{
    g_autoptr(Archive) archive = open_archive(fd, error);
    if (!archive)
        return false;
    gint64 room = (gint64)TABLE_MAX_UNPACKED_MIB << 20;
    int parts = 0;
    for (struct archive_entry *entry; (entry = next_entry(archive)); room -= archive_entry_size(entry))
        if (++parts > MAX_PARTS || archive_entry_size(entry) < 0 || archive_entry_size(entry) > room) {
            g_set_error(error, TABLE_ERROR, TABLE_ERROR_LIMIT,
                        "the workbook is too large when unpacked: the limit is %d MiB in %d parts",
                        TABLE_MAX_UNPACKED_MIB, MAX_PARTS);
            return false;
        }
    return true;
}

bool element_get(const Element *element, const char *name, char *value, size_t size)
{
    /* libxml2 gives five pointers for each: name, prefix, namespace, start and end of the value. */
    const unsigned char **attribute = element->attributes;
    for (int i = 0; i < element->attribute_count; i++, attribute += 5)
        if (strcmp((const char *)attribute[0], name) == 0) {
            size_t length = MIN((size_t)(attribute[4] - attribute[3]), size - 1);
            memcpy(value, attribute[3], length);
            value[length] = '\0';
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
    Part *part = user;
    Element element = {
        .name = (const char *)name, .attributes = attributes, .attribute_count = attribute_count};
    if (!part->error && ++part->depth > MAX_DEPTH)
        package_refuse("its XML is nested too deeply", &part->error);
    if (!part->error && part->handler->start)
        part->handler->start(part->user, &element, &part->error);
}

static void on_end(void *user, const xmlChar *name, G_GNUC_UNUSED const xmlChar *prefix,
                   G_GNUC_UNUSED const xmlChar *uri)
{
    Part *part = user;
    part->depth--;
    if (!part->error && part->handler->end)
        part->handler->end(part->user, (const char *)name, &part->error);
}

static void on_text(void *user, const xmlChar *text, int length)
{
    Part *part = user;
    if (!part->error && part->handler->text)
        part->handler->text(part->user, (const char *)text, (size_t)length);
}

/* Workbooks have no DTD, and without one there are no entities to fetch or expand. */
static void on_doctype(void *user, G_GNUC_UNUSED const xmlChar *name, G_GNUC_UNUSED const xmlChar *public_id,
                       G_GNUC_UNUSED const xmlChar *system_id)
{
    Part *part = user;
    if (!part->error)
        package_refuse("its XML has a DOCTYPE", &part->error);
    xmlStopParser(part->parser);
}

static void ignore_message(G_GNUC_UNUSED void *user, G_GNUC_UNUSED const char *format, ...)
{
}

static xmlParserCtxt *new_parser(Part *part)
{
    static gsize ready;
    if (g_once_init_enter(&ready)) {
        xmlInitParser();
        g_once_init_leave(&ready, 1);
    }
    xmlSetGenericErrorFunc(NULL, ignore_message);
    xmlSAXHandler sax = {.initialized = XML_SAX2_MAGIC,
                         .startElementNs = on_start,
                         .endElementNs = on_end,
                         .characters = on_text,
                         .ignorableWhitespace = on_text,
                         .cdataBlock = on_text,
                         .internalSubset = on_doctype};
    xmlParserCtxt *parser = xmlCreatePushParserCtxt(&sax, part, NULL, 0, NULL);
    xmlCtxtUseOptions(parser, XML_PARSE_NONET | XML_PARSE_NOENT);
    return parser;
}

Part *part_open(int fd, const char *path, const PartHandler *handler, void *user, GError **error)
{
    g_autoptr(Archive) archive = open_archive(fd, error);
    if (!archive)
        return NULL;
    for (struct archive_entry *entry; (entry = next_entry(archive));) {
        const char *name = archive_entry_pathname(entry);
        if (!name || g_ascii_strcasecmp(name, path + 1) != 0)
            continue;
        Part *part = g_new(Part, 1);
        *part = (Part){.bytes_left = archive_entry_size(entry), .handler = handler, .user = user};
        part->archive = g_steal_pointer(&archive);
        part->parser = new_parser(part);
        return part;
    }
    g_autofree char *cause = g_strdup_printf("it has no part %s; save it as .xlsx or CSV", path + 1);
    package_refuse(cause, error);
    return NULL;
}

void part_free(Part *part)
{
    if (!part)
        return;
    xmlFreeDoc(part->parser->myDoc);
    xmlFreeParserCtxt(part->parser);
    archive_read_free(part->archive);
    g_clear_error(&part->error);
    g_free(part);
}

bool part_continue(Part *part, GError **error)
{
    char block[BLOCK_BYTES];
    la_ssize_t got = archive_read_data(part->archive, block, sizeof block);
    if (got < 0)
        return package_refuse(archive_error_string(part->archive), error);
    part->bytes_left -= got;
    if (part->bytes_left < 0)
        return package_refuse("a part is larger than it claims", error);
    int status = xmlParseChunk(part->parser, block, (int)got, got == 0);
    if (part->error) {
        g_propagate_error(error, g_steal_pointer(&part->error));
        return false;
    }
    if (status != XML_ERR_OK || !part->parser->wellFormed)
        return package_refuse(part->parser->lastError.message, error);
    return got > 0;
}

bool part_parse(int fd, const char *path, const PartHandler *handler, void *user, GError **error)
{
    GError *cause = NULL;
    g_autoptr(Part) part = part_open(fd, path, handler, user, &cause);
    for (bool more = part; more;)
        more = part_continue(part, &cause);
    if (cause)
        g_propagate_error(error, cause);
    return !cause;
}
