/* Takes a printer's next labels from the queue in the database: draws them, and then records them as in
 * flight. */
#pragma once

#include "printers/transports/link.h"
#include "server/plant/printing/press.h"

typedef enum {
    CLAIM_MADE,  /* the document's labels are in flight */
    CLAIM_EMPTY, /* nothing is queued */
    CLAIM_AGAIN, /* the queue changed meanwhile, or a label could not be drawn and has failed */
    CLAIM_ERROR,
} Claim;

/* `db` holds the printer's lock, and `sender` is {name, epoch, revision}. A sheet, or a row of a roll, is
 * filled whatever `most` is. */
Claim claim_next(Db *db, json_t *sender, Press *press, int most, Document *document, GError **error);

/* Calls one of the sender's SQL functions with the members of `sender` and of `more`, which it takes over. */
json_t *claim_call(Db *db, json_t *sender, const char *function, json_t *more, GError **error);
