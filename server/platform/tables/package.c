#include "server/platform/tables/package.h"

#include "server/platform/tables/book.h"

#include <archive.h>
#include <archive_entry.h>
#include <string.h>
#include <unistd.h>

enum { BLOCK_BYTES = 16 << 10, MAX_PARTS = 10000 };

typedef struct archive Archive;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Archive, archive_read_free)

static Archive *open_archive(int fd, GError **error)
{
    g_autoptr(Archive) archive = archive_read_new();
    archive_read_support_format_zip_seekable(archive);
    if (lseek(fd, 0, SEEK_SET) == 0 && archive_read_open_fd(archive, fd, BLOCK_BYTES) == ARCHIVE_OK)
        return g_steal_pointer(&archive);
    book_refuse("it is cut short or damaged", error);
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

static struct archive_entry *find_entry(Archive *archive, const char *path)
{
    for (struct archive_entry *entry; (entry = next_entry(archive));) {
        const char *name = archive_entry_pathname(entry);
        if (name && g_ascii_strcasecmp(name, path + 1) == 0)
            return entry;
    }
    return NULL;
}

bool package_has(int fd, const char *path)
{
    g_autoptr(Archive) archive = open_archive(fd, NULL);
    return archive && find_entry(archive, path);
}

bool package_parse(int fd, const char *path, const XmlHandler *handler, void *user, GError **error)
{
    g_autoptr(Archive) archive = open_archive(fd, error);
    if (!archive)
        return false;
    struct archive_entry *entry = find_entry(archive, path);
    if (!entry) {
        g_autofree char *cause = g_strdup_printf("it has no part %s; save it as .xlsx or CSV", path + 1);
        return book_refuse(cause, error);
    }
    g_autoptr(Xml) xml = xml_new(handler, user, false);
    char block[BLOCK_BYTES];
    la_ssize_t got = 1;
    for (gint64 left = archive_entry_size(entry); got > 0; left -= got) {
        got = archive_read_data(archive, block, sizeof block);
        if (got < 0 || got > left)
            return book_refuse(got < 0 ? archive_error_string(archive) : "a part is larger than it claims",
                               error);
        if (!xml_feed(xml, block, (size_t)got, error))
            return false;
    }
    return true;
}
