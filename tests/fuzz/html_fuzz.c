/* The input is the rest of a web page. */
#include "tests/fuzz/tables.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int fd = memfd_create("table", 0);
    fuzz_write(fd, "<html>", strlen("<html>"));
    fuzz_write(fd, data, size);
    return fuzz_read_table(fd, size);
}
