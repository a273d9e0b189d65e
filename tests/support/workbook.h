/* Makes small .xlsx files from hand-written XML, as other programs than ours write them. */
#pragma once

#include <glib.h>

typedef struct {
    const char *sheets[3]; /* what is inside each <sheetData>. They are named One, Two and Three */
    const char *strings;   /* what is inside <sst> */
    const char *settings;  /* such as <workbookPr date1904="1"/> */
    const char *prolog;    /* before each sheet's root element */
} TestWorkbook;

/* Cells may use the styles s="1" date, 2 scientific, 3 thirteen digits, 4 percent and 5 date with time.
 * The file is in the test folder. Free the path. */
char *test_workbook(const char *name, const TestWorkbook *workbook);

/* A zip archive with one part. */
void test_archive(const char *path, const char *part, const char *text);
