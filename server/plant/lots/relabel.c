#include "server/plant/lots/relabel.h"

#include "server/plant/lots/issue.h"
#include "server/plant/lots/markings.h"
#include "server/platform/contract/member.h"

json_t *relabel_module(Db *db, json_t *args, GError **error)
{
    json_auto_t *was = db_call(db, "relabel_begin", args, error);
    Product *product = was ? product_load(db, member_text(was, "product"), error) : NULL;
    if (!product)
        return NULL;
    GDate made;
    lm_date_parse(member_text(was, "date"), &made);
    json_auto_t *fields =
        markings_fields(product, json_object_get(was, "markings"), json_object_get(args, "fields"));
    json_auto_t *drawn = issue_one(db, product, fields, &made, error);
    if (!drawn)
        return NULL;
    json_object_update(drawn, args);
    json_object_set(drawn, "product", json_object_get(was, "product"));
    return db_call(db, "relabel_store", drawn, error);
}
