/* Tells a file's format by its contents, since programs give the name .xls to anything. */
#include "server/platform/tables/formats.h"
#include "server/platform/tables/package.h"
#include "server/platform/tables/scratch.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static Source *refuse_format(const char *what, GError **error)
{
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_MALFORMED, "the file is %s; save it as .xlsx or CSV", what);
    return NULL;
}

static const char *other_format(const GString *start)
{
    static const struct {
        const char *magic;
        size_t length;
        const char *what;
    } formats[] = {
        {"\x1f\x8b", 2, "compressed with gzip"},          {"%PDF-", 5, "a PDF document"},
        {"MIME-Version:", 13, "a web archive (MHTML)"},   {"\x09\x00\x04\x00", 4, "a workbook of Excel 2"},
        {"\x09\x02\x06\x00", 4, "a workbook of Excel 3"}, {"\x09\x04\x06\x00", 4, "a workbook of Excel 4"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++)
        if (start->len >= formats[i].length && memcmp(start->str, formats[i].magic, formats[i].length) == 0)
            return formats[i].what;
    return NULL;
}

static bool read_archive(int fd, Book *book, GError **error)
{
    if (!package_check(fd, error))
        return false;
    return package_has(fd, "/content.xml") ? ods_read(fd, book, error) : xlsx_read(fd, book, error);
}

static Source *open_binary(int fd, const GString *start, const TableOptions *options,
                           bool (*load)(int, Book *, GError **), GError **error)
{
    /* These formats are not read from start to end, so a pipe is copied. */
    bool piped = lseek(fd, 0, SEEK_SET) != 0;
    g_autoptr(FILE) copy = piped ? scratch_copy(fd, start, error) : NULL;
    g_autoptr(Book) book = !piped || copy ? book_new(error) : NULL;
    if (!book || !load(copy ? fileno(copy) : fd, book, error))
        return NULL;
    return book_source(g_steal_pointer(&book), options->sheet, error);
}

static Source *open_markup(Lines *lines, const TableOptions *options,
                           bool (*load)(Lines *, Book *, GError **), GError **error)
{
    g_autoptr(Book) book = book_new(error);
    if (!book || !load(lines, book, error))
        return NULL;
    return book_source(g_steal_pointer(&book), options->sheet, error);
}

static bool matches(const char *pattern, const char *bytes)
{
    return g_regex_match_simple(pattern, bytes, G_REGEX_RAW | G_REGEX_CASELESS, 0);
}

static bool is_markup(const char *text)
{
    return text[strspn(text, " \t\r\n")] == '<';
}

/* What HTML or XML declares. As in a browser, a name stands for the Windows encoding that extends it. */
static char *declared_encoding(const GString *start)
{
    static const char *const meant[][2] = {
        {"ks_c_5601-1987", "cp949"}, {"euc-kr", "cp949"}, {"gb2312", "gbk"},
        {"shift_jis", "cp932"},      {"x-sjis", "cp932"}, {"iso-8859-1", "windows-1252"},
        {"us-ascii", "utf-8"},       {"utf-16", "utf-8"}, {"unicode", "utf-8"}};
    g_autoptr(GRegex) regex =
        g_regex_new("<(?:meta|\\?xml)[^>]{0,200}(?:charset|encoding) *= *[\"']?([\\w-]{1,40})",
                    G_REGEX_RAW | G_REGEX_CASELESS, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(regex, start->str, 0, &match))
        return NULL;
    g_autofree char *name = g_match_info_fetch(match, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(meant); i++)
        if (g_ascii_strcasecmp(name, meant[i][0]) == 0)
            return g_strdup(meant[i][1]);
    return g_str_is_ascii(name) ? g_steal_pointer(&name) : NULL;
}

static Source *open_text(int fd, const GString *start, const TableOptions *options, GError **error)
{
    g_autofree char *declared = options->encoding || !is_markup(start->str) ? NULL : declared_encoding(start);
    g_autoptr(Lines) lines = lines_open(fd, start, declared ? declared : options->encoding, error);
    if (!lines)
        return NULL;
    const char *text = lines_ahead(lines);
    if (is_markup(text) && matches("<(\\w+:)?Workbook\\s", text))
        return open_markup(lines, options, spreadsheetml_read, error);
    if (is_markup(text) && matches("<(html|head|body|meta|style|table|!doctype html)[\\s>]", text))
        return open_markup(lines, options, html_read, error);
    if (is_markup(text) && matches("^\\s*<\\?xml", text))
        return refuse_format("XML, and no workbook", error);
    return delimited_open(g_steal_pointer(&lines), options, error);
}

Source *source_open(int fd, const TableOptions *options, GError **error)
{
    struct stat file;
    if (fstat(fd, &file) == 0 && S_ISREG(file.st_mode)) {
        if (file.st_size > TABLE_MAX_FILE_BYTES) {
            source_refuse_size(error);
            return NULL;
        }
        lseek(fd, 0, SEEK_SET);
    }
    g_autoptr(GString) start = lines_read_start(fd, error);
    if (!start)
        return NULL;
    if (g_str_has_prefix(start->str, "PK\3\4"))
        return open_binary(fd, start, options, read_archive, error);
    if (g_str_has_prefix(start->str, "\xd0\xcf\x11\xe0"))
        return open_binary(fd, start, options, xls_read, error);
    return other_format(start) ? refuse_format(other_format(start), error)
                               : open_text(fd, start, options, error);
}
