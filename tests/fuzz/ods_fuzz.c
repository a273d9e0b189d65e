/* The input is the content.xml of an .ods file. */
#include "tests/fuzz/tables.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int fd = memfd_create("table", 0);
    g_autofree char *text = g_strdup_printf("\fcontent.xml\n%.*s", (int)size, size ? (const char *)data : "");
    fuzz_write_archive(fd, text);
    return fuzz_read_table(fd, size);
}
