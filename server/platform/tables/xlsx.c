/* An .xlsx workbook (ECMA-376): finds its parts, and reads its styles. sheet.c reads the cells. */
#include "server/platform/tables/formats.h"
#include "server/platform/tables/number_format.h"
#include "server/platform/tables/package.h"
#include "server/platform/tables/sheet.h"

#include <string.h>

enum { MAX_LINKS = 4 * TABLE_MAX_SHEETS };

/* A part's relationships: paths by id, and by the last word of their type, such as "/styles". */
typedef struct {
    const char *folder;
    GHashTable *paths;
} Links;

typedef struct {
    int fd;
    GHashTable *paths;
    Sheet sheet;
    bool in_cell_styles, has_styles;
} Workbook;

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
        book_refuse("it has too many parts", error);
}

static GHashTable *read_links(int fd, const char *folder, const char *name, GError **error)
{
    static const XmlHandler handler = {.start = on_link};
    g_autoptr(GHashTable) paths = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autofree char *file = g_strconcat(name, ".rels", NULL);
    g_autofree char *path = g_build_filename(folder, "_rels", file, NULL);
    if (!package_parse(fd, path, &handler, &(Links){.folder = folder, .paths = paths}, error))
        return NULL;
    return g_steal_pointer(&paths);
}

static void start_style(void *user, const Element *element, GError **error)
{
    Workbook *workbook = user;
    guint format = (guint)element_number(element, "numFmtId", 0);
    char code[FORMAT_CODE_SIZE];
    if (strcmp(element->name, "cellXfs") == 0)
        workbook->in_cell_styles = true;
    else if (strcmp(element->name, "xf") == 0 && workbook->in_cell_styles)
        styles_add(workbook->sheet.styles, format, error);
    else if (strcmp(element->name, "numFmt") == 0 && !workbook->has_styles &&
             element_get(element, "formatCode", code, sizeof code))
        styles_define(workbook->sheet.styles, format, code, error);
}

/* The formats after the cells' styles are those of conditional formatting. */
static void end_style(void *user, const char *name, G_GNUC_UNUSED GError **error)
{
    Workbook *workbook = user;
    if (strcmp(name, "cellXfs") == 0) {
        workbook->in_cell_styles = false;
        workbook->has_styles = true;
    }
}

typedef struct {
    char *name, *path;
    bool hidden;
} Tab;

typedef struct {
    Workbook *workbook;
    GArray *tabs;
} Contents;

static void tab_clear(void *tab)
{
    g_free(((Tab *)tab)->name);
}

static void on_contents(void *user, const Element *element, GError **error)
{
    Contents *contents = user;
    char value[256];
    if (strcmp(element->name, "workbookPr") == 0 && element_is_true(element, "date1904"))
        book_count_from_1904(contents->workbook->sheet.book);
    if (strcmp(element->name, "sheet") != 0 || !element_get(element, "id", value, sizeof value))
        return;
    Tab tab = {.path = g_hash_table_lookup(contents->workbook->paths, value)};
    if (!tab.path)
        return;
    tab.hidden = element_get(element, "state", value, sizeof value) && strcmp(value, "visible") != 0;
    element_get(element, "name", value, sizeof value);
    tab.name = g_strdup(value);
    g_array_append_val(contents->tabs, tab);
    if (contents->tabs->len > MAX_LINKS)
        book_refuse("it has too many parts", error);
}

static bool read_sheets(Workbook *workbook, const char *path, GError **error)
{
    static const XmlHandler handler = {.start = on_contents};
    g_autoptr(GArray) tabs = g_array_new(FALSE, FALSE, sizeof(Tab));
    g_array_set_clear_func(tabs, tab_clear);
    if (!package_parse(workbook->fd, path, &handler, &(Contents){.workbook = workbook, .tabs = tabs}, error))
        return false;
    for (guint i = 0; i < tabs->len; i++) {
        const Tab *tab = &g_array_index(tabs, Tab, i);
        if (!book_start_sheet(workbook->sheet.book, tab->name, error))
            return false;
        if (tab->hidden)
            book_hide_sheet(workbook->sheet.book);
        workbook->sheet.row = 0;
        if (!package_parse(workbook->fd, tab->path, &sheet_handler, &workbook->sheet, error))
            return false;
    }
    return true;
}

static bool read_parts(Workbook *workbook, const char *path, GError **error)
{
    static const XmlHandler handler = {.start = start_style, .end = end_style};
    const char *styles = g_hash_table_lookup(workbook->paths, "/styles");
    if (styles && !package_parse(workbook->fd, styles, &handler, workbook, error))
        return false;
    const char *shared = g_hash_table_lookup(workbook->paths, "/sharedStrings");
    if (shared)
        workbook->sheet.shared = shared_text_read(workbook->fd, shared, error);
    return (!shared || workbook->sheet.shared) && read_sheets(workbook, path, error);
}

bool xlsx_read(int fd, Book *book, GError **error)
{
    g_autoptr(GHashTable) root = read_links(fd, "/", "", error);
    if (!root)
        return false;
    const char *path = g_hash_table_lookup(root, "/officeDocument");
    if (!path || !g_str_has_suffix(path, ".xml"))
        return book_refuse("it is .xlsb or another kind of document; save it as .xlsx or CSV", error);
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *name = g_path_get_basename(path);
    g_autoptr(GHashTable) paths = read_links(fd, folder, name, error);
    g_autoptr(Styles) styles = styles_new();
    g_autoptr(GString) text = g_string_new(NULL);
    Workbook workbook = {
        .fd = fd, .paths = paths, .sheet = {.book = book, .styles = styles, .value.text = text}};
    bool read = paths && read_parts(&workbook, path, error);
    shared_text_free(workbook.sheet.shared);
    return read;
}
