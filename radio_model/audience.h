/* Who is near enough to lock on to a radio's frames. */
#ifndef RADIO_MODEL_AUDIENCE_H
#define RADIO_MODEL_AUDIENCE_H

#include "radio_model/state.h"

/* Both list radios cell by cell, and last until the next call of either. */
const audience *audience_standing_still(transceiver *sender, const signal_source *source);
const audience *audience_walking(transceiver *sender, const signal_source *source, sim_time time);

void audience_clear(audience *listeners);

#endif
