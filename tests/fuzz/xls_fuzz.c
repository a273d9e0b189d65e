/* The input is a whole .xls file, or else the records to put into one. */
#include "tests/fuzz/tables.h"

#include <gsf/gsf.h>

static void write_compound_file(int fd, const uint8_t *records, size_t size)
{
    GsfOutput *memory = gsf_output_memory_new();
    GsfOutfile *file = gsf_outfile_msole_new(memory);
    GsfOutput *stream = gsf_outfile_new_child(file, "Workbook", FALSE);
    gsf_output_write(stream, size, records);
    gsf_output_close(stream);
    gsf_output_close(GSF_OUTPUT(file));
    fuzz_write(fd, gsf_output_memory_get_bytes(GSF_OUTPUT_MEMORY(memory)), (size_t)gsf_output_size(memory));
    g_object_unref(stream);
    g_object_unref(file);
    g_object_unref(memory);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* libgsf warns of damage, which is no fault. */
    g_log_set_always_fatal(G_LOG_LEVEL_ERROR);
    g_log_set_fatal_mask("GLib", G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL);
    int fd = memfd_create("table", 0);
    if (size && *data == 0xd0)
        fuzz_write(fd, data, size);
    else
        write_compound_file(fd, data, size);
    return fuzz_read_table(fd, size);
}
