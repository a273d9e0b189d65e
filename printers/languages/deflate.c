#include "printers/languages/deflate.h"

#include <libdeflate.h>

static void free_compressor(void *compressor)
{
    libdeflate_free_compressor(compressor);
}

void deflate_append(const void *bytes, size_t size, GString *out)
{
    static GPrivate kept = G_PRIVATE_INIT(free_compressor);
    struct libdeflate_compressor *compressor = g_private_get(&kept);
    if (!compressor) {
        compressor = libdeflate_alloc_compressor(1);
        if (!compressor)
            g_error("out of memory");
        g_private_set(&kept, compressor);
    }
    size_t start = out->len, room = libdeflate_zlib_compress_bound(compressor, size);
    g_string_set_size(out, start + room);
    g_string_truncate(out, start + libdeflate_zlib_compress(compressor, bytes, size, out->str + start, room));
}
