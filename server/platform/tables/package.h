/* Inside the reader: the XML parts in the zip archive of an .xlsx or .ods file, parsed as they unpack. A path
 * begins with a slash. */
#pragma once

#include "server/platform/tables/xml.h"

/* Refuses what is no zip archive, or would unpack to more than the limit. */
bool package_check(int fd, GError **error);

bool package_has(int fd, const char *path);
bool package_parse(int fd, const char *path, const XmlHandler *handler, void *user, GError **error);
