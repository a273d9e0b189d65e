#include "server/platform/tables/number_format.h"
#include "server/platform/tables/reader.h"
#include "tests/support/grid.h"
#include "tests/support/test.h"
#include "tests/support/workbook.h"

#include <unistd.h>

#define A "3209300000042"
#define B "3209300000043"
#define C "3209300000044"

static bool is_lot_mark(const char *text, G_GNUC_UNUSED void *user)
{
    return g_regex_match_simple("^[0-9]{13}$", text, G_REGEX_RAW, 0);
}

static void append_row(GString *found, const TableRow *row)
{
    for (size_t i = 0; i < table_row_width(row); i++) {
        g_autofree char *fault = table_cell_fault(&row->cells[i]);
        g_string_append_printf(found, "%s%s", i ? "," : "", fault ? fault : row->cells[i].text);
    }
    g_string_append_c(found, ';');
}

/* The header, the rows, and then each notice after # or the error after !. */
static char *read_table(const char *path, const char *column)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TableReader) reader = table_reader_open(path, NULL, &error);
    TableKey key = {.column = column, .fits = is_lot_mark, .across = true, .alone = true};
    GString *found = g_string_new(NULL);
    if (reader && table_reader_find(reader, &key, &error) >= 0) {
        if (table_reader_header(reader))
            append_row(found, table_reader_header(reader));
        for (const TableRow *row; (row = table_reader_next(reader, &error));)
            append_row(found, row);
        g_auto(GStrv) notices = table_reader_notices(reader);
        for (char **notice = notices; *notice; notice++)
            g_string_append_printf(found, "#%s", *notice);
    }
    if (error)
        g_string_append_printf(found, "!%s", error->message);
    return g_string_free(found, FALSE);
}

static char *read_text(const char *text, const char *encoding, const char *column)
{
    gsize length = 0;
    g_autofree char *bytes = g_convert(text, -1, encoding ? encoding : "UTF-8", "UTF-8", NULL, &length, NULL);
    g_autofree char *path = g_build_filename(test_folder(), "table", NULL);
    CHECK(bytes && g_file_set_contents(path, bytes, (gssize)length, NULL), "cannot save %s", text);
    return read_table(path, column);
}

static void every_format_shows_the_same_sheet(void)
{
    json_auto_t *grid =
        json_pack("[[{ss si}] [{ss}{ss}{ss}{ss}] [{ss sI}{ss si ss si}{ss sf ss si}{ss sb si}] [{ss sb}nnn] "
                  "[{ss}{ss}n{ss}]]",
                  "text", "검사 <1> & 2", "columns", 4, "text", "Serial", "text", "Lot", "text", "Date",
                  "text", "판정", "text", A, "number", (json_int_t)3209300000042, "text", "BL-0930", "number",
                  930, "format", "\"BL-\"0000", "rows", 2, "text", "2026-03-05 12:00:00", "number", 46086.5,
                  "format", "yyyy-mm-dd hh:mm", "rows", 3, "text", "NG", "formula", true, "rows", 2, "text",
                  B, "hidden", true, "text", C, "text", "X", "text", "OK");
    for (GridFormat format = GRID_XLSX; format < GRID_FORMATS; format++) {
        g_autofree char *path = grid_save(grid, (GridFile){.format = format, .encoding = "euc-kr"});
        g_autofree char *found = read_table(path, NULL);
        CHECK_CONTAINS(found, "Serial,Lot,Date,판정;" A ",BL-0930,2026-03-05 12:00:00,NG;" B
                              ",BL-0930,2026-03-05 12:00:00,NG;" C ",X,2026-03-05 12:00:00,OK;#");
        CHECK_CONTAINS(found, "#passed over row 1 above the header: \"검사 <1> & 2\"");
        CHECK_CONTAINS(found, "#read 1 hidden or filtered row like the others: row 4");
        if (format == GRID_XLS)
            CHECK_CONTAINS(found, "#did not read the hidden sheet \"Old\"");
    }
}

