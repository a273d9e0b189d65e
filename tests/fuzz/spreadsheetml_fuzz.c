/* The input is the inside of an XML Spreadsheet 2003 workbook. */
#include "tests/fuzz/tables.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int fd = memfd_create("table", 0);
    fuzz_write(fd, "<Workbook >", strlen("<Workbook >"));
    fuzz_write(fd, data, size);
    fuzz_write(fd, "</Workbook>", strlen("</Workbook>"));
    return fuzz_read_table(fd, size);
}
