#include "radio_model/config.h"
#include "scenarios/keys/keys.h"

static const char *const chips[] = {"efr32mg24", "efr32mg21", "nrf52840", "cc2652r", "cc2530", NULL};

const scenario_key energy_keys[] = {
    {"chip", KEY_CHOICE, KEY_IN(energy_config, chip), .choices = chips, .fallback = "efr32mg24",
     .help = "Whose currents to use. It does not set the radio's sensitivity or power."},
    {"rx_current", KEY_REAL, KEY_IN(energy_config, rx_current_ma), .unit = UNIT_MILLIAMPERES, .min = 1e-6,
     .max = 1e4, .if_absent = "the chip's", .help = "Current while listening, receiving or turning round."},
    {"tx_current", KEY_REAL, KEY_IN(energy_config, tx_current_ma), .unit = UNIT_MILLIAMPERES, .min = 1e-6,
     .max = 1e4, .if_absent = "the chip's",
     .help = "Current while transmitting. Only efr32mg24's follows radio.tx_power; the other chips' hold "
             "near 0 dBm."},
    {"sleep_current", KEY_REAL, KEY_IN(energy_config, sleep_current_ma), .unit = UNIT_MILLIAMPERES,
     .min = 1e-6, .max = 1e4, .if_absent = "the chip's", .help = "Current while the radio is off."},
    {"voltage", KEY_REAL, KEY_IN(energy_config, voltage), .unit = UNIT_VOLTS, .min = 0.5, .max = 48,
     .fallback = "3V", .help = "Supply voltage."},
    {"battery", KEY_REAL, KEY_IN(energy_config, battery_mah), .unit = UNIT_MILLIAMPERE_HOURS, .min = 0.001,
     .max = 1e9, .if_absent = "mains power",
     .help = "Capacity, from which battery life is projected. The node does not stop when it is spent."},
    {0}};
