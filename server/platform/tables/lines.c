#include "server/platform/tables/lines.h"

#include "server/platform/tables/source.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { READ_BYTES = 64 << 10, START_BYTES = 32 << 10, LONGEST_CHARACTER = 4, END_OF_DOS_FILE = 0x1a };

struct Lines {
    int fd;
    char *encoding; /* NULL while nothing tells it */
    GIConv converter;
    GString *raw;  /* waits for the converter */
    GString *text; /* holds no NUL */
    size_t at;
    gint64 number;
    bool live;
    bool ended;
    bool broken; /* `raw` begins with bytes that the encoding does not have */
    bool legacy; /* some bytes were not UTF-8 */
};

bool lines_read(int fd, GString *bytes, GError **error)
{
    size_t had = bytes->len;
    g_string_set_size(bytes, had + READ_BYTES);
    ssize_t got = TEMP_FAILURE_RETRY(read(fd, bytes->str + had, READ_BYTES));
    if (got < 0)
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_IO, "cannot read the file: %s", g_strerror(errno));
    g_string_truncate(bytes, had + (size_t)MAX(got, 0));
    return got >= 0;
}

static GString *read_start(int fd, bool live, GError **error)
{
    g_autoptr(GString) start = g_string_new(NULL);
    for (size_t had = G_MAXSIZE; start->len != had && start->len < START_BYTES;) {
        had = start->len;
        if (live && (memchr(start->str, '\n', had) || memchr(start->str, '\r', had)))
            break;
        if (!lines_read(fd, start, error))
            return NULL;
    }
    return g_steal_pointer(&start);
}

GString *lines_read_start(int fd, GError **error)
{
    return read_start(fd, false, error);
}

static const char *marked_encoding(const GString *start, size_t *mark_length)
{
    static const struct {
        const char *mark;
        size_t length;
        const char *encoding;
    } marks[] = {{"\xff\xfe\0\0", 4, "UTF-32LE"},
                 {"\0\0\xfe\xff", 4, "UTF-32BE"},
                 {"\xef\xbb\xbf", 3, "UTF-8"},
                 {"\xff\xfe", 2, "UTF-16LE"},
                 {"\xfe\xff", 2, "UTF-16BE"}};
    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++)
        if (start->len >= marks[i].length && memcmp(start->str, marks[i].mark, marks[i].length) == 0) {
            *mark_length = marks[i].length;
            return marks[i].encoding;
        }
    return NULL;
}

/* In UTF-16, every digit and Latin letter has a NUL on the same side. */
static const char *unmarked_encoding(const GString *start)
{
    size_t nuls[2] = {0};
    for (size_t i = 0; i < start->len; i++)
        nuls[i % 2] += start->str[i] == '\0';
    if (nuls[0] + nuls[1] < 2)
        return NULL;
    if (nuls[1] > start->len / 8 && nuls[0] <= nuls[1] / 8)
        return "UTF-16LE";
    if (nuls[0] > start->len / 8 && nuls[1] <= nuls[0] / 8)
        return "UTF-16BE";
    return NULL;
}

static void convert(Lines *lines)
{
    size_t had = lines->text->len;
    char *in = lines->raw->str;
    gsize in_left = lines->raw->len;
    gsize out_left = 4 * in_left + 16;
    g_string_set_size(lines->text, had + out_left);
    char *out = lines->text->str + had;
    if (g_iconv(lines->converter, &in, &in_left, &out, &out_left) == (gsize)-1)
        lines->broken = errno == EILSEQ || lines->ended;
    if (lines->ended)
        g_iconv(lines->converter, NULL, NULL, &out, &out_left);
    g_string_truncate(lines->text, (gsize)(out - lines->text->str));
    g_string_erase(lines->raw, 0, in - lines->raw->str);
}

/* Moves `raw` to `text`. A NUL becomes a byte that is never UTF-8, so its cell is refused, not cut short. */
static size_t absorb(Lines *lines)
{
    size_t had = lines->text->len;
    if (lines->converter) {
        convert(lines);
    } else {
        g_string_append_len(lines->text, lines->raw->str, (gssize)lines->raw->len);
        g_string_truncate(lines->raw, 0);
    }
    size_t nuls = 0;
    char *end = lines->text->str + lines->text->len;
    for (char *at = lines->text->str + had; (at = memchr(at, 0, (size_t)(end - at))); nuls++)
        *at = '\xff';
    return nuls;
}

static bool use_encoding(Lines *lines, const char *encoding, GError **error)
{
    lines->encoding = g_strdup(encoding);
    if (!encoding || !g_ascii_strcasecmp(encoding, "utf-8") || !g_ascii_strcasecmp(encoding, "utf8"))
        return true;
    /* After a slash come iconv's flags, such as the one that drops bad bytes silently. */
    GIConv converter = *encoding && !strchr(encoding, '/') ? g_iconv_open("UTF-8", encoding) : NULL;
    if (converter && (gintptr)converter != -1) {
        lines->converter = converter;
        return true;
    }
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_OPTION,
                "--encoding: \"%s\" is not known; usual ones are utf-8, utf-16, windows-1252, cp949, big5, "
                "gbk and cp932",
                encoding);
    return false;
}

