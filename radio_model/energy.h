/* Energy and battery life from the time a radio spends in each state. */
#ifndef RADIO_MODEL_ENERGY_H
#define RADIO_MODEL_ENERGY_H

#include "radio_model/config.h"

/* Turning round counts as listening, so the time transmitting is exactly the airtime. */
typedef enum {
    RADIO_OFF,
    RADIO_ASLEEP,
    RADIO_LISTENING,
    RADIO_TRANSMITTING,
    RADIO_STATES
} radio_state;

typedef struct {
    sim_time in_state[RADIO_STATES];
} radio_times;

typedef struct {
    double energy_mj;
    double mean_current_ma;   /* while powered */
    double battery_life_days; /* at that current; zero without a battery or if never powered */
} energy_use;

energy_use energy_used(const energy_config *config, double tx_power_dbm, const radio_times *times);
/* Whether the power lies over 1 dB above any at which the chip's current is known. */
bool energy_underrates_sending(const energy_config *config, double tx_power_dbm);

#endif
