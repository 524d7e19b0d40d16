/* The Kolmogorov-Smirnov test. */
#ifndef TESTS_SUPPORT_DISTRIBUTION_H
#define TESTS_SUPPORT_DISTRIBUTION_H

#include <stddef.h>

/* `levels` are samples passed through the distribution function that they should follow; they get sorted.
 * Fails the test if they are not uniform, at a significance of 0.1 %. */
void assert_uniform(double *levels, size_t count);

#endif