Lines *lines_open(int fd, const GString *start, const char *encoding, GError **error)
{
    size_t mark = 0;
    const char *told = marked_encoding(start, &mark);
    if (!told)
        told = unmarked_encoding(start);
    g_autoptr(Lines) lines = g_new(Lines, 1);
    *lines = (Lines){.fd = fd,
                     .raw = g_string_new_len(start->str + mark, (gssize)(start->len - mark)),
                     .text = g_string_new(NULL)};
    if (!use_encoding(lines, told ? told : encoding, error))
        return NULL;
    if (absorb(lines) > 4 + start->len / 1000) {
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_MALFORMED,
                    "the file holds binary data; it must be text or a workbook");
        return NULL;
    }
    const char *valid_end = NULL;
    g_utf8_validate_len(lines->text->str, lines->text->len, &valid_end);
    lines->legacy = strlen(valid_end) > 3; /* the last character may be cut */
    return g_steal_pointer(&lines);
}

Lines *lines_open_live(int fd, const char *encoding, GError **error)
{
    g_autoptr(GString) start = read_start(fd, true, error);
    Lines *lines = start ? lines_open(fd, start, encoding, error) : NULL;
    if (lines) {
        lines->live = true;
        lines->ended = start->len == 0;
    }
    return lines;
}

void lines_free(Lines *lines)
{
    if (!lines)
        return;
    if (lines->converter)
        g_iconv_close(lines->converter);
    g_string_free(lines->raw, TRUE);
    g_string_free(lines->text, TRUE);
    g_free(lines->encoding);
    g_free(lines);
}

const char *lines_ahead(const Lines *lines)
{
    return lines->text->str + lines->at;
}

gint64 lines_number(const Lines *lines)
{
    return lines->number;
}

static bool read_more(Lines *lines, GError **error)
{
    if (lines->broken) {
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_MALFORMED,
                    "row %" G_GINT64_FORMAT " is not %s text: the file is cut short, or needs another "
                    "--encoding",
                    lines->number + 1, lines->encoding);
        return false;
    }
    g_string_erase(lines->text, 0, (gssize)lines->at);
    lines->at = 0;
    size_t had = lines->raw->len;
    if (!lines_read(lines->fd, lines->raw, error))
        return false;
    lines->ended = lines->raw->len == had;
    absorb(lines);
    return true;
}

const char *lines_next(Lines *lines, size_t *length, GError **error)
{
    for (;;) {
        const char *line = lines_ahead(lines);
        size_t size = strcspn(line, "\r\n");
        const char *end = line + size;
        if (size > TABLE_MAX_ROW_BYTES) {
            batch_refuse_row(lines->number + 1, error);
            return NULL;
        }
        /* A CR at the end of the buffer may be the first half of CRLF. */
        bool whole = *end == '\n' || (*end == '\r' && (end[1] || lines->broken || lines->live));
        if (whole || (lines->ended && !lines->broken)) {
            if (!*line)
                return NULL;
            lines->at += size + (*end != '\0') + (*end == '\r' && end[1] == '\n');
            lines->number++;
            *length = size - (!*end && end[-1] == END_OF_DOS_FILE);
            return line;
        }
        if (!read_more(lines, error))
            return NULL;
    }
}

bool lines_ready(const Lines *lines, int timeout_ms)
{
    const char *ahead = lines_ahead(lines);
    return lines->ended || strpbrk(ahead + strspn(ahead, " \t\r\n"), "\r\n") ||
           poll(&(struct pollfd){.fd = lines->fd, .events = POLLIN}, 1, timeout_ms) > 0;
}

static void refuse_encoding(const char *bytes, GError **error)
{
    g_autofree char *word = g_strndup(bytes, MIN(strcspn(bytes, "<\"\r\n"), 40));
    g_autofree char *readings = legacy_readings(word);
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_UNCLEAR,
                "the file is not UTF-8, and does not name its encoding; set --encoding: it has %s", readings);
}

const char *lines_next_piece(Lines *lines, size_t *length, GError **error)
{
    for (;;) {
        const char *piece = lines_ahead(lines);
        const char *end = NULL;
        g_utf8_validate(piece, -1, &end);
        *length = (size_t)(end - piece);
        lines->at += *length;
        if (*length)
            return piece;
        bool ended = lines->ended && !lines->broken;
        if (*piece && (ended || strnlen(piece, LONGEST_CHARACTER) == LONGEST_CHARACTER))
            refuse_encoding(piece, error);
        if (ended || *error || !read_more(lines, error))
            return NULL;
    }
}

CellKind lines_kind(Lines *lines, const char *text, size_t length)
{
    unsigned char highest = 0;
    for (size_t i = 0; i < length; i++)
        highest = MAX(highest, (unsigned char)text[i]);
    if (highest < 0x80)
        return CELL_TEXT;
    if (!g_utf8_validate_len(text, length, NULL)) {
        lines->legacy = true;
        return CELL_UNDECODED;
    }
    /* Some characters of CP949 and Big5 are two-byte UTF-8 by chance. */
    return lines->legacy && !lines->encoding && highest < 0xe0 ? CELL_UNDECODED : CELL_TEXT;
}
