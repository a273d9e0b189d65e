#include "server/plant/imports/made_on.h"

#include "barcode/stem.h"

enum { DAYS_SOON_AFTER = 62 };

void made_on_start(MadeOn *made, const Job *job, const char *day)
{
    GDate date;
    if (!day || g_strcmp0(day, member_text(job->args, "as_of")) == 0 || !lm_date_parse(day, &date))
        return;
    *made = (MadeOn){.report = job->report, .day = day, .on_the_day = lm_decoded_new(&date, &date)};
    g_date_add_days(&date, DAYS_SOON_AFTER);
    made->soon_after = lm_decoded_new(&date, &date);
}

void made_on_clear(MadeOn *made)
{
    g_clear_pointer(&made->on_the_day, lm_decoded_free);
    g_clear_pointer(&made->soon_after, lm_decoded_free);
}

static bool read_mark(const MadeOn *made, const char *serial, LmDecoded *decoded, GDate *date)
{
    return lm_catalog_decode(made->report->catalog, serial, decoded, NULL) && lm_decoded_date(decoded, date);
}

bool made_on_check(const MadeOn *made, const char *serial, GError **error)
{
    GDate taken;
    GDate likely;
    if (!made->day || !read_mark(made, serial, made->on_the_day, &taken) ||
        !read_mark(made, serial, made->soon_after, &likely) || g_date_compare(&taken, &likely) == 0)
        return true;
    problem_set(error, 422, "invalid_cell",
                "The mark of %s says %04d-%02d, which is after %s, so the module would count as made in %d. "
                "Correct the date, or set --ignore to its column.",
                serial, g_date_get_year(&likely), g_date_get_month(&likely), made->day,
                g_date_get_year(&taken));
    return false;
}
