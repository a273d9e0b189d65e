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

const Test dry_run_test[] = {
    SUITE(dry_run),
    TEST(a_dry_run_knows_which_labels_are_due),
    {0},
};
