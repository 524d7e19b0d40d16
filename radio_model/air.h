/* Puts frames on the air: into the log of every cell they reach, and into the channel's airtime. */
#ifndef RADIO_MODEL_AIR_H
#define RADIO_MODEL_AIR_H

#include "radio_model/state.h"

void air_add_frame(radio_medium *medium, const transmission *sent);
/* Silences a frame before its end. Its sender must no longer be `sending` it. */
void air_cut_frame(radio_medium *medium, const transmission *sent);

#endif
