/* Serial schemes from the program's own files and from the user's. Safe from any thread. */
#pragma once

#include "barcode/catalog.h"

/* The built-in schemes. Never freed. */
const LmCatalog *schemes_builtin(void);

/* A catalog of the built-in schemes that the caller owns, and may add to. */
LmCatalog *schemes_catalog_new(void);

/* What --scheme names: a built-in id, or else a file. A file without an "id" is named after itself.
 * The caller owns the result. Only for the command line: it opens whatever path it is given. */
LmScheme *schemes_open(const char *id_or_path, GError **error);