/* The table of shared text then goes on in further records, in the middle of narrow and of wide text. */
static void an_xls_keeps_long_text_and_is_refused_when_cut_short(void)
{
    json_auto_t *grid = json_array();
    g_autoptr(GString) wanted = g_string_new(NULL);
    for (int i = 0; i < 600; i++) {
        g_autofree char *serial = g_strdup_printf("32093%08d", i);
        g_autofree char *note = g_strdup_printf("%s %0*d", i % 2 ? "비고" : "note", i % 70, i);
        json_array_append_new(grid, json_pack("[{ss}{ss}]", "text", serial, "text", note));
        g_string_append_printf(wanted, "%s,%s;", serial, note);
    }
    g_autofree char *path = grid_save(grid, (GridFile){.format = GRID_XLS});
    g_autofree char *found = read_table(path, NULL);
    CHECK(g_str_has_prefix(found, wanted->str), "it gives %.200s", found);
    g_auto(TestRun) piped = test_run(NULL, "cat %s | lotmark decode --file - | wc -l", path);
    CHECK_TEXT(piped.out, "600\n");
    CHECK_INT(truncate(path, 30000), 0);
    g_autofree char *cut = read_table(path, NULL);
    CHECK(g_str_has_prefix(cut, "!the file is not a sound workbook"), "it gives %.200s", cut);
}

/* The expected texts follow ECMA-376 18.8.31, without the marks between thousands. */
static void a_number_is_read_as_its_format_shows_it(void)
{
    static const struct {
        const char *code, *stored, *shown;
    } cells[] = {
        {"\"BL-\"0000", "930", "BL-0930"},
        {"\\L0000\\-00", "26031", "L0260-31"},
        {"000-0", "123456", "12345-6"},
        {"0.00", "12.1", "12.10"},
        {"0.##", "12", "12"},
        {"#.0#", "0.5", ".5"},
        {"#,##0.00", A, A},
        {"_-* #,##0_-;\\-* #,##0_-;_-* \"-\"_-;_-@_-", "1234", "1234"},
        {"0.0;(0.0)", "-2.25", "-2.25"},
        {"\"OK\";;\"NG\"", "0", "NG"},
        {"[=1]\"OK\";[Red]\"NG\"", "2", "NG"},
        {"[>=400]\"OK\";\"NG\"", "400", "OK"},
        {"General\"호\"", "7", "7호"},
        {";;;", "7", "7"},
        {"# ?/?", "1.5", "1.5"},
        {"0,\"K\"", "1500", "1500"},
        {"0\\:00\\:00", "43015", "4:30:15"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cells); i++) {
        FormatBuffer buffer;
        TableCell cell = format_stored(cells[i].code, cells[i].stored, false, &buffer);
        CHECK_TEXT(cell.text, cells[i].shown);
        CHECK_TEXT(cell.number ? cell.number : cell.text, cells[i].stored);
    }
    FormatBuffer buffer;
    CHECK_TEXT(format_text("\"P-\"@", (TableCell){.text = "07", .length = 2}, &buffer).text, "P-07");
}

typedef struct {
    const char *text, *wanted, *encoding, *column;
} Form;

static void check_forms(const Form *forms, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        g_autofree char *found = read_text(forms[i].text, forms[i].encoding, forms[i].column);
        CHECK(g_str_has_prefix(found, forms[i].wanted), "%s gives %s", forms[i].text, found);
    }
}

