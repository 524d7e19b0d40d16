/* Keeps each radio in the right cell as it walks or is moved. */
#ifndef RADIO_MODEL_MOVEMENT_H
#define RADIO_MODEL_MOVEMENT_H

#include "radio_model/state.h"

/* Enters a new radio in the grid and starts its walk, if it has one. */
void movement_begin(transceiver *radio, const radio_setup *setup, uint64_t seed);
void movement_end_walk(transceiver *radio);

#endif
