/* PNG files in base64, as templates and the letterhead hold them. */
#pragma once

#include "printers/error.h"

/* The file's bytes, which the caller owns. NULL unless it is a sound PNG of a size that can be drawn. */
GBytes *image_file(const char *base64, GError **error);
