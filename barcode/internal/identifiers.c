#include "barcode/internal/identifiers.h"

#include "barcode/gs1.h"
#include "barcode/internal/fault.h"

/* The lengths are those of GS1's Barcode Syntax Dictionary. The first row that fits is taken. */
static const LmIdentifier application_identifiers[] = {
    {.first = "00",
     .title = "Shipping container (SSCC)",
     .min = 18,
     .max = 18,
     .numeric = true,
     .checked = true},
    {.first = "01", .title = "Trade item (GTIN)", .min = 14, .max = 14, .numeric = true, .checked = true},
    {.first = "02",
     .title = "Contained trade item (GTIN)",
     .min = 14,
     .max = 14,
     .numeric = true,
     .checked = true},
    {.first = "03",
     .title = "Made-to-order trade item (GTIN)",
     .min = 14,
     .max = 14,
     .numeric = true,
     .checked = true},
    {.first = "10", .title = "Lot", .min = 1, .max = 20},
    {.first = "11", .title = "Production date", .min = 6, .max = 6, .numeric = true},
    {.first = "12", .title = "Due date", .min = 6, .max = 6, .numeric = true},
    {.first = "13", .title = "Packing date", .min = 6, .max = 6, .numeric = true},
    {.first = "15", .title = "Best-before date", .min = 6, .max = 6, .numeric = true},
    {.first = "16", .title = "Sell-by date", .min = 6, .max = 6, .numeric = true},
    {.first = "17", .title = "Expiry date", .min = 6, .max = 6, .numeric = true},
    {.first = "20", .title = "Variant", .min = 2, .max = 2, .numeric = true},
    {.first = "21", .title = "Serial", .min = 1, .max = 20},
    {.first = "22", .title = "Consumer product variant", .min = 1, .max = 20},
    {.first = "235", .title = "Third party's serial", .min = 1, .max = 28},
    {.first = "240", .title = "Maker's part number", .min = 1, .max = 30},
    {.first = "241", .title = "Customer's part number", .min = 1, .max = 30},
    {.first = "242", .title = "Made-to-order variant", .min = 1, .max = 6, .numeric = true},
    {.first = "243", .title = "Packaging component", .min = 1, .max = 20},
    {.first = "250", .title = "Secondary serial", .min = 1, .max = 30},
    {.first = "251", .title = "Source", .min = 1, .max = 30},
    {.first = "253", .title = "Document", .min = 1, .max = 30},
    {.first = "254", .title = "Location extension", .min = 1, .max = 20},
    {.first = "30", .title = "Quantity", .min = 1, .max = 8, .numeric = true},
    {.first = "3100", .last = "3105", .title = "Net weight in kg", .min = 6, .max = 6, .numeric = true},
    {.first = "3300", .last = "3305", .title = "Gross weight in kg", .min = 6, .max = 6, .numeric = true},
    {.first = "37", .title = "Quantity of trade items", .min = 1, .max = 8, .numeric = true},
    {.first = "400", .title = "Customer's order", .min = 1, .max = 30},
    {.first = "401", .title = "Consignment", .min = 1, .max = 30},
    {.first = "402", .title = "Shipment", .min = 17, .max = 17, .numeric = true, .checked = true},
    {.first = "403", .title = "Routing code", .min = 1, .max = 30},
    {.first = "410", .title = "Ship-to location", .min = 13, .max = 13, .numeric = true, .checked = true},
    {.first = "411", .title = "Bill-to location", .min = 13, .max = 13, .numeric = true, .checked = true},
    {.first = "412", .title = "Supplier's location", .min = 13, .max = 13, .numeric = true, .checked = true},
    {.first = "416", .title = "Production location", .min = 13, .max = 13, .numeric = true, .checked = true},
    {.first = "420", .title = "Ship-to postal code", .min = 1, .max = 20},
    {.first = "421", .title = "Ship-to country and postal code", .min = 4, .max = 12},
    {.first = "422", .title = "Country of origin", .min = 3, .max = 3, .numeric = true},
    {.first = "423", .title = "Countries of initial processing", .min = 3, .max = 15, .numeric = true},
    {.first = "424", .title = "Country of processing", .min = 3, .max = 3, .numeric = true},
    {.first = "425", .title = "Countries of disassembly", .min = 3, .max = 15, .numeric = true},
    {.first = "426", .title = "Country of the whole process", .min = 3, .max = 3, .numeric = true},
    {.first = "427", .title = "Region of origin", .min = 1, .max = 3},
    {.first = "7003", .title = "Expiry date and time", .min = 10, .max = 10, .numeric = true},
    {.first = "7020", .title = "Refurbishment lot", .min = 1, .max = 20},
    {.first = "7021", .title = "Functional status", .min = 1, .max = 20},
    {.first = "7022", .title = "Revision status", .min = 1, .max = 20},
    {.first = "7023", .title = "Asset number of an assembly", .min = 1, .max = 30},
    {.first = "7230", .last = "7239", .title = "Certification", .min = 1, .max = 30},
    {.first = "7240", .title = "Protocol", .min = 1, .max = 20},
    {.first = "8003", .title = "Returnable asset", .min = 1, .max = 30},
    {.first = "8004", .title = "Asset number", .min = 1, .max = 30},
    {.first = "8006", .title = "Piece of a trade item", .min = 18, .max = 18, .numeric = true},
    {.first = "8008", .title = "Production date and time", .min = 8, .max = 12, .numeric = true},
    {.first = "8010", .title = "Component or part", .min = 1, .max = 30},
    {.first = "8011", .title = "Component's serial", .min = 1, .max = 12, .numeric = true},
    {.first = "8012", .title = "Software version", .min = 1, .max = 20},
    {.first = "8013", .title = "Model number", .min = 1, .max = 25},
    {.first = "8200", .title = "Product's web address", .min = 1, .max = 70},
    {.first = "90", .title = "Agreed between the partners", .min = 1, .max = 30},
    {.first = "91", .last = "99", .title = "Company's own use", .min = 1, .max = 90},
    /* The rest, by families. The first two digits fix an identifier's length, and whether it needs a
     * separator (GS1 General Specifications 7.8), so these rows also read identifiers that GS1 adds later. */
    {.first = "230", .last = "259", .title = "Further identification", .min = 1, .max = 90},
    {.first = "3100", .last = "3695", .title = "Measure", .min = 6, .max = 6, .numeric = true},
    {.first = "3900", .last = "3999", .title = "Amount or price", .min = 1, .max = 90},
    {.first = "410",
     .last = "419",
     .title = "Location",
     .min = 13,
     .max = 13,
     .numeric = true,
     .checked = true},
    {.first = "400", .last = "429", .title = "Shipping or origin detail", .min = 1, .max = 90},
    {.first = "4300", .last = "4399", .title = "Delivery detail", .min = 1, .max = 90},
    {.first = "7000", .last = "7099", .title = "Product detail", .min = 1, .max = 90},
    {.first = "710", .last = "719", .title = "Healthcare number", .min = 1, .max = 90},
    {.first = "7200", .last = "7299", .title = "Certificate or person", .min = 1, .max = 90},
    {.first = "8000", .last = "8299", .title = "Further detail", .min = 1, .max = 90},
};

