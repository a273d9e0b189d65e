/* Database URLs and conninfo strings, as libpq reads them. */
#pragma once

/* The same connection as keyword='value' pairs, less its password, which goes to `*password` (NULL when there
 * is none). The caller frees both. Gives NULL for a text that libpq cannot read. */
char *conninfo_take_password(const char *conninfo, char **password);