static void headers_totals_and_preambles_are_told_from_rows(void)
{
    static const Form forms[] = {
        {"시리얼,판정\nSerial,Result\n" A ",OK\n",
         "시리얼 | Serial,판정 | Result;" A ",OK;#took rows 1 to 2"},
        {"Serial,Luminance,,Judge\n,1,2,\n" A ",4,5,OK\n", "Serial,Luminance 1,Luminance 2,Judge;" A},
        {"Serial,L,T\n,cd/m²,(ms)\n" A ",4,5\n", "Serial,L (cd/m²),T (ms);" A},
        {"Serial,L\nMin,400\nUnit,zorps\n" A ",4\n", "Serial,L (zorps);" A ",4;#"},
        {"Serial,L\nMin,400\n" A ",4\n합계,1\n",
         "Serial,L;" A ",4;#passed over the totals or limits in rows 2 and 4"},
        {"No,Serial\n1," A "\nTotal:,1\n", "No,Serial;1," A ";#"},
        {A "\nTotal 1 pcs\n", A ";#"},
        {"Item,Serial\nTotal,32O9300000042\nx," A "\n", "Item,Serial;Total,32O9300000042;"},
        {"Serial,Judge\n,NG\n" A ",OK\n", "Serial,Judge;,NG;"},
        {"Zorp,Blip\nNO READ,NG\n" A ",OK\n", "Zorp,Blip;NO READ,NG;"},
        {"From," A "\nTo:," B "\nLot,Serial\nx," A "\n",
         "Lot,Serial;x," A ";#passed over rows 1 and 2 above"},
        {A "\n" B "\n" C "\nLot,Serial\nx," A "\nx," B "\nx," C "\ny," C "\n", "!there are 3 serials above"},
        {"Title\nSerial,L\n" A ",1\nTitle\nSerial,L\n" B ",2\n", "Serial,L;" A ",1;" B ",2;#"},
    };
    check_forms(forms, G_N_ELEMENTS(forms));
}

static void serials_across_a_row_are_each_a_module(void)
{
    static const Form forms[] = {
        {"Box,SN1,SN2,SN3,Qty\nx," A "," B ",-,2\ny,," C ",,1\n",
         "Box,SN1,SN2,SN3,Qty;x," A ",,,2;x," B ",,,2;y," C ",,,1;#"},
        {"Box,SN1,SN2\nx," A "," B "\n", "Box,SN1,SN2;x," A ";x," B ";#", .column = "B"},
        {"Box,1,2\nx," A "," B "\n", "Box,1,2;x," A ";x," B ";#"},
        {"Box,Serial,\nx," A "," B "\n", "Box,Serial;x," A ";x," B ";#"},
        {A ",x," B "\n",
         "!both column A and column C may be meant; set --column to the letter of one, or to A,C"},
        {A ",x," B "\n", A ",x;" B ",x;#", .column = "A,C"},
        {"Serial,Spare\n" A "," B "\n",
         "Serial,Spare;" A "," B ";#did not read the serials in \"Spare\" (column B)"},
        {"Serial,Lot,Spare\n" A "," B "," C "\n",
         "Serial,Lot,Spare;" A "," B "," C ";#did not read the serials in \"Spare\" (column C)"},
    };
    check_forms(forms, G_N_ELEMENTS(forms));
}

static void only_a_known_word_or_a_declaration_shows_the_encoding(void)
{
    static const Form forms[] = {
        {"序號,備註\n" A ",許功蓋\n", "序號,備註;" A ",許功蓋;#read the text as big5", "big5"},
        {"序列号,x\n" A ",背光\n", "序列号,x;" A ",背光;#read the text as gbk", "gbk"},
        {"Serial,x\n" A ",불합격\n", "Serial,x;" A ",불합격;#read the text as cp949", "cp949"},
        {"Serial,Część\n" A ",żarówka\n", "Serial,Część;" A ",żarówka;", "windows-1250"},
        {"Serial,Prüfer\n" A ",Müller\n", "Serial,Prüfer;" A ",Müller;", "windows-1252"},
        {"Serial,Prüfer\n" A ",Nuñez\n", "Serial,Prüfer;" A ",the text is not UTF-8", "windows-1252"},
        {"\u00a0\nSerial,Prüfer\nSerial,Operator\n" A ",x\n", "Serial,Prüfer Operator;" A ",x;",
         "windows-1252"},
        {"Serial,x\n" A ",백라이트\n", "Serial,x;" A ",the text is not UTF-8", "cp949"},
        {"<table><tr><td>" A "<td>백라이트</table>", "!the file is not UTF-8, and does not name its encoding",
         "cp949"},
        {"\ufeff<table><tr><td>" A "<td>백라이트</table>", A ",백라이트;", "UTF-16LE"},
    };
    check_forms(forms, G_N_ELEMENTS(forms));
}

