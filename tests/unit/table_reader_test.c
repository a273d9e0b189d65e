#include "server/platform/tables/reader.h"
#include "tests/support/test.h"
#include "tests/support/workbook.h"

#include <string.h>
#include <unistd.h>

#define A "3209300000042"
#define B "3209A00000043"

static bool is_lot_mark(const char *text, G_GNUC_UNUSED void *user)
{
    return g_regex_match_simple("^[0-9]{4}[1-9A-C][0-9]{8}$", text, 0, 0);
}

/* "ROW:SERIAL" for each row, with a fault or the error in the serial's place. */
static char *read_serials(const char *path, TableOptions options, const char *wanted)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TableReader) reader = table_reader_open(path, &options, &error);
    int column =
        reader ? table_reader_find(reader, &(TableKey){.column = wanted, .fits = is_lot_mark}, &error) : -1;
    GString *found = g_string_new(NULL);
    for (const TableRow *row; column >= 0 && (row = table_reader_next(reader, &error));) {
        const TableCell *cell = table_cell(row, column);
        g_autofree char *fault = table_code_fault(cell);
        if (!fault)
            fault = table_lost_zeros(cell, is_lot_mark, NULL);
        g_string_append_printf(found, "%s%d:%s", found->len ? " " : "", (int)row->number,
                               fault ? fault : cell->text);
    }
    if (error)
        g_string_append_printf(found, "!%s", error->message);
    return g_string_free(found, FALSE);
}

static char *read_text(const char *text, const char *saved_as, TableOptions options, const char *wanted)
{
    gsize length = strlen(text);
    g_autofree char *bytes = g_convert(text, -1, saved_as ? saved_as : "UTF-8", "UTF-8", NULL, &length, NULL);
    g_autofree char *path = g_build_filename(test_folder(), "table.csv", NULL);
    CHECK(bytes && g_file_set_contents(path, bytes, (gssize)length, NULL), "cannot save %s", text);
    return read_serials(path, options, wanted);
}

typedef struct {
    const char *text, *wanted, *saved_as, *column;
    TableOptions options;
} Form;

static void every_form_of_a_text_file_gives_the_serials(void)
{
    static const Form forms[] = {
        {"serial,note\n" A ",x\n" B ",y\n", "2:" A " 3:" B},
        {"\ufeffSerial No.;Note\r\n" A ";1,5\r\n" B ";2,5", "2:" A " 3:" B},
        {"note\t SERIAL_NUMBER \rx\t" A "\r\r\t" B "\r", "2:" A " 4:" B},
        {"sep=;\nnote,more;serial\n1,2;" A "\n", "3:" A},
        {"Shipped, March 2009\n2009-03-15\n\nserial,note\n" A ",x\n,,\n" B ",\n", "5:" A " 7:" B},
        {"Serials\nserial,note\n" A ",x\n", "3:" A},
        {"\"serial\", \"note\"\n\"" A "\", \"two\nlines\"\n" B ",32\" panel\n", "2:" A " 4:" B},
        {"serial,note\n=\"" A "\",\"a,b\"\n'" A ",x\n", "2:" A " 3:" A},
        {"serial\n" A "\nserial\n" B "\n\x1a", "2:" A " 4:" B},
        {A "\n\n\u00a0" B "\t\n\"" A "\"", "1:" A " 3:" B " 4:" A},
        {"Outgoing panels 2009\n" A "\n", "2:" A},
        {"S/N,Panel\n1," A "\n2," B "\n", "2:" A " 3:" B},
        {"1,x," A "\n2,y," B "\n", "1:" A " 2:" B},
        {"\ufeffserial\tnote\r\n" A "\t한\r\n", "2:" A, .saved_as = "UTF-16LE"},
        {"serial\r\n" A "\r\n", "2:" A, .saved_as = "UTF-16BE"},
        {"Numéro de série;Qui\n" A ";Zoë\n", "2:" A, .saved_as = "windows-1252"},
        {"출하 목록\n비고,시리얼 번호\n양호," A "\n", "3:" A, .saved_as = "cp949"},
        {"面板,備註\n" A ",許功蓋\n", "2:" A, .saved_as = "big5"},
        {"serial\n３２０９\n", "2:３２０９", .saved_as = "cp949", .options.encoding = "cp949"},
        {"old,new\n" A "," B "\n", "2:" B, .column = "New"},
        {"old,new\n" A "," B "\n", "2:" B, .column = "2"},
        {A "," B "\n", "1:" B, .column = "b"},
        {"x:" A "\n", "1:" A, .options.separator = ":"},
        {"", ""},
        {"serial,note\n", ""},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        g_autofree char *found =
            read_text(forms[i].text, forms[i].saved_as, forms[i].options, forms[i].column);
        CHECK_TEXT(found, forms[i].wanted);
    }
}

