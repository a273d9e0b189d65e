/* Inside the reader: the cells of Excel's workbooks refer to a style by its place, and a style refers to a
 * number format by its id. */
#pragma once

#include "server/platform/tables/table.h"

typedef struct Styles Styles;

Styles *styles_new(void);
void styles_free(Styles *styles);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Styles, styles_free)

bool styles_define(Styles *styles, guint format, const char *code, GError **error);
bool styles_add(Styles *styles, guint format, GError **error);

/* The code of the style's number format; NULL for the general one. */
const char *styles_code(const Styles *styles, guint64 style);
