#include "radio_model/energy.h"

#include <math.h>

enum {
    MOST_TX_POINTS = 3
};

typedef struct {
    double rx_ma, sleep_ma;
    int tx_points;
    struct {
        double dbm, ma;
    } tx[MOST_TX_POINTS];
} chip_currents;

static const chip_currents chips[] = {
    [CHIP_EFR32MG24] = {5.1, 0.0013, 3, {{0, 5.0}, {10, 19.1}, {19.5, 156.8}}},
    [CHIP_EFR32MG21] = {9.4, 0.005, 1, {{0, 9.3}}},
    [CHIP_NRF52840] = {4.6, 0.0015, 1, {{0, 4.8}}},
    [CHIP_CC2652R] = {6.9, 0.00094, 1, {{0, 7.3}}},
    [CHIP_CC2530] = {24, 0.001, 1, {{1, 29}}},
};

/* Linear in output milliwatts between the known points, and level outside them. */
static double tx_current(const chip_currents *chip, double dbm)
{
    if (dbm <= chip->tx[0].dbm)
        return chip->tx[0].ma;
    for (int i = 1; i < chip->tx_points; i++) {
        if (dbm > chip->tx[i].dbm)
            continue;
        double low = pow(10, chip->tx[i - 1].dbm / 10);
        double share = (pow(10, dbm / 10) - low) / (pow(10, chip->tx[i].dbm / 10) - low);
        return chip->tx[i - 1].ma + share * (chip->tx[i].ma - chip->tx[i - 1].ma);
    }
    return chip->tx[chip->tx_points - 1].ma;
}

bool energy_underrates_sending(const energy_config *config, double tx_power_dbm)
{
    const chip_currents *chip = &chips[config->chip];
    return config->tx_current_ma == 0 && tx_power_dbm > chip->tx[chip->tx_points - 1].dbm + 1;
}

static double given_or(double given, double otherwise)
{
    return given > 0 ? given : otherwise;
}

energy_use energy_used(const energy_config *config, double tx_power_dbm, const radio_times *times)
{
    const chip_currents *chip = &chips[config->chip];
    const double current_ma[RADIO_STATES] = {
        [RADIO_ASLEEP] = given_or(config->sleep_current_ma, chip->sleep_ma),
        [RADIO_LISTENING] = given_or(config->rx_current_ma, chip->rx_ma),
        [RADIO_TRANSMITTING] = given_or(config->tx_current_ma, tx_current(chip, tx_power_dbm))};
    double charge_mc = 0;
    double powered_s = 0;
    for (int state = RADIO_ASLEEP; state < RADIO_STATES; state++) {
        double seconds = (double)times->in_state[state] / 1e6;
        charge_mc += current_ma[state] * seconds;
        powered_s += seconds;
    }
    if (powered_s == 0)
        return (energy_use){0};
    double mean_ma = charge_mc / powered_s;
    return (energy_use){charge_mc * config->voltage, mean_ma, config->battery_mah / mean_ma / 24};
}