static void a_bad_line_is_never_passed_over(void)
{
    static const Form forms[] = {
        {"32O9300000042\n" B "\n", "1:32O9300000042 2:" B},
        {"garbage\n" B "\n", "1:garbage 2:" B},
        {"32O9300000042,x\n" B ",y\n", "1:32O9300000042 2:" B},
        {"\"éàçQàààààà'é\n" B "\n", "1:\"éàçQàààààà'é 2:" B},
        {"'-àçQàààààà'é\n", "1:'-àçQàààààà'é"},
        {A "\n" A "," B "\n" B "\n" B "\n", "1:" A " 2:" A "," B " 3:" B " 4:" B},
        {"\"éàçQààààààà\"\n", "1:\"éàçQààààààà\""},
        {"serial,note\n,x\n", "2:"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        g_autofree char *found = read_text(forms[i].text, NULL, forms[i].options, NULL);
        CHECK_TEXT(found, forms[i].wanted);
    }
}

static void what_cannot_be_read_names_its_cause(void)
{
    static const Form forms[] = {
        {"3.2093E+12\n" B "\n", "1:a spreadsheet has turned this into the number 3.2093E+12"},
        {"3,2093E+12\n3,2093E+12\n", "2:a spreadsheet has turned this into the number 3,2093E+12"},
        {"x,979300000042\n", "1:979300000042 looks like 0979300000042 after a spreadsheet dropped"},
        {"serial\n３２０９\n", "set --encoding: it reads \"£³£²£°£¹\" in windows-1252, ",
         .saved_as = "cp949"},
        {"serial\n" A "\né\n", "row 3 is not ascii text", .options.encoding = "ascii"},
        {A, "--encoding: \"klingon\" is not known", .options.encoding = "klingon"},
        {A, "--separator: \"ab\"", .options.separator = "ab"},
        {"old,new\n" A "," B "\n",
         "both \"old\" (column A) and \"new\" (column B) may be meant; set --column"},
        {"serial,serial\n" A "," B "\n", "set --column"},
        {"name,age\nx,1\n", "no column is headed \"serial\" or holds serials; set --column"},
        {"serial,note\n" A ",x\n", "no column is headed \"panel\"", .column = "panel"},
        {"serial,note\n" A ",\"open\n" B ",x\n", "row 2 has a cell that opens with a quote"},
        {"serial,note\n" A ",\"open\n" B ",\"x\"\n", "row 2 has a cell that opens with a quote"},
        {"%PDF-1.7\n", "the file is a PDF document"},
        {"PK\3\4 and no more", "not a sound workbook"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        g_autofree char *found =
            read_text(forms[i].text, forms[i].saved_as, forms[i].options, forms[i].column);
        CHECK_CONTAINS(found, forms[i].wanted);
    }
}

/* Rows of 17 characters put a line end, and half a character, at every place in a buffer. */
static void long_files_keep_every_row_and_its_number(void)
{
    g_autoptr(GString) text = g_string_new("\ufeff");
    g_autoptr(GString) wanted = g_string_new(NULL);
    for (int row = 1; row <= 70000; row++) {
        g_string_append_printf(text, "32093%08d,한\r\n", row);
        g_string_append_printf(wanted, "%s%d:32093%08d", row > 1 ? " " : "", row, row);
    }
    for (const char *const *encoding = (const char *const[]){"UTF-8", "UTF-16LE", NULL}; *encoding;
         encoding++) {
        g_autofree char *found = read_text(text->str, *encoding, (TableOptions){0}, NULL);
        CHECK(strcmp(found, wanted->str) == 0, "%s differs", *encoding);
    }
}

static void limits_refuse_at_once(void)
{
    g_autofree char *line = g_strnfill(TABLE_MAX_ROW_BYTES + 1, '7');
    g_autofree char *too_long = read_text(line, NULL, (TableOptions){0}, NULL);
    CHECK_CONTAINS(too_long, "row 1 is too long: the limit is 64 KiB");

    g_autofree char *commas = g_strnfill(TABLE_MAX_COLUMNS, ',');
    g_autofree char *wide = g_strconcat(commas, A, NULL);
    g_autofree char *too_wide = read_text(wide, NULL, (TableOptions){0}, NULL);
    CHECK_CONTAINS(too_wide, "1024 columns");

    g_autofree char *path = g_build_filename(test_folder(), "table.csv", NULL);
    CHECK_INT(truncate(path, TABLE_MAX_FILE_BYTES + 1), 0);
    g_autofree char *too_large = read_serials(path, (TableOptions){0}, NULL);
    CHECK_CONTAINS(too_large, "the limit is 512 MiB");

    CHECK_INT(truncate(path, 0) + truncate(path, 10000), 0);
    g_autofree char *binary = read_serials(path, (TableOptions){0}, NULL);
    CHECK_CONTAINS(binary, "binary data");
}

static char *read_workbook(const TestWorkbook *workbook, const char *sheet)
{
    g_autofree char *path = test_workbook("table.xlsx", workbook);
    return read_serials(path, (TableOptions){.sheet = sheet}, NULL);
}

#define INLINE(text) "<c t='inlineStr'><is><t>" text "</t></is></c>"

static void a_workbook_cell_is_read_as_it_was_meant(void)
{
    static const struct {
        const char *cell, *wanted, *settings;
    } cells[] = {
        {"<c><v>3209300000042</v></c>", "2:" A},
        {"<c s='2'><v>3.209300000042E+12</v></c>", "2:" A},
        {"<c s='3'><v>979300000042</v></c>", "2:0979300000042"},
        {"<c><v>979300000042</v></c>", "dropped its leading zero"},
        {"<c s='2'><v>3209300000000</v></c>", "the number 3.20930E+12"},
        {"<c><v>1.2345678901234499E+17</v></c>", "last digits are lost"},
        {INLINE("'" A), "2:" A},
        {"<c t='s'><v>1</v></c>", "2:" B},
        {"<c t='str'><f>A1</f><v>a_x005F_x0041_&amp;_x0042_</v></c>", "2:a_x0041_&B"},
        {"<c><f>A1</f></c>", "a formula without its result"},
        {"<c t='e'><v>#N/A</v></c>", "the spreadsheet error #N/A"},
        {"<c><v>0.34300000000000003</v></c>", "2:0.343"},
        {"<c s='4'><v>0.725</v></c>", "2:72.5%"},
        {"<c s='1'><v>39887</v></c>", "the date 2009-03-15;"},
        {"<c s='5'><v>39887.354166666664</v></c>", "the date 2009-03-15 08:30:00;"},
        {"<c s='1'><v>38425</v></c>", "the date 2009-03-15;", "<workbookPr date1904='1'/>"},
        {"<c t='s'><v>2</v></c>", "refers to text that is missing"},
        {"<c r='XFD2'><v>1</v></c>", "row 2 is too long"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cells); i++) {
        g_autofree char *sheet =
            g_strdup_printf("<row><c t='s'><v>0</v></c></row><row>%s</row>", cells[i].cell);
        g_autofree char *found = read_workbook(
            &(TestWorkbook){.sheets = {sheet},
                            .settings = cells[i].settings,
                            .strings = "<si><t>Serial</t></si><si><r><t>3209A</t></r><r><t>00000043</t></r>"
                                       "<rPh><t>guide</t></rPh></si>"},
            NULL);
        CHECK_CONTAINS(found, cells[i].wanted);
    }
}

static void the_sheet_with_the_serials_is_found(void)
{
    const char *notes = "<row>" INLINE("Read me") "</row>";
    const char *first = "<row r='7'><c r='C7'><v>" A "</v></c></row>";
    const char *second = "<row>" INLINE(B) "</row>";
    g_autofree char *one = read_workbook(&(TestWorkbook){.sheets = {notes, first, ""}}, NULL);
    CHECK_TEXT(one, "7:" A);
    TestWorkbook two = {.sheets = {first, second}};
    g_autofree char *unclear = read_workbook(&two, NULL);
    CHECK_TEXT(unclear, "!both sheet \"One\" and sheet \"Two\" may be meant; set --sheet to one");
    g_autofree char *chosen = read_workbook(&two, "two");
    CHECK_TEXT(chosen, "1:" B);
    g_autofree char *missing = read_workbook(&two, "3");
    CHECK_CONTAINS(missing, "the workbook has \"One\", \"Two\"");
}

static void a_damaged_workbook_is_refused(void)
{
    g_autofree char *entity = read_workbook(&(TestWorkbook){.sheets = {"<row>" INLINE("&e;") "</row>"},
                                                            .prolog = "<!DOCTYPE w [<!ENTITY e 'x'>]>"},
                                            NULL);
    CHECK_CONTAINS(entity, "its XML has a DOCTYPE");
    g_autofree char *unclosed = read_workbook(&(TestWorkbook){.sheets = {"<row>" INLINE(A)}}, NULL);
    CHECK_CONTAINS(unclosed, "not a sound workbook");
}

/* Each part claims 3 GiB, in its local header and in the archive's directory (APPNOTE 4.3.7, 4.3.12). */
static void a_workbook_that_unpacks_too_far_is_refused_unread(void)
{
    g_autofree char *path = test_workbook("large.xlsx", &(TestWorkbook){.sheets = {""}});
    g_autofree char *bytes = NULL;
    gsize length = 0;
    CHECK(g_file_get_contents(path, &bytes, &length, NULL), "cannot read %s", path);
    for (gsize i = 0; i + 28 < length; i++) {
        if (memcmp(bytes + i, "PK\3\4", 4) == 0)
            bytes[i + 25] = '\xc0';
        if (memcmp(bytes + i, "PK\1\2", 4) == 0)
            bytes[i + 27] = '\xc0';
    }
    CHECK(g_file_set_contents(path, bytes, (gssize)length, NULL), "cannot write %s", path);
    g_autofree char *found = read_serials(path, (TableOptions){0}, NULL);
    CHECK_CONTAINS(found, "too large when unpacked: the limit is 4096 MiB");
}

const Test table_reader_test[] = {
    SUITE(table_reader),
    TEST(every_form_of_a_text_file_gives_the_serials),
    TEST(a_bad_line_is_never_passed_over),
    TEST(what_cannot_be_read_names_its_cause),
    TEST(long_files_keep_every_row_and_its_number),
    TEST(limits_refuse_at_once),
    TEST(a_workbook_cell_is_read_as_it_was_meant),
    TEST(the_sheet_with_the_serials_is_found),
    TEST(a_damaged_workbook_is_refused),
    TEST(a_workbook_that_unpacks_too_far_is_refused_unread),
    {0},
};
