#include "sim/random.h"
#include "tests/support/distribution.h"
#include "tests/support/suite.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

enum {
    SAMPLES = 10000
};

START_TEST(the_generator_is_splitmix64)
{
    random_stream stream = {1234567};
    ck_assert_uint_eq(random_at(stream, 2), UINT64_C(9817491932198370423));
    ck_assert_uint_eq(random_next(&stream), UINT64_C(6457827717110365317));
    ck_assert_uint_eq(random_next(&stream), UINT64_C(3203168211198807973));
}
END_TEST

START_TEST(neighbouring_streams_are_unrelated)
{
    g_autofree double *gaps = g_new(double, SAMPLES);
    for (uint32_t i = 0; i < SAMPLES; i++) {
        random_stream base = random_stream_numbered(i, 7, 3);
        random_stream neighbours[] = {random_stream_numbered(i + 1, 7, 3), random_stream_numbered(i, 8, 3),
                                      random_stream_numbered(i, 7, 4), random_stream_named(i, 7, "3")};
        uint64_t first = random_next(&base);
        gaps[i] = random_fraction(first - random_next(&neighbours[_i]));
    }
    assert_uniform(gaps, SAMPLES);
}
END_TEST

START_TEST(bounded_draws_have_no_bias)
{
    random_stream stream = random_stream_named(1, 0, "test");
    int top = 0;
    int multiples_of_three = 0;
    for (int i = 0; i < 24000; i++) {
        top += random_below(&stream, 8) == 7;
        /* Without redrawing, half of these would be. */
        multiples_of_three += random_below(&stream, 0xC0000000) % 3 == 0;
    }
    ck_assert_double_eq_tol(top, 3000, 200);
    ck_assert_double_eq_tol(multiples_of_three, 8000, 300);
    ck_assert_uint_eq(random_below(&stream, 0), 0);
}
END_TEST

START_TEST(gsl_draws_from_a_stream)
{
    random_stream stream = random_stream_named(1, 0, "test");
    gsl_rng generator = random_as_gsl(&stream);
    g_autofree double *levels = g_new(double, SAMPLES);
    for (int i = 0; i < SAMPLES; i++)
        levels[i] = _i == 0 ? gsl_cdf_exponential_P(gsl_ran_exponential(&generator, 5), 5)
                            : gsl_cdf_gaussian_P(gsl_ran_gaussian_ziggurat(&generator, 2), 2);
    assert_uniform(levels, SAMPLES);
}
END_TEST

void random_test(Suite *suite)
{
    TCase *tests = test_case(suite, "streams");
    tcase_add_test(tests, the_generator_is_splitmix64);
    tcase_add_loop_test(tests, neighbouring_streams_are_unrelated, 0, 4);
    tcase_add_test(tests, bounded_draws_have_no_bias);
    tcase_add_loop_test(tests, gsl_draws_from_a_stream, 0, 2);
}
