#include "server/plant/reports/forms.h"

static const PaperField FACTS[] = {
    {.title = "Customer", .member = "customer"},
    {.title = "Address", .member = "address"},
    {.title = "Order", .member = "order"},
    {.title = "Shipped", .member = "shipped_at"},
    {.title = "Shipped by", .member = "shipped_by"},
    {.title = "Pallets", .member = "pallet_count"},
    {.title = "Boxes", .member = "box_count"},
    {.title = "Modules", .member = "module_count"},
    {.title = "Net weight, kg", .member = "net_kg"},
    {.title = "Gross weight, kg", .member = "gross_kg"},
    {0},
};

static const PaperField PRODUCTS[] = {
    {"Product", "product", .share = 19},
    {"Description", "description", .share = 31},
    {"Origin", "origin", .share = 10},
    {"Lot", "lot", .share = 13, .code = true},
    {"Boxes", "box_count", .share = 8, .number = true},
    {"Modules", "module_count", .share = 9, .number = true},
    {"Net, kg", "net_kg", .share = 10, .number = true},
    {0},
};

static const PaperField PACKAGES[] = {
    {"No.", "number", .share = 5, .number = true},
    {"Pallet or box", "id", .share = 13, .code = true},
    {"SSCC", "sscc", .share = 21, .code = true},
    {"Product", "product", .share = 22},
    {"Boxes", "box_count", .share = 8, .number = true},
    {"Modules", "module_count", .share = 9, .number = true},
    {"Net, kg", "net_kg", .share = 11, .number = true},
    {"Gross, kg", "gross_kg", .share = 11, .number = true},
    {0},
};

static const PaperField BOXES[] = {
    {"Pallet", "pallet", .share = 25, .code = true},
    {"Box", "box", .share = 25, .code = true},
    {"Product", "product", .share = 33},
    {"Qty", "count", .share = 10, .number = true},
    {"Net, kg", "net_kg", .share = 16, .number = true},
    {"Serials", "serials", .share = 101, .code = true},
    {0},
};

static void compose(Paper *paper, json_t *shipment)
{
    paper_facts(paper, shipment, FACTS);
    paper_table(paper, "Goods", json_object_get(shipment, "products"), PRODUCTS, "None.");
    paper_table(paper, "Packages", json_object_get(shipment, "packages"), PACKAGES, "None.");
    paper_note(paper, "Weights are calculated from each product's typical weight, and from the gross weight "
                      "of its full box or pallet, where it has them.");
    paper_table(paper, "Boxes", json_object_get(shipment, "boxes"), BOXES, "None.");
    if (json_integer_value(json_object_get(shipment, "returned_count")))
        paper_note(paper, "This is the shipment as it left. Some of it has been returned since.");
    paper_signatures(
        paper, (const char *const[]){"Dispatched by, date", "Carrier, date", "Received by, date", NULL});
}

const PaperForm packing_list_form = {.title = "Packing list", .compose = compose};
