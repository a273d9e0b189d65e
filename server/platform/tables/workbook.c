/* An .xlsx workbook: finds its parts, and reads a sheet together with the sheets that continue it. */
#include "server/platform/tables/scratch.h"
#include "server/platform/tables/sheet.h"
#include "server/platform/tables/styles.h"

#include <string.h>
#include <unistd.h>

enum { MAX_LINKS = 4 * TABLE_MAX_SHEETS };

typedef struct {
    char *name;
    char *path;
    bool hidden;
} Tab;

typedef struct {
    Source source;
    int fd;
    FILE *copy; /* of a pipe */
    GArray *tabs;
    GArray *tables; /* the tab on which each of the source's sheets begins */
    guint first_tab, tab;
    Part *part;
    Sheet sheet;
} Workbook;

/* A part's relationships: paths by id, and by the last word of their type, such as "/styles". */
typedef struct {
    const char *folder;
    GHashTable *paths;
} Links;

typedef struct {
    Workbook *book;
    GHashTable *paths;
} Contents;

static void on_link(void *user, const Element *element, GError **error)
{
    Links *links = user;
    char id[128];
    char type[256];
    char target[512];
    if (!element_get(element, "Id", id, sizeof id) || !element_get(element, "Type", type, sizeof type) ||
        !element_get(element, "Target", target, sizeof target) || !strchr(type, '/'))
        return;
    const char *key = g_str_has_suffix(type, "/worksheet") ? id : strrchr(type, '/');
    g_hash_table_insert(links->paths, g_strdup(key), g_canonicalize_filename(target, links->folder));
    if (g_hash_table_size(links->paths) > MAX_LINKS)
        package_refuse("it has too many parts", error);
}

static GHashTable *read_links(int fd, const char *folder, const char *name, GError **error)
{
    static const PartHandler handler = {.start = on_link};
    g_autoptr(GHashTable) paths = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autofree char *file = g_strconcat(name, ".rels", NULL);
    g_autofree char *path = g_build_filename(folder, "_rels", file, NULL);
    if (!part_parse(fd, path, &handler, &(Links){.folder = folder, .paths = paths}, error))
        return NULL;
    return g_steal_pointer(&paths);
}

static void on_contents(void *user, const Element *element, GError **error)
{
    Contents *contents = user;
    char value[256];
    if (element_get(element, "date1904", value, sizeof value) && strcmp(element->name, "workbookPr") == 0)
        contents->book->source.counts_from_1904 = strcmp(value, "1") == 0 || strcmp(value, "true") == 0;
    if (strcmp(element->name, "sheet") != 0 || !element_get(element, "id", value, sizeof value))
        return;
    Tab tab = {.path = g_strdup(g_hash_table_lookup(contents->paths, value))};
    if (!tab.path)
        return;
    tab.hidden = element_get(element, "state", value, sizeof value) && strcmp(value, "visible") != 0;
    element_get(element, "name", value, sizeof value);
    tab.name = g_utf8_make_valid(value, -1);
    g_array_append_val(contents->book->tabs, tab);
    if (contents->book->tabs->len > TABLE_MAX_SHEETS)
        g_set_error(error, TABLE_ERROR, TABLE_ERROR_LIMIT,
                    "the workbook has too many sheets: the limit is %d", TABLE_MAX_SHEETS);
}

static bool read_contents(Workbook *book, GError **error)
{
    static const PartHandler handler = {.start = on_contents};
    g_autoptr(GHashTable) root = read_links(book->fd, "/", "", error);
    if (!root)
        return false;
    const char *path = g_hash_table_lookup(root, "/officeDocument");
    if (!path || !g_str_has_suffix(path, ".xml"))
        return package_refuse("it is another kind of document; save it as .xlsx or CSV", error);
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *name = g_path_get_basename(path);
    g_autoptr(GHashTable) paths = read_links(book->fd, folder, name, error);
    if (!paths || !part_parse(book->fd, path, &handler, &(Contents){.book = book, .paths = paths}, error))
        return false;
    if (book->tabs->len == 0)
        return package_refuse("it has no worksheet", error);

    const char *styles = g_hash_table_lookup(paths, "/styles");
    if (styles && !styles_read(book->fd, styles, book->sheet.styles, error))
        return false;
    const char *shared = g_hash_table_lookup(paths, "/sharedStrings");
    if (shared)
        book->sheet.shared = shared_text_read(book->fd, shared, error);
    return !shared || book->sheet.shared;
}

static const Tab *tab_at(const Workbook *book, guint index)
{
    return &g_array_index(book->tabs, Tab, index);
}

