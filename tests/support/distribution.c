#include "tests/support/distribution.h"

#include "tests/support/suite.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

void assert_uniform(double *levels, size_t count)
{
    gsl_sort(levels, 1, count);
    double total = (double)count;
    double distance = 0;
    for (size_t i = 0; i < count; i++)
        distance = fmax(distance, fmax(levels[i] - (double)i / total, (double)(i + 1) / total - levels[i]));
    ck_assert_double_lt(distance * sqrt(total), 1.95);
}
