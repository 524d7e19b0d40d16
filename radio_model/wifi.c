#include "radio_model/wifi.h"

#include <glib.h>
#include <stdlib.h>

/* A 2 MHz channel takes this share of the 18 MHz over which the power is spread. */
#define IN_BAND_SHARE_DB (-9.54F)

wifi_interferer wifi_interferer_new(const wifi_config *config, random_stream random)
{
    sim_time phase = (sim_time)(random_uniform(&random) * (double)config->burst);
    return (wifi_interferer){config, random, phase};
}

bool wifi_power_in_channel(const wifi_interferer *wifi, uint8_t channel, float *dbm)
{
    /* The corners of 802.11's spectrum mask for 20 MHz OFDM. */
    static const struct {
        int offset_mhz;
        float db;
    } mask[] = {{0, 0}, {9, 0}, {11, -20}, {20, -28}, {30, -40}};

    int offset = abs((2405 + 5 * (channel - 11)) - (2407 + 5 * wifi->config->channel));
    for (size_t i = 1; i < G_N_ELEMENTS(mask); i++) {
        if (offset > mask[i].offset_mhz)
            continue;
        float share =
            (float)(offset - mask[i - 1].offset_mhz) / (float)(mask[i].offset_mhz - mask[i - 1].offset_mhz);
        float shape = mask[i - 1].db + share * (mask[i].db - mask[i - 1].db);
        *dbm = (float)wifi->config->tx_power_dbm + IN_BAND_SHARE_DB + shape;
        return true;
    }
    return false;
}

bool wifi_next_burst(const wifi_interferer *wifi, time_span window, time_span *burst)
{
    const wifi_config *config = wifi->config;
    sim_time from = MAX(window.from, config->start);
    sim_time to = config->stop != 0 ? MIN(window.to, config->stop) : window.to;
    for (sim_time slot = (from + wifi->phase) / config->burst; from < to; slot++) {
        sim_time slot_end = (slot + 1) * config->burst - wifi->phase;
        if (random_fraction(random_at(wifi->slots, (uint64_t)slot)) < config->duty_cycle) {
            *burst = (time_span){from, MIN(slot_end, to)};
            return true;
        }
        from = slot_end;
    }
    return false;
}
