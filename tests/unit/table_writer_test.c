#include "server/platform/tables/reader.h"
#include "server/platform/tables/writer.h"
#include "tests/support/test.h"

#include <string.h>

static const TableColumn columns[] = {
    {.name = "serial"}, {.name = "customer"}, {.name = "value", .kind = COLUMN_NUMBER}, {0}};

typedef const char *Values[3];

static GString *write_table(TableFormat format, const Values *rows, size_t count)
{
    GString *bytes = g_string_new(NULL);
    g_autoptr(GError) error = NULL;
    TableOutput output = {.format = format,
                          .columns = columns,
                          .sheet = "Modules",
                          .sheet_rows = 100,
                          .sink = table_sink_string,
                          .user = bytes};
    g_autoptr(TableWriter) writer = table_writer_new(&output, &error);
    for (size_t i = 0; !error && i < count; i++)
        table_writer_row(writer, rows[i], &error);
    CHECK(!error && table_writer_finish(writer, &error), "the table was not written");
    return bytes;
}

static char *save(const GString *bytes)
{
    char *path = g_build_filename(test_folder(), "written", NULL);
    CHECK(g_file_set_contents(path, bytes->str, (gssize)bytes->len, NULL), "cannot write %s", path);
    return path;
}

static const Values awkward[] = {
    {"0979300000042", "=1+1", "-1.5"},
    {"3209A00000042", "Example; \"Monitors\"", "=2"},
    {"32093000001E5", "@SUM(A1)", NULL},
    {"MAR1", "'=kept", "12345678901234567"},
};

static void csv_guards_what_a_spreadsheet_would_change(void)
{
    g_autoptr(GString) csv = write_table(TABLE_CSV, awkward, G_N_ELEMENTS(awkward));
    CHECK_TEXT(csv->str, "\ufeffserial,customer,value\r\n"
                         "'0979300000042,'=1+1,-1.5\r\n"
                         "3209A00000042,\"Example; \"\"Monitors\"\"\",'=2\r\n"
                         "'32093000001E5,'@SUM(A1),\r\n"
                         "'MAR1,''=kept,'12345678901234567\r\n");
    g_autoptr(GString) plain = write_table(TABLE_PLAIN_CSV, awkward, 1);
    CHECK_TEXT(plain->str, "serial,customer,value\r\n0979300000042,=1+1,-1.5\r\n");
}

static void a_workbook_holds_text_as_text(void)
{
    g_autoptr(GString) bytes = write_table(TABLE_XLSX, awkward, G_N_ELEMENTS(awkward));
    g_autofree char *path = save(bytes);
    g_auto(TestRun) run = test_run(NULL, "unzip -p %s xl/worksheets/sheet1.xml", path);
    CHECK_CONTAINS(run.out, "t=\"inlineStr\"><is><t>0979300000042</t>");
    CHECK_CONTAINS(run.out, "t=\"inlineStr\"><is><t>=1+1</t>");
    CHECK_CONTAINS(run.out, "<c r=\"C2\"><v>-1.5</v>");
    CHECK(!strstr(run.out, "<f>"), "a cell is a formula");
}

static char *random_text(GRand *random)
{
    static const char *const pieces[] = {"0", "7",    "E",       "=",    "'",    "\"",  ",",
                                         ";", "-",    "한",      "a\tb", "&",    "<r>", "</r>",
                                         "@", "a\nb", "_x0041_", "＝",   "a\1b", "a b"};
    GString *text = g_string_new(NULL);
    for (int i = g_rand_int_range(random, 1, 5); i > 0; i--)
        g_string_append(text, pieces[g_rand_int_range(random, 0, G_N_ELEMENTS(pieces))]);
    return g_string_free(text, FALSE);
}

static void check_read_back(TableFormat format, const Values *rows, size_t count)
{
    g_autoptr(GString) bytes = write_table(format, rows, count);
    g_autofree char *path = save(bytes);
    g_autoptr(GError) error = NULL;
    g_autoptr(TableReader) reader = table_reader_open(path, NULL, &error);
    if (!CHECK(reader && table_reader_find(reader, &(TableKey){0}, &error) == 0, "no serial column"))
        return;
    size_t read = 0;
    for (const TableRow *row; (row = table_reader_next(reader, &error)) && read < count; read++)
        for (int column = 0; column < 3; column++)
            CHECK_TEXT(table_cell(row, column)->text, rows[read][column]);
    CHECK(!error, "%s", error ? error->message : "");
    CHECK_INT((gint64)read, (gint64)count);
}

static void any_text_reads_back_also_from_further_sheets(void)
{
    enum { ROWS = 1500 };
    g_autoptr(GRand) random = g_rand_new_with_seed(6);
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    static Values rows[ROWS];
    for (int i = 0; i < ROWS; i++) {
        for (int column = 0; column < 2; column++) {
            g_ptr_array_add(texts, random_text(random));
            rows[i][column] = texts->pdata[texts->len - 1];
        }
        rows[i][2] = "0.343";
    }
    check_read_back(TABLE_CSV, (const Values *)rows, ROWS);
    check_read_back(TABLE_XLSX, (const Values *)rows, ROWS);
}

const Test table_writer_test[] = {
    SUITE(table_writer),
    TEST(csv_guards_what_a_spreadsheet_would_change),
    TEST(a_workbook_holds_text_as_text),
    TEST(any_text_reads_back_also_from_further_sheets),
    {0},
};
