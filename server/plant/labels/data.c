#include "server/plant/labels/data.h"

#include "barcode/iso15434.h"
#include "barcode/scan.h"
#include "server/platform/contract/member.h"

#include <stdbool.h>
#include <string.h>

enum { GTIN_LENGTH = 14 };

static void copy(json_t *data, const char *name, json_t *from, const char *key)
{
    json_t *value = json_object_get(from, key);
    if (value && !json_is_null(value))
        json_object_set(data, name, value);
}

/* The marks, as a template's element "handling" takes them. The stack limit counts boxes, and not pallets. */
static json_t *handling_marks(json_t *product, bool pallet)
{
    static const char *const plain[][2] = {
        {"this_way_up", "this-way-up"}, {"keep_dry", "keep-dry"}, {"fragile", "fragile"}};
    json_t *handling = json_object_get(product, "handling"), *marks = json_array();
    json_t *stack = json_object_get(json_object_get(product, "packing"), "max_stack");
    json_t *storage = json_object_get(handling, "storage_c");
    for (size_t i = 0; i < G_N_ELEMENTS(plain); i++)
        if (json_is_true(json_object_get(handling, plain[i][0])))
            json_array_append_new(marks, json_string(plain[i][1]));
    if (json_is_number(stack) && !pallet)
        json_array_append_new(marks, json_sprintf("stack-limit %.0f", json_number_value(stack)));
    if (json_is_object(storage))
        json_array_append_new(marks, json_sprintf("temperature %.0f %.0f",
                                                  json_number_value(json_object_get(storage, "min")),
                                                  json_number_value(json_object_get(storage, "max"))));
    return marks;
}

