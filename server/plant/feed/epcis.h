/* The history of a lot or a shipment as an EPCIS 2.0 document in JSON-LD. */
#pragma once

#include "server/platform/store/db.h"

/* `args` is {lot} or {shipment}. Writes the document to `file`, which stays open, in constant memory. */
bool epcis_write(Db *db, json_t *args, int file, GError **error);