/* ANSI MH10.8.2: those of ECIA's labels for electronic components (EIGP 114), and their neighbours. */
static const struct {
    const char *id;
    const char *title;
} data_identifiers[] = {
    {.id = "D", .title = "Date (YYMMDD)"},
    {.id = "6D", .title = "Shipping date"},
    {.id = "9D", .title = "Date code"},
    {.id = "10D", .title = "Date code (YYWW)"},
    {.id = "11D", .title = "Date code (YYYYWW)"},
    {.id = "12D", .title = "Date (YYYYMMDD)"},
    {.id = "14D", .title = "Expiry date"},
    {.id = "16D", .title = "Production date"},
    {.id = "E", .title = "Restricted substances"},
    {.id = "13E", .title = "Moisture sensitivity level"},
    {.id = "J", .title = "Transport unit"},
    {.id = "1J", .title = "Package as a transport unit"},
    {.id = "2J", .title = "Transport unit of several packages"},
    {.id = "K", .title = "Customer's order"},
    {.id = "1K", .title = "Supplier's order"},
    {.id = "2K", .title = "Bill of lading"},
    {.id = "4K", .title = "Order line"},
    {.id = "10K", .title = "Invoice"},
    {.id = "11K", .title = "Packing list"},
    {.id = "14K", .title = "Order and line"},
    {.id = "16K", .title = "Delivery note"},
    {.id = "L", .title = "Storage location"},
    {.id = "1L", .title = "Location"},
    {.id = "4L", .title = "Country of origin"},
    {.id = "P", .title = "Customer's part number"},
    {.id = "1P", .title = "Supplier's part number"},
    {.id = "2P", .title = "Revision"},
    {.id = "30P", .title = "Further part number"},
    {.id = "33P", .title = "Bin code"},
    {.id = "Q", .title = "Quantity"},
    {.id = "2Q", .title = "Weight"},
    {.id = "3Q", .title = "Unit of measure"},
    {.id = "7Q", .title = "Quantity and unit"},
    {.id = "13Q", .title = "Package count"},
    {.id = "S", .title = "Serial"},
    {.id = "1S", .title = "Further serial"},
    {.id = "3S", .title = "Package"},
    {.id = "4S", .title = "Package of like items"},
    {.id = "5S", .title = "Package of mixed items"},
    {.id = "25S", .title = "Unique serial"},
    {.id = "T", .title = "Customer's lot"},
    {.id = "1T", .title = "Lot"},
    {.id = "30T", .title = "Further lot"},
    {.id = "31T", .title = "Further lot"},
    {.id = "V", .title = "Supplier's code at the customer"},
    {.id = "1V", .title = "Supplier or maker"},
    {.id = "12V", .title = "Maker's DUNS number"},
    {.id = "W", .title = "Work order"},
};

