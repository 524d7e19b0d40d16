/* The end of a frame: finds the radios that care about it, and tells each what became of it. */
#ifndef RADIO_MODEL_DELIVERY_H
#define RADIO_MODEL_DELIVERY_H

#include "radio_model/state.h"

void deliver_frame(radio_medium *medium, const transmission *sent);

#endif
