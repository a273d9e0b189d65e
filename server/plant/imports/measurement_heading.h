/* Inside an import: which measurement a header names. */
#pragma once

#include "server/platform/tables/table.h"

#include <jansson.h>

/* The name, from `known` as import_measurements gives it, or NULL. "Luminance 3 (cd/m2)" is point 3 of
 * luminance_points; without a number `point` is 0. A header with another unit than the product's names
 * nothing, since no value is converted. */
const char *measurement_heading(const TableCell *header, json_t *known, int *point);
