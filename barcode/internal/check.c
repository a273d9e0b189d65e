#include "barcode/internal/check.h"

#include "barcode/scheme.h"

/* GS1 General Specifications 7.9.1: weights 3, 1, 3 ... from the right. */
static int gs1(const guint8 *values, size_t count, int base)
{
    int sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i] * ((count - i) % 2 ? 3 : 1);
    return (base - sum % base) % base;
}

/* ISO/IEC 7812-1 annex B, in any base. */
static int luhn(const guint8 *values, size_t count, int base)
{
    int sum = 0;
    for (size_t i = 0; i < count; i++) {
        int weighted = values[i] * ((count - i) % 2 ? 2 : 1);
        sum += weighted / base + weighted % base;
    }
    return (base - sum % base) % base;
}

/* ISO/IEC 7064's hybrid systems: MOD 11,10, MOD 27,26 or MOD 37,36, as the base has it. */
static int iso7064(const guint8 *values, size_t count, int base)
{
    int product = base;
    for (size_t i = 0; i < count; i++) {
        int sum = (product + values[i]) % base;
        product = (sum ? sum : base) * 2 % (base + 1);
    }
    return (base + 1 - product) % base;
}

const LmCheck lm_checks[] = {
    {.name = "gs1", .compute = gs1},
    {.name = "luhn", .compute = luhn},
    {.name = "iso7064", .compute = iso7064},
    {0},
};

char lm_check_mark(const LmCheck *check, const LmAlphabet *alphabet, const char *serial, size_t length,
                   size_t position)
{
    guint8 values[LM_SERIAL_MAX] = {0};
    size_t count = 0;
    for (size_t i = 0; i < length; i++)
        if (i != position)
            values[count++] = (guint8)(alphabet->rank[(guchar)serial[i]] - 1);
    return alphabet->marks[check->compute(values, count, alphabet->base)];
}
