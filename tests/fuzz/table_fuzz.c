/* Text files and .xlsx, with layouts, dates and numbers. Input that begins with a form feed becomes a
 * workbook. */
#include "tests/fuzz/tables.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int fd = memfd_create("table", 0);
    g_autofree char *text = g_strndup((const char *)data, size);
    if (*text == '\f')
        fuzz_write_archive(fd, text);
    else
        fuzz_write(fd, data, size);
    return fuzz_read_table(fd, size);
}