static json_t *product_values(json_t *product, json_t *item)
{
    static const char *const of_product[] = {"maker", "description", "origin", "revision", "marks"};
    static const char *const of_customer[] = {"customer", "address", "customer_part_number"};
    json_t *data = json_object();
    copy(data, "model", item, "product");
    for (size_t i = 0; i < G_N_ELEMENTS(of_product); i++)
        copy(data, of_product[i], product, of_product[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(of_customer); i++)
        copy(data, of_customer[i], item, of_customer[i]);

    /* In a barcode, a GTIN always has 14 digits. */
    const char *gtin = member_text(product, "gtin");
    if (gtin && strlen(gtin) <= GTIN_LENGTH)
        json_object_set_new(data, "gtin",
                            json_sprintf("%.*s%s", GTIN_LENGTH - (int)strlen(gtin), "00000000000000", gtin));
    json_t *values = json_object();
    json_object_update(values, json_object_get(product, "values"));
    json_object_update(values, json_object_get(item, "values"));
    json_object_set_new(data, "value", values);
    return data;
}

static int number_at(json_t *object, const char *key)
{
    return (int)json_integer_value(json_object_get(object, key));
}

/* As exact as the serial's marks, and no more. NULL for a serial without a year. */
static json_t *marked_date(json_t *fields)
{
    int year = number_at(fields, "year"), month = number_at(fields, "month"), day = number_at(fields, "day");
    if (!year)
        return NULL;
    if (month)
        return day ? json_sprintf("%04d-%02d-%02d", year, month, day)
                   : json_sprintf("%04d-%02d", year, month);
    if (number_at(fields, "week"))
        return json_sprintf("%04d-W%02d", year, number_at(fields, "week"));
    if (!number_at(fields, "day_of_year"))
        return json_sprintf("%04d", year);
    GDate date = {0};
    g_date_set_dmy(&date, 1, G_DATE_JANUARY, year);
    g_date_add_days(&date, number_at(fields, "day_of_year") - 1);
    return json_sprintf("%04d-%02d-%02d", year, g_date_get_month(&date), g_date_get_day(&date));
}

/* Adds the name of each true member of a serial's decoded fields, in capitals and once. */
static void add_flags(json_t *data, json_t *fields)
{
    const char *name;
    json_t *value;
    json_object_foreach(fields, name, value) {
        if (!json_is_true(value))
            continue;
        if (!json_object_get(data, "flags"))
            json_object_set_new(data, "flags", json_array());
        json_t *flags = json_object_get(data, "flags");
        g_autofree char *shown = g_ascii_strup(name, -1);
        bool known = false;
        for (size_t i = 0; i < json_array_size(flags); i++)
            known |= g_str_equal(json_string_value(json_array_get(flags, i)), shown);
        if (!known)
            json_array_append_new(flags, json_string(shown));
    }
}

json_t *label_data_module(json_t *product, json_t *module)
{
    json_t *data = product_values(product, module), *fields = json_object_get(module, "fields"), *serial;
    size_t index;
    const char *first = json_string_value(json_array_get(json_object_get(module, "serials"), 0));
    g_autofree char *code = first ? lm_scan_clean(first, NULL) : NULL;
    json_object_set_new(data, "code", json_string(code));
    copy(data, "lot", module, "lot");
    copy(data, "grade", module, "grade");
    copy(data, "date", module, "date");
    copy(data, "revision", json_array_get(fields, 0), "revision");
    json_array_foreach(json_object_get(module, "serials"), index, serial) {
        char serial_name[32] = "serial", field_name[32] = "field";
        if (index > 0) {
            g_snprintf(serial_name, sizeof serial_name, "serial_%zu", index + 1);
            g_snprintf(field_name, sizeof field_name, "field_%zu", index + 1);
        }
        json_object_set(data, serial_name, serial);
        json_object_set(data, field_name, json_array_get(fields, index));
        add_flags(data, json_array_get(fields, index));
        if (!json_object_get(data, "date"))
            json_object_set_new(data, "date", marked_date(json_array_get(fields, index)));
    }
    return data;
}

static void add_weight(json_t *data, const char *name, double kg)
{
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    if (kg > 0)
        json_object_set_new(data, name,
                            json_sprintf("%s kg", g_ascii_formatd(number, sizeof number, "%.1f", kg)));
}

/* The product states gross weights for its standard packing, so they hold only for that count. */
static void add_weights(json_t *data, json_t *product, bool pallet, double quantity, double boxes)
{
    json_t *weight = json_object_get(product, "weight_g"), *packing = json_object_get(product, "packing");
    double grams = json_number_value(json_object_get(weight, "typical"));
    add_weight(data, "net_weight", grams * quantity / 1000);

    double per_box = json_number_value(json_object_get(packing, "modules_per_box"));
    double per_pallet = json_number_value(json_object_get(packing, "boxes_per_pallet"));
    if (quantity > 0 && quantity == per_box * (pallet ? per_pallet : 1) && (!pallet || boxes == per_pallet))
        add_weight(data, "gross_weight",
                   json_number_value(json_object_get(packing, pallet ? "pallet_gross_kg" : "box_gross_kg")));
}

static void add_field(json_t *fields, const char *id, json_t *value)
{
    json_array_append_new(fields, json_pack("{s:s,s:O}", "id", id, "value", value));
}

/* Format 06 holds only printable ASCII. Any other text is left out, so that the label can still be made. */
static void add_optional_field(json_t *fields, const char *id, json_t *value)
{
    const char *at = json_string_value(value);
    while (at && g_ascii_isprint(*at))
        at++;
    if (at && !*at)
        add_field(fields, id, value);
}

/* ANSI MH10.8.2 identifiers. A field can state one lot only, and 4L is an ISO 3166 code, not a name. */
static void add_envelope(json_t *data)
{
    json_auto_t *fields = json_array();
    json_t *lots = json_object_get(data, "lots");
    const char *origin = member_text(data, "origin");
    add_field(fields, "3S", json_object_get(data, "id"));
    add_field(fields, "1P", json_object_get(data, "model"));
    add_field(fields, "Q", json_object_get(data, "quantity"));
    if (json_array_size(lots) == 1)
        add_optional_field(fields, "1T", json_array_get(lots, 0));
    if (origin && g_ascii_isupper(origin[0]) && g_ascii_isupper(origin[1]) && !origin[2])
        add_field(fields, "4L", json_object_get(data, "origin"));
    add_optional_field(fields, "P", json_object_get(data, "customer_part_number"));
    add_optional_field(fields, "K", json_object_get(data, "order"));
    g_autofree char *message = lm_iso15434_build(fields, NULL);
    json_object_set_new(data, "iso15434", json_string(message));
}

json_t *label_data_container(json_t *product, json_t *container)
{
    static const char *const names[] = {"id",    "capacity", "quantity", "serials",  "lots",
                                        "boxes", "date",     "sscc",     "shipment", "order",
                                        "from",  "package",  "packages", "grades",   "ungraded"};
    json_t *data = product_values(product, container);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        copy(data, names[i], container, names[i]);
    if (json_array_size(json_object_get(container, "revisions")))
        copy(data, "revision", container, "revisions");
    add_flags(data, json_object_get(container, "flags"));

    bool pallet = g_strcmp0(member_text(container, "kind"), "pallet") == 0;
    int quantity = number_at(container, "quantity"),
        boxes = (int)json_array_size(json_object_get(container, "boxes"));
    json_object_set_new(data, "partial",
                        json_boolean((pallet ? boxes : quantity) < number_at(container, "capacity")));
    if (pallet)
        json_object_set_new(data, "box_count", json_integer(boxes));
    json_object_set_new(data, "handling", handling_marks(product, pallet));
    copy(data, "handling_note", json_object_get(product, "handling"), "note");
    add_weights(data, product, pallet, quantity, boxes);
    add_envelope(data);
    return data;
}