/* The writer's names for the sheets of a table that outgrew one. */
static bool continues(const Workbook *book, guint first, guint tab)
{
    g_autofree char *name = g_strdup_printf("%s (part %u)", tab_at(book, first)->name, tab - first + 1);
    return tab < book->tabs->len && strcmp(tab_at(book, tab)->name, name) == 0;
}

static void offer(Workbook *book, guint tab)
{
    g_array_append_val(book->tables, tab);
    g_ptr_array_add(book->source.sheet_names, tab_at(book, tab)->name);
}

static bool offer_wanted(Workbook *book, const char *wanted, GError **error)
{
    g_autoptr(GString) names = g_string_new(NULL);
    for (guint i = 0; i < book->tabs->len; i++) {
        if (g_ascii_strcasecmp(tab_at(book, i)->name, wanted) == 0) {
            offer(book, i);
            return true;
        }
        g_string_append_printf(names, "%s\"%s\"", i ? ", " : "", tab_at(book, i)->name);
    }
    guint64 number = 0;
    if (g_ascii_string_to_unsigned(wanted, 10, 1, book->tabs->len, &number, NULL)) {
        offer(book, (guint)number - 1);
        return true;
    }
    g_set_error(error, TABLE_ERROR, TABLE_ERROR_OPTION,
                "--sheet: there is no sheet \"%s\"; the workbook has %s", wanted, names->str);
    return false;
}

static bool offer_visible(Workbook *book, GError **error)
{
    for (guint first = 0, next = 1; first < book->tabs->len; first = next++) {
        if (!tab_at(book, first)->hidden)
            offer(book, first);
        while (continues(book, first, next))
            next++;
    }
    return book->tables->len || package_refuse("all its sheets are hidden; set --sheet", error);
}

static void select_table(Source *source, guint table)
{
    Workbook *book = (Workbook *)source;
    g_clear_pointer(&book->part, part_free);
    book->first_tab = book->tab = g_array_index(book->tables, guint, table);
    book->sheet = (Sheet){.shared = book->sheet.shared,
                          .styles = book->sheet.styles,
                          .from_1904 = source->counts_from_1904,
                          .value.text = book->sheet.value.text};
}

static bool fill(Source *source, Batch *batch, GError **error)
{
    Workbook *book = (Workbook *)source;
    book->sheet.batch = batch;
    if (!book->part)
        book->part = part_open(book->fd, tab_at(book, book->tab)->path, &sheet_handler, &book->sheet, error);
    if (book->part && part_continue(book->part, error))
        return true;
    if (*error || !continues(book, book->first_tab, book->tab + 1))
        return false;
    g_clear_pointer(&book->part, part_free);
    book->tab++;
    book->sheet.rows_before += book->sheet.row;
    book->sheet.row = 0;
    return true;
}

static void tab_clear(void *data)
{
    Tab *tab = data;
    g_free(tab->name);
    g_free(tab->path);
}

static void workbook_free(Source *source)
{
    Workbook *book = (Workbook *)source;
    part_free(book->part);
    shared_text_free(book->sheet.shared);
    g_array_unref(book->sheet.styles);
    g_string_free(book->sheet.value.text, TRUE);
    g_ptr_array_unref(source->sheet_names);
    g_array_unref(book->tables);
    g_array_unref(book->tabs);
    if (book->copy)
        (void)fclose(book->copy);
    g_free(book);
}

Source *workbook_open(int fd, const GString *start, const TableOptions *options, GError **error)
{
    /* A zip archive lists its parts at its end. */
    FILE *copy = NULL;
    if (lseek(fd, 0, SEEK_SET) != 0) {
        copy = scratch_copy(fd, start, error);
        if (!copy)
            return NULL;
    }
    Workbook *book = g_new(Workbook, 1);
    *book = (Workbook){
        .source = {.fill = fill,
                   .free = workbook_free,
                   .select = select_table,
                   .sheet_names = g_ptr_array_new()},
        .fd = copy ? fileno(copy) : fd,
        .copy = copy,
        .tabs = g_array_new(FALSE, FALSE, sizeof(Tab)),
        .tables = g_array_new(FALSE, FALSE, sizeof(guint)),
        .sheet = {.styles = g_array_new(FALSE, FALSE, sizeof(Style)), .value.text = g_string_new(NULL)},
    };
    g_array_set_clear_func(book->tabs, tab_clear);
    if (package_check(book->fd, error) && read_contents(book, error) &&
        (options->sheet ? offer_wanted(book, options->sheet, error) : offer_visible(book, error))) {
        select_table(&book->source, 0);
        return &book->source;
    }
    workbook_free(&book->source);
    return NULL;
}
