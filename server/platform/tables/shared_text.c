#include "server/platform/tables/shared_text.h"

#include "server/platform/tables/package.h"
#include "server/platform/tables/scratch.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

enum { ESCAPE_LENGTH = 7, LOOKUPS_PER_RELEASE = 4096 };

void rich_text_start(RichText *rich, const char *element)
{
    if (strcmp(element, "rPh") == 0)
        rich->phonetic = true;
    rich->collecting = !rich->phonetic && (strcmp(element, "t") == 0 || strcmp(element, "v") == 0);
}

void rich_text_end(RichText *rich, const char *element)
{
    if (strcmp(element, "rPh") == 0)
        rich->phonetic = false;
    rich->collecting = false;
}

void rich_text_add(RichText *rich, const char *text, size_t length)
{
    if (rich->collecting && rich->text->len <= TABLE_MAX_ROW_BYTES)
        g_string_append_len(rich->text, text, (gssize)length);
}

void rich_text_unescape(RichText *rich)
{
    if (rich->text->len > TABLE_MAX_ROW_BYTES)
        return;
    char *out = rich->text->str;
    for (const char *in = out; *in;) {
        gunichar character = 0;
        if (in[0] == '_' && in[1] == 'x' && strspn(in + 2, "0123456789abcdefABCDEF") == 4 && in[6] == '_')
            character = (gunichar)g_ascii_strtoull(in + 2, NULL, 16);
        if (character && g_unichar_validate(character)) {
            out += g_unichar_to_utf8(character, out);
            in += ESCAPE_LENGTH;
        } else {
            *out++ = *in++;
        }
    }
    g_string_truncate(rich->text, (gsize)(out - rich->text->str));
}

typedef struct {
    FILE *file;
    size_t size;
    void *bytes;
} Spill;

struct SharedText {
    Spill texts; /* one after the other */
    Spill ends;  /* where each ends */
    RichText rich;
    guint lookups;
};

static void spill_add(Spill *spill, const void *bytes, size_t size)
{
    spill->size += fwrite(bytes, 1, size, spill->file);
}

static bool spill_map(Spill *spill, GError **error)
{
    if (!scratch_flush(spill->file, error))
        return false;
    void *bytes = mmap(NULL, spill->size + 1, PROT_READ, MAP_SHARED, fileno(spill->file), 0);
    if (bytes == MAP_FAILED)
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_IO, "cannot map a temporary file: %s", g_strerror(errno));
    else
        spill->bytes = bytes;
    return spill->bytes;
}

static void spill_clear(Spill *spill)
{
    if (spill->bytes)
        munmap(spill->bytes, spill->size + 1);
    if (spill->file)
        (void)fclose(spill->file);
}

static void on_start(void *user, const Element *element, G_GNUC_UNUSED GError **error)
{
    rich_text_start(&((SharedText *)user)->rich, element->name);
}

static void on_text(void *user, const char *text, size_t length)
{
    rich_text_add(&((SharedText *)user)->rich, text, length);
}

static void on_end(void *user, const char *name, G_GNUC_UNUSED GError **error)
{
    SharedText *shared = user;
    rich_text_end(&shared->rich, name);
    if (strcmp(name, "si") != 0)
        return;
    rich_text_unescape(&shared->rich);
    shared_text_add(shared, shared->rich.text);
    g_string_truncate(shared->rich.text, 0);
}

SharedText *shared_text_new(GError **error)
{
    SharedText *shared = g_new0(SharedText, 1);
    shared->rich.text = g_string_new(NULL);
    shared->texts.file = scratch_new(error);
    shared->ends.file = shared->texts.file ? scratch_new(error) : NULL;
    if (!shared->ends.file)
        g_clear_pointer(&shared, shared_text_free);
    return shared;
}

void shared_text_add(SharedText *shared, const GString *text)
{
    spill_add(&shared->texts, text->str, text->len);
    spill_add(&shared->ends, &shared->texts.size, sizeof(size_t));
}

bool shared_text_finish(SharedText *shared, GError **error)
{
    return spill_map(&shared->texts, error) && spill_map(&shared->ends, error);
}

SharedText *shared_text_read(int fd, const char *path, GError **error)
{
    static const XmlHandler handler = {.start = on_start, .end = on_end, .text = on_text};
    SharedText *shared = shared_text_new(error);
    if (shared && !(package_parse(fd, path, &handler, shared, error) && shared_text_finish(shared, error)))
        g_clear_pointer(&shared, shared_text_free);
    return shared;
}

void shared_text_free(SharedText *shared)
{
    if (!shared)
        return;
    spill_clear(&shared->texts);
    spill_clear(&shared->ends);
    g_string_free(shared->rich.text, TRUE);
    g_free(shared);
}

bool shared_text_get(SharedText *shared, guint64 index, TableCell *cell)
{
    if (!shared || !shared->ends.bytes || index >= shared->ends.size / sizeof(size_t))
        return false;
    /* Pages that were read would otherwise stay in this process's memory. */
    if (++shared->lookups % LOOKUPS_PER_RELEASE == 0) {
        madvise(shared->texts.bytes, shared->texts.size, MADV_DONTNEED);
        madvise(shared->ends.bytes, shared->ends.size, MADV_DONTNEED);
    }
    const size_t *ends = shared->ends.bytes;
    size_t start = index ? ends[index - 1] : 0;
    *cell = (TableCell){.text = (const char *)shared->texts.bytes + start, .length = ends[index] - start};
    return true;
}
