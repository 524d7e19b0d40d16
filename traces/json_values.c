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
