/* What the fuzzers of the table readers share. Each writes its input as a file of one format. */
#pragma once

#include "server/platform/tables/dates.h"
#include "server/platform/tables/numbers.h"
#include "server/platform/tables/reader.h"
#include "tests/fuzz/fuzz.h"

#include <archive.h>
#include <archive_entry.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Each form feed starts a part, whose first line is its path. So the XML is reached despite zip's checksums.
 */
static inline void fuzz_write_archive(int fd, const char *text)
{
    struct archive *zip = archive_write_new();
    archive_write_set_format_zip(zip);
    archive_write_zip_set_compression_store(zip);
    archive_write_set_bytes_in_last_block(zip, 1);
    archive_write_open_fd(zip, fd);
    g_auto(GStrv) parts = g_strsplit(text + 1, "\f", 20);
    for (char **part = parts; *part; part++) {
        char *body = strchr(*part, '\n');
        if (!body || body == *part || *part + strspn(*part, G_CSET_a_2_z "/_.") != body || body[-1] == '/')
            continue;
        *body++ = '\0';
        struct archive_entry *entry = archive_entry_new();
        archive_entry_set_pathname(entry, *part);
        archive_entry_set_filetype(entry, AE_IFREG);
        archive_entry_set_size(entry, (la_int64_t)strlen(body));
        if (archive_write_header(zip, entry) == ARCHIVE_OK)
            archive_write_data(zip, body, strlen(body));
        archive_entry_free(entry);
    }
    archive_write_free(zip);
}

static inline void fuzz_write(int fd, const void *bytes, size_t size)
{
    if (write(fd, bytes, size) != (ssize_t)size)
        abort();
}

static inline bool fits(const char *text, G_GNUC_UNUSED void *user)
{
    return strlen(text) == 13 && g_ascii_isdigit(*text);
}

static inline void check_cell(const TableCell *cell, gint64 row, DateColumn *dates, NumberStyle *numbers)
{
    g_assert(strlen(cell->text) == cell->length && cell->length <= TABLE_MAX_ROW_BYTES);
    g_assert(cell->kind == CELL_UNDECODED || g_utf8_validate(cell->text, -1, NULL));
    g_autofree char *fault = table_code_fault(cell);
    g_assert(fault ? g_utf8_validate(fault, -1, NULL) : cell->kind != CELL_UNDECODED);
    g_free(table_lost_zeros(cell, fits, NULL));

    dates_survey(dates, cell->text, row);
    g_autofree char *iso = dates_read(dates, cell->text);
    g_autofree char *again = iso ? dates_read(&(DateColumn){0}, iso) : NULL;
    g_assert(g_strcmp0(iso, again) == 0);
    g_free(dates_read_clock(dates, "2009-03-15", cell->text));
    double value = 0;
    numbers_survey(numbers, cell, row);
    numbers_read(numbers, cell, &value);
}

static inline void check_notices(const TableReader *reader)
{
    g_auto(GStrv) notices = table_reader_notices(reader);
    for (char **notice = notices; *notice; notice++)
        g_assert(g_utf8_validate(*notice, -1, NULL));
}

/* Reads the file and closes it. `choice` picks the options. */
static inline int fuzz_read_table(int fd, size_t choice)
{
    enum { MOST_CELLS = 20000 }; /* a few bytes can ask for millions */
    static const TableOptions options[] = {{0}, {0}, {.encoding = "cp949", .sheet = "1"}, {.separator = ";"}};
    g_autoptr(GError) error = NULL;
    TableReader *reader = table_reader_open_fd(fd, &options[choice % G_N_ELEMENTS(options)], &error);
    TableKey key = {.fits = fits,
                    .column = choice % 7   ? NULL
                              : choice % 3 ? "B"
                                           : "A:C",
                    .across = true,
                    .alone = true};
    DateColumn dates = {0};
    NumberStyle numbers = {0};
    size_t cells = 0;
    if (reader && table_reader_find(reader, &key, &error) >= 0)
        for (const TableRow *row; cells < MOST_CELLS && (row = table_reader_next(reader, &error));
             cells += row->count) {
            g_assert(row->count > 0 && row->count <= TABLE_MAX_COLUMNS);
            for (size_t i = 0; i < row->count; i++)
                check_cell(&row->cells[i], row->number, &dates, &numbers);
        }
    if (reader)
        check_notices(reader);
    if (error || !dates_settle(&dates, &error) || !numbers_settle(&numbers, &error))
        fuzz_check_error(error);
    table_reader_free(reader);
    close(fd);
    return 0;
}
