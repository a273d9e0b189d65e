#include "server/labels/data.h"

#include "barcode/iso15434.h"
#include "barcode/stem.h"

static const char *text_at(json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static void copy(json_t *data, const char *name, json_t *from, const char *key)
{
    json_t *value = json_object_get(from, key);
    if (value && !json_is_null(value))
        json_object_set(data, name, value);
}

static json_t *product_values(const LabelProduct *product)
{
    static const char *const names[] = {"maker", "description", "origin", "revision", "marks"};
    json_t *data = json_object();
    json_object_set_new(data, "model", json_string(product->id));
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        copy(data, names[i], product->definition, names[i]);
    return data;
}

/* NULL for a serial that the scheme does not read: it is on record, so it still gets its label. */
static json_t *fields_of(const LabelProduct *product, size_t index, json_t *serial, LmDecoded *decoded)
{
    const char *id =
        text_at(json_array_get(json_object_get(product->definition, "serials"), index), "scheme");
    const LmScheme *scheme = id ? lm_catalog_find(product->schemes, id) : NULL;
    bool read =
        scheme && json_is_string(serial) && lm_decode(scheme, json_string_value(serial), decoded, NULL);
    return read ? lm_decoded_fields(decoded) : NULL;
}

/* As exact as the serial's marks, and no more. */
static json_t *marked_date(const LmDecoded *decoded, json_t *fields)
{
    GDate date;
    if (!lm_decoded_date(decoded, &date))
        return NULL;
    int year = g_date_get_year(&date), month = g_date_get_month(&date);
    json_t *week = json_object_get(fields, "week");
    if (json_object_get(fields, "day") || json_object_get(fields, "day_of_year"))
        return json_sprintf("%04d-%02d-%02d", year, month, g_date_get_day(&date));
    if (week)
        return json_sprintf("%04d-W%02d", (int)json_integer_value(json_object_get(fields, "year")),
                            (int)json_integer_value(week));
    return json_object_get(fields, "month") ? json_sprintf("%04d-%02d", year, month)
                                            : json_sprintf("%04d", year);
}

static void add_serial(json_t *data, const LabelProduct *product, size_t index, json_t *serial,
                       LmDecoded *decoded)
{
    char serial_name[32] = "serial", field_name[32] = "field";
    if (index > 0) {
        g_snprintf(serial_name, sizeof serial_name, "serial_%zu", index + 1);
        g_snprintf(field_name, sizeof field_name, "field_%zu", index + 1);
    }
    json_object_set(data, serial_name, serial);
    json_t *fields = fields_of(product, index, serial, decoded);
    if (!fields)
        return;
    json_object_set_new(data, field_name, fields);
    if (index == 0)
        copy(data, "revision", fields, "revision");
    if (!json_object_get(data, "date"))
        json_object_set_new(data, "date", marked_date(decoded, fields));
}

json_t *label_data_module(const LabelProduct *product, json_t *module)
{
    GDate made;
    const char *date = text_at(module, "date");
    bool dated = date && lm_date_parse(date, &made);
    g_autoptr(LmDecoded) decoded = lm_decoded_new(&product->today, dated ? &made : product->as_of);

    json_t *data = product_values(product), *serial;
    size_t index;
    copy(data, "lot", module, "lot");
    copy(data, "date", module, "date");
    json_array_foreach(json_object_get(module, "serials"), index, serial)
        add_serial(data, product, index, serial, decoded);
    return data;
}

/* Where serials carry a revision, a container shows each one that it holds. */
static void add_revisions(json_t *data, const LabelProduct *product, json_t *serials)
{
    g_autoptr(LmDecoded) decoded = lm_decoded_new(&product->today, NULL);
    json_auto_t *seen = json_object();
    json_auto_t *revisions = json_array();
    size_t index;
    json_t *serial;
    json_array_foreach(serials, index, serial) {
        json_auto_t *fields = fields_of(product, 0, serial, decoded);
        const char *revision = text_at(fields, "revision");
        if (!revision || json_object_get(seen, revision))
            continue;
        json_object_set_new(seen, revision, json_true());
        json_array_append_new(revisions, json_string(revision));
    }
    if (json_array_size(revisions))
        json_object_set(data, "revision", revisions);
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
    double grams = json_number_value(json_is_object(weight) ? json_object_get(weight, "typical") : weight);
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

/* ANSI MH10.8.2 identifiers. A field can state one lot only, and 4L is an ISO 3166 code, not a name. */
static void add_envelope(json_t *data)
{
    json_auto_t *fields = json_array();
    json_t *lots = json_object_get(data, "lots");
    const char *origin = text_at(data, "origin");
    add_field(fields, "3S", json_object_get(data, "id"));
    if (g_str_is_ascii(text_at(data, "model")))
        add_field(fields, "1P", json_object_get(data, "model"));
    add_field(fields, "Q", json_object_get(data, "quantity"));
    if (json_array_size(lots) == 1)
        add_field(fields, "1T", json_array_get(lots, 0));
    if (origin && g_ascii_isupper(origin[0]) && g_ascii_isupper(origin[1]) && !origin[2])
        add_field(fields, "4L", json_object_get(data, "origin"));
    g_autofree char *message = lm_iso15434_build(fields, NULL);
    json_object_set_new(data, "iso15434", json_string(message));
}

json_t *label_data_container(const LabelProduct *product, json_t *container)
{
    static const char *const names[] = {"id", "capacity", "serials", "lots", "boxes", "date", "sscc"};
    json_t *data = product_values(product), *serials = json_object_get(container, "serials");
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        copy(data, names[i], container, names[i]);

    bool pallet = g_strcmp0(text_at(container, "kind"), "pallet") == 0;
    json_int_t quantity = (json_int_t)json_array_size(serials);
    json_int_t boxes = (json_int_t)json_array_size(json_object_get(container, "boxes"));
    json_int_t capacity = json_integer_value(json_object_get(container, "capacity"));
    json_object_set_new(data, "quantity", json_integer(quantity));
    json_object_set_new(data, "partial", json_boolean((pallet ? boxes : quantity) < capacity));
    if (pallet)
        json_object_set_new(data, "box_count", json_integer(boxes));
    add_revisions(data, product, serials);
    add_weights(data, product->definition, pallet, (double)quantity, (double)boxes);
    add_envelope(data);
    return data;
}
