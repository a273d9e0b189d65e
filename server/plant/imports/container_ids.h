/* Inside an import: the ids of boxes and pallets, as the file writes them. Clean-up drops hyphens and spaces,
 * which would make one box of 1-11 and 11-1. */
#pragma once

#include "server/plant/imports/report.h"

typedef struct ContainerIds ContainerIds;

ContainerIds *container_ids_new(void);
void container_ids_free(ContainerIds *ids);

/* `code` is `written` after clean-up. Refuses when an earlier id with that code parts its digits differently,
 * and warns when it differs in any other way. */
bool container_ids_note(ContainerIds *ids, Report *report, gint64 row, const char *written, const char *code,
                        GError **error);
