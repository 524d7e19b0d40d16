#include "tests/support/radio_rig.h"

START_TEST(energy_follows_the_time_in_each_state)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0);
    rig_exchange(rig, 0, RIG_NOBODY);
    medium_listen(rig->medium, 0, false);
    rig_wait(rig, SIM_MS(995));
    medium_set_power(rig->medium, 0, false);
    rig_wait(rig, SIM_SECONDS(3));
    radio_times times = medium_radio_times(rig->medium, 0);
    ck_assert_mem_eq(times.in_state, ((sim_time[]){3000000, 995000, 4168, 832}), sizeof times);

    energy_config config = {.chip = CHIP_EFR32MG24, .voltage = 3, .battery_mah = 240};
    double charge = 0.995 * 0.0013 + 0.004168 * 5.1 + 0.000832 * 19.1;
    energy_use use = energy_used(&config, 10, &times);
    ck_assert_double_eq_tol(use.energy_mj, 3 * charge, 1e-9);
    ck_assert_double_eq_tol(use.battery_life_days, 10 / charge, 1e-6);
    config = (energy_config){.chip = CHIP_CC2530, .sleep_current_ma = 1, .voltage = 2};
    use = energy_used(&config, 0, &times);
    ck_assert_double_eq_tol(use.mean_current_ma, 0.995 + 0.004168 * 24 + 0.000832 * 29, 1e-9);
    ck_assert_double_eq(use.battery_life_days, 0);
}
END_TEST

void energy_test(Suite *suite)
{
    tcase_add_test(test_case(suite, "currents"), energy_follows_the_time_in_each_state);
}
