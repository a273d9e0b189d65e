/* A dry run works on copies of some tables, and must say what the import will say. */
#include "tests/support/upload.h"

static void a_dry_run_knows_which_labels_are_due(void)
{
    api_ok("PUT /products/proved {'serials':[{'scheme':'cpt-house'}],"
           "'packing':{'modules_per_box':1,'boxes_per_pallet':2,'require_label_scan':true}}");
    json_t *lot = line_issue("proved", 2);
    const char *closed = line_box(lot, 0, 1);
    const char *serial = line_serial(lot, 1);
    CHECK_JSON(upload("kind=packing&dry_run=true", "serial,box\n%s,NEW1\n", serial), "{'added':1}");
    CHECK_JSON(
        upload("kind=packing&dry_run=true", "serial,box,pallet\n%s,NEW1,PAL1\n,%s,PAL1\n", serial, closed),
        "{'import':{'errors':[{'code':'label_not_scanned'},{'code':'label_not_scanned'}]}}");
    CHECK_REFUSED(404, "unknown_code", "GET /containers/NEW1");
}

static json_t *import_repairs(const char *query, const char *serial)
{
    const char *other = line_serial(line_issue("proved", 1), 0);
    return upload(query, "serial,step,event_kind\n%s,,failed\n%s,,repaired\n%s,,failed\n%s,,repaired\n",
                  serial, serial, other, other);
}

/* The trigger stands for autovacuum, which may come at any moment. */
static void a_dry_run_outlasts_new_statistics(void)
{
    api_ok("PUT /products/proved {'serials':[{'scheme':'cpt-house'}],'route':['test']}");
    CHECK_JSON(import_repairs("kind=results", line_serial(line_issue("proved", 1), 0)), "{'added':4}");
    g_autoptr(Db) db = plant_db(plant());
    g_autoptr(GError) error = NULL;
    g_free(db_query(db,
                    "create function public.renew_statistics() returns trigger language plpgsql as "
                    "'begin analyze lotmark.module; return null; end'",
                    NULL, &error));
    g_assert_no_error(error);
    g_free(db_query(db,
                    "create trigger analysing after insert on lotmark.event for each row "
                    "when (new.kind = 'repaired') execute function public.renew_statistics()",
                    NULL, &error));
    g_assert_no_error(error);
    CHECK_JSON(import_repairs("kind=results&dry_run=true", line_serial(line_issue("proved", 50), 0)),
               "{'added':4}");
}

const Test dry_run_test[] = {
    SUITE(dry_run),
    TEST(a_dry_run_knows_which_labels_are_due),
    TEST(a_dry_run_outlasts_new_statistics),
    {0},
};
