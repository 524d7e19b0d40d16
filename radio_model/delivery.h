/* The end of a frame: finds the radios that care about it, and tells each what became of it. */
#ifndef RADIO_MODEL_DELIVERY_H
#define RADIO_MODEL_DELIVERY_H

#include "radio_model/state.h"

void deliver_frame(radio_medium *medium, const transmission *sent);
/* Prefetches what delivering a unicast will read, while it is on the air. */
void delivery_prepare(const radio_medium *medium, const transmission *sent);

#endif
