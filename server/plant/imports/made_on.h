/* Inside an import of serials: checks the day on which a row says that its module was made. That day chooses
 * among the years of the year mark, so a day that is a little early makes the module many years older. */
#pragma once

#include "server/plant/imports/kind.h"

typedef struct {
    Report *report;
    const char *day;
    LmDecoded *on_the_day, *soon_after;
} MadeOn;

/* `day` may be NULL. That of --as-of is not checked, since it only says "no later than". */
void made_on_start(MadeOn *made, const Job *job, const char *day);
void made_on_clear(MadeOn *made);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(MadeOn, made_on_clear)

bool made_on_check(const MadeOn *made, const char *serial, GError **error);