static void markup_is_read_or_named(void)
{
    static const Form forms[] = {
        {"\n <TABLE><TR><TH>Serial<BR>No<script>x</script><TR><TD>=\"" A "\"</TABLE><table><tr><td>" B,
         "Serial\nNo;" A ";" B ";"},
        {"<html><body>Please sign in</body></html>", "!the file is a web page without a table"},
        {"<?xml version='1.0'?><orders/>", "!the file is XML, and no workbook"},
        {"MIME-Version: 1.0\n", "!the file is a web archive"},
        {"<Serial>,x\n" A ",1\n", "<Serial>,x;" A ",1;"},
        {"\n<?xml version='1.0'?><Workbook xmlns='x'><Worksheet><Table><Row><Cell><Data>" A
         "</Data></Cell><Cell><Data "
         "Type='DateTime'>1899-12-31T08:30:00.000</Data></Cell><Cell "
         "Formula='=1'/></Row></Table></Worksheet></Workbook>",
         A ",08:30:00,the cell holds a formula without its result"},
        {"<?xml version='1.0'?><Workbook xmlns='x'><Worksheet><Table><Row>",
         "!the file is not a sound workbook"},
    };
    check_forms(forms, G_N_ELEMENTS(forms));
}

static void what_a_merged_cell_hides_is_not_chosen_silently(void)
{
    g_autofree char *path = test_workbook(
        "merged.xlsx",
        &(TestWorkbook){.sheets = {"<row><c><v>" A
                                   "</v></c><c t='inlineStr'><v>OK</v><is><t>OK</t></is></c></row>"
                                   "<row><c><v>" B "</v></c><c t='str'><v>NG</v></c></row></sheetData>"
                                   "<mergeCell ref='B1:B2'/><sheetData>"}});
    g_autofree char *found = read_table(path, NULL);
    CHECK_TEXT(found, A ",OK;" B ",a merged cell hides the other value NG here; unmerge the cells;");
}

static void an_ods_repeats_rows_within_a_limit(void)
{
    g_autofree char *path = g_build_filename(test_folder(), "table.ods", NULL);
    const char *wanted[] = {A ",14:30:00,14:30:00;" A ",14:30:00,14:30:00;",
                            "!the file is not a sound workbook: it repeats too many rows"};
    for (int i = 0; i < 2; i++) {
        g_autofree char *xml = g_strdup_printf(
            "<d><table><table-row number-rows-repeated='%d'><table-cell value-type='float' value='" A
            "'><p>3.21E+12</p>"
            "</table-cell><table-cell value-type='time' time-value='PT14H30M00S' "
            "number-columns-repeated='2'/>"
            "</table-row></table></d>",
            i ? 900000000 : 2);
        test_archive(path, "content.xml", xml);
        g_autofree char *found = read_table(path, NULL);
        CHECK_TEXT(found, wanted[i]);
    }
}

const Test table_formats_test[] = {
    SUITE(table_formats),
    TEST(every_format_shows_the_same_sheet),
    TEST(an_xls_keeps_long_text_and_is_refused_when_cut_short),
    TEST(a_number_is_read_as_its_format_shows_it),
    TEST(headers_totals_and_preambles_are_told_from_rows),
    TEST(serials_across_a_row_are_each_a_module),
    TEST(only_a_known_word_or_a_declaration_shows_the_encoding),
    TEST(markup_is_read_or_named),
    TEST(what_a_merged_cell_hides_is_not_chosen_silently),
    TEST(an_ods_repeats_rows_within_a_limit),
    {0},
};
