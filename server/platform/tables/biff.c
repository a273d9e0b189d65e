#include "server/platform/tables/biff.h"

#include "server/platform/tables/book.h"

#include <gsf/gsf.h>
#include <unistd.h>

enum { CONTINUE = 0x3c, HEADER_BYTES = 4, WIDE = 1, PHONETIC = 4, RICH = 8, RUN_BYTES = 4 };

struct Biff {
    GsfInput *stream;
    guint8 data[G_MAXUINT16];
    size_t at, size;
    char *encoding;
    GString *raw, *text;
    bool damaged;
};

static void ignore_message(G_GNUC_UNUSED const char *domain, G_GNUC_UNUSED GLogLevelFlags level,
                           G_GNUC_UNUSED const char *message, G_GNUC_UNUSED void *user)
{
}

/* libgsf also logs the damage that it reports. */
static void prepare_library(void)
{
    static gsize ready;
    if (!g_once_init_enter(&ready))
        return;
    gsf_init();
    g_log_set_handler("libgsf:msole", G_LOG_LEVEL_MASK, ignore_message, NULL);
    g_log_set_handler("libgsf", G_LOG_LEVEL_MASK, ignore_message, NULL);
    g_once_init_leave(&ready, 1);
}

static GsfInput *open_stream(int fd, GError **error)
{
    prepare_library();
    int own = lseek(fd, 0, SEEK_SET) == 0 ? dup(fd) : -1;
    FILE *file = own >= 0 ? fdopen(own, "rb") : NULL;
    GsfInput *input = file ? gsf_input_stdio_new_FILE("workbook", file, FALSE) : NULL;
    GsfInfile *compound = input ? gsf_infile_msole_new(input, NULL) : NULL;
    g_clear_object(&input);
    if (!compound) {
        book_refuse("it is cut short or damaged", error);
        return NULL;
    }
    GsfInput *stream = NULL;
    bool encrypted = false;
    for (int i = 0; !stream && i < gsf_infile_num_children(compound); i++) {
        const char *name = gsf_infile_name_by_index(compound, i);
        encrypted |= g_strcmp0(name, "EncryptedPackage") == 0;
        if (name && (g_ascii_strcasecmp(name, "Workbook") == 0 || g_ascii_strcasecmp(name, "Book") == 0))
            stream = gsf_infile_child_by_index(compound, i);
    }
    g_object_unref(compound);
    if (!stream)
        book_refuse(encrypted ? "it has a password; save it without one"
                              : "it is damaged, or another kind of document",
                    error);
    return stream;
}

Biff *biff_open(int fd, GError **error)
{
    GsfInput *stream = open_stream(fd, error);
    if (!stream)
        return NULL;
    Biff *biff = g_new0(Biff, 1);
    biff->stream = stream;
    biff->raw = g_string_new(NULL);
    biff->text = g_string_new(NULL);
    return biff;
}

void biff_free(Biff *biff)
{
    g_object_unref(biff->stream);
    g_string_free(biff->raw, TRUE);
    g_string_free(biff->text, TRUE);
    g_free(biff->encoding);
    g_free(biff);
}

void biff_use_code_page(Biff *biff, guint code_page)
{
    g_free(biff->encoding);
    biff->encoding = g_strdup_printf("cp%u", code_page);
}

bool biff_is_damaged(const Biff *biff)
{
    return biff->damaged;
}

void biff_seek(Biff *biff, guint32 offset)
{
    biff->damaged |= gsf_input_seek(biff->stream, offset, G_SEEK_SET);
}

guint biff_next(Biff *biff)
{
    guint8 header[HEADER_BYTES] = {0};
    biff->damaged = biff->damaged || !gsf_input_read(biff->stream, sizeof header, header);
    biff->at = 0;
    biff->size = GSF_LE_GET_GUINT16(header + 2);
    if (biff->damaged || (biff->size && !gsf_input_read(biff->stream, biff->size, biff->data))) {
        biff->damaged = true;
        biff->size = 0;
        return 0;
    }
    return GSF_LE_GET_GUINT16(header);
}

size_t biff_left(const Biff *biff)
{
    return biff->size - biff->at;
}

static guint8 next_byte(Biff *biff)
{
    while (!biff->damaged && biff_left(biff) == 0)
        if (biff_next(biff) != CONTINUE)
            biff->damaged = true;
    return biff->damaged ? 0 : biff->data[biff->at++];
}

guint64 biff_number(Biff *biff, size_t size)
{
    guint64 number = 0;
    for (size_t i = 0; i < size; i++)
        number |= (guint64)next_byte(biff) << (8 * i);
    return number;
}

void biff_skip(Biff *biff, guint64 size)
{
    for (; size && !biff->damaged; size--)
        next_byte(biff);
}

/* [MS-XLS] 2.5.293. Where the characters go on in a Continue record, it says again how wide they are. */
static void read_unicode(Biff *biff, guint64 count)
{
    guint8 flags = next_byte(biff);
    guint64 after = flags & RICH ? RUN_BYTES * biff_number(biff, 2) : 0;
    after += flags & PHONETIC ? biff_number(biff, 4) : 0;
    for (; count && !biff->damaged; count--) {
        if (biff_left(biff) == 0)
            flags = next_byte(biff);
        g_string_append_c(biff->raw, (char)next_byte(biff));
        g_string_append_c(biff->raw, flags & WIDE ? (char)next_byte(biff) : '\0');
    }
    biff_skip(biff, after);
}

const GString *biff_text(Biff *biff, size_t count_size)
{
    guint64 count = biff_number(biff, count_size);
    g_string_truncate(biff->raw, 0);
    if (!biff->encoding)
        read_unicode(biff, count);
    for (; biff->encoding && count && !biff->damaged; count--)
        g_string_append_c(biff->raw, (char)next_byte(biff));
    gsize length = 0;
    g_autofree char *text = g_convert(biff->raw->str, (gssize)biff->raw->len, "UTF-8",
                                      biff->encoding ? biff->encoding : "UTF-16LE", NULL, &length, NULL);
    biff->damaged |= !text;
    g_string_truncate(biff->text, 0);
    /* A NUL becomes a replacement character, so that it does not cut the text short. */
    g_autofree char *valid = g_utf8_make_valid(text ? text : "", text ? (gssize)length : 0);
    return g_string_append(biff->text, valid);
}
