#include "ta_clusters/voice/e_model.h"
#include "tests/support/suite.h"

/* G.107's best case, and sums done apart from the code. */
START_TEST(the_e_model_gives_known_scores)
{
    const voice_codec *g711 = &voice_codecs[VOICE_CODEC_G711_A_LAW], *g729 = &voice_codecs[VOICE_CODEC_G729];
    ck_assert_double_eq_tol(e_model_mos(e_model_rating(g711, true, 0, 0)), 4.41, 0.005);
    ck_assert_double_eq_tol(e_model_rating(g729, true, 0.02, 100), 93.2 - 2.4 - 11 - 8, 1e-9);
    ck_assert_double_eq_tol(e_model_rating(g711, false, 0.043, 277.3), 93.2 - 6.6552 - 11 - 47.5, 1e-9);
    ck_assert_double_eq_tol(e_model_mos(60), 3.1, 1e-9);
    ck_assert_double_eq(e_model_mos(-20), 1);
    ck_assert_double_eq(e_model_mos(3), 1);
    ck_assert_double_eq_tol(e_model_mos(120), 4.5, 1e-9);
}
END_TEST

void e_model_test(Suite *suite)
{
    tcase_add_test(test_case(suite, "quality"), the_e_model_gives_known_scores);
}
