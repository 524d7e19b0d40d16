/* Wi-Fi interferers. Time is cut into slots one burst long, each busy by a draw that needs no event. */
#ifndef RADIO_MODEL_WIFI_H
#define RADIO_MODEL_WIFI_H

#include "radio_model/config.h"
#include "sim/random.h"

typedef struct {
    const wifi_config *config;
    random_stream slots;
    sim_time phase;
} wifi_interferer;

typedef struct {
    sim_time from, to;
} time_span;

wifi_interferer wifi_interferer_new(const wifi_config *config, random_stream random);

/* The power it sends into an 802.15.4 channel; false if the two do not overlap. */
bool wifi_power_in_channel(const wifi_interferer *wifi, uint8_t channel, float *dbm);
/* The first busy slot within the window, clipped to it; false if there is none. */
bool wifi_next_burst(const wifi_interferer *wifi, time_span window, time_span *burst);

#endif
