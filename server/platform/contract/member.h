/* The members of a JSON object, which may be NULL. One that is missing, or of another type, gives NULL or 0.
 */
#pragma once

#include <jansson.h>

static inline const char *member_text(const json_t *object, const char *name)
{
    return json_string_value(json_object_get(object, name));
}

static inline json_int_t member_integer(const json_t *object, const char *name)
{
    return json_integer_value(json_object_get(object, name));
}
