#include "tests/support/workbook.h"

#include "tests/support/test.h"

#include <archive.h>
#include <archive_entry.h>
#include <string.h>

#define TYPES "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

static G_GNUC_PRINTF(3, 4) void add_part(struct archive *zip, const char *path, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *text = g_strdup_vprintf(format, values);
    va_end(values);
    struct archive_entry *entry = archive_entry_new();
    archive_entry_set_pathname(entry, path);
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, (la_int64_t)strlen(text));
    CHECK_INT(archive_write_header(zip, entry), ARCHIVE_OK);
    archive_write_data(zip, text, strlen(text));
    archive_entry_free(entry);
}

static struct archive *start_archive(const char *path)
{
    struct archive *zip = archive_write_new();
    archive_write_set_format_zip(zip);
    CHECK_INT(archive_write_open_filename(zip, path), ARCHIVE_OK);
    return zip;
}

void test_archive(const char *path, const char *part, const char *text)
{
    struct archive *zip = start_archive(path);
    add_part(zip, part, "%s", text);
    CHECK_INT(archive_write_free(zip), ARCHIVE_OK);
}

static const char *or_nothing(const char *text)
{
    return text ? text : "";
}

char *test_workbook(const char *name, const TestWorkbook *workbook)
{
    static const char *const names[] = {"One", "Two", "Three"};
    char *path = g_build_filename(test_folder(), name, NULL);
    struct archive *zip = start_archive(path);
    g_autoptr(GString) sheets = g_string_new(NULL);
    g_autoptr(GString) links = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(names) && workbook->sheets[i]; i++) {
        g_autofree char *part = g_strdup_printf("xl/worksheets/%zu.xml", i);
        add_part(zip, part, "%s<worksheet><sheetData>%s</sheetData></worksheet>",
                 or_nothing(workbook->prolog), workbook->sheets[i]);
        g_string_append_printf(sheets, "<sheet name='%s' r:id='s%zu'/>", names[i], i);
        g_string_append_printf(links, "<Relationship Id='s%zu' Type='" TYPES "/worksheet' Target='/%s'/>", i,
                               part);
    }
    add_part(zip, "_rels/.rels",
             "<Relationships><Relationship Id='w' Type='" TYPES "/officeDocument' Target='xl/workbook.xml'/>"
             "</Relationships>");
    add_part(zip, "xl/workbook.xml", "<workbook xmlns:r='" TYPES "'>%s<sheets>%s</sheets></workbook>",
             or_nothing(workbook->settings), sheets->str);
    add_part(zip, "xl/_rels/workbook.xml.rels",
             "<Relationships>%s<Relationship Id='a' Type='" TYPES "/styles' Target='styles.xml'/>"
             "<Relationship Id='b' Type='" TYPES "/sharedStrings' Target='strings.xml'/></Relationships>",
             links->str);
    add_part(zip, "xl/strings.xml", "<sst>%s</sst>", or_nothing(workbook->strings));
    add_part(zip, "xl/styles.xml",
             "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='0000000000000'/>"
             "<numFmt numFmtId='165' formatCode='[$-412]yyyy\\-mm\\-dd hh:mm'/></numFmts>"
             "<cellStyleXfs><xf numFmtId='14'/></cellStyleXfs><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/>"
             "<xf numFmtId='11'/><xf numFmtId='164'/><xf numFmtId='9'/><xf "
             "numFmtId='165'/></cellXfs></styleSheet>");
    CHECK_INT(archive_write_free(zip), ARCHIVE_OK);
    return path;
}