const LmIdentifier *lm_identifier_at(const char *text)
{
    size_t digits = strspn(text, G_CSET_DIGITS);
    for (size_t i = 0; i < G_N_ELEMENTS(application_identifiers); i++) {
        const LmIdentifier *row = &application_identifiers[i];
        size_t length = strlen(row->first);
        if (length <= digits && strncmp(text, row->first, length) >= 0 &&
            strncmp(text, row->last ? row->last : row->first, length) <= 0)
            return row;
    }
    return NULL;
}

static const LmIdentifier *identifier_named(const char *id)
{
    const LmIdentifier *row = lm_identifier_at(id);
    return row && strlen(row->first) == strlen(id) ? row : NULL;
}

const char *lm_identifier_title(const char *id)
{
    for (size_t i = 0; i < G_N_ELEMENTS(data_identifiers); i++)
        if (g_str_equal(data_identifiers[i].id, id))
            return data_identifiers[i].title;
    if (g_str_has_suffix(id, "Z"))
        return "Agreed between the partners";
    const LmIdentifier *row = identifier_named(id);
    return row ? row->title : NULL;
}

static bool check_value(const LmIdentifier *rule, const char *id, const char *value, bool runs_on,
                        GError **error)
{
    size_t length = strlen(value);
    g_autofree char *quoted = lm_quote(value, -1);
    runs_on &= rule->min < rule->max;
    if (length > rule->max && rule->min < rule->max)
        return lm_fail(
            error, LM_ERROR_SCAN, "GS1 field (%s) takes up to %zu characters, but has %zu%s", id, rule->max,
            length,
            runs_on ? ": the separator (FNC1, GS) after it was probably lost; set the scanner to send it"
                    : "");
    if (length < rule->min || length > rule->max)
        return lm_fail(error, LM_ERROR_SCAN, "GS1 field (%s) takes %s%zu character%s, not %s", id,
                       rule->min < rule->max ? "at least " : "", rule->min, rule->min == 1 ? "" : "s",
                       quoted);
    for (const char *at = value; *at; at++)
        if (rule->numeric ? !g_ascii_isdigit(*at) : !g_ascii_isgraph(*at))
            return lm_fail(error, LM_ERROR_SCAN, "GS1 field (%s) takes %s, not %s%s", id,
                           rule->numeric ? "digits" : "ASCII without spaces", quoted,
                           rule->numeric && runs_on ? "; the separator (FNC1, GS) after it may be lost" : "");
    if (rule->checked && value[length - 1] != lm_gs1_check_digit(value, length - 1))
        return lm_fail(error, LM_ERROR_SCAN, "GS1 field (%s) is %s, but its check digit should be %c", id,
                       quoted, lm_gs1_check_digit(value, length - 1));
    return true;
}

bool lm_identifier_append(json_t *fields, const char *id, const char *value, bool runs_on, GError **error)
{
    static const LmIdentifier any = {.min = 1, .max = 90};
    const LmIdentifier *rule = identifier_named(id);
    if (!check_value(rule ? rule : &any, id, value, runs_on, error))
        return false;
    json_array_append_new(fields, json_pack("{ss ss}", "id", id, "value", value));
    return true;
}
