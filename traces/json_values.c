#include "traces/json_values.h"

#include <math.h>

json_t *json_measure(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

double json_measure_value(const json_t *value)
{
    return json_is_number(value) ? json_number_value(value) : NAN;
}

char **json_texts(const json_t *list)
{
    g_auto(GStrv) texts = g_new0(char *, json_array_size(list) + 1);
    for (size_t i = 0; i < json_array_size(list); i++) {
        texts[i] = g_strdup(json_string_value(json_array_get(list, i)));
        if (!texts[i])
            return NULL;
    }
    return g_steal_pointer(&texts);
}
