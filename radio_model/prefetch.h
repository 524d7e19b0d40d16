/* Brings a frame's receivers into the processor's cache while it is on the air. It changes no result. */
#ifndef RADIO_MODEL_PREFETCH_H
#define RADIO_MODEL_PREFETCH_H

#include "radio_model/state.h"

/* Before the frame starts: what the next function reads. */
void prefetch_receiver_list(const radio_medium *medium, const transmission *sent);
/* Also tells `approaching` of an addressee. */
void prefetch_receivers(const radio_medium *medium, const transmission *sent);
/* Once a broadcast has been judged, tells `approaching` of its receivers. */
void prefetch_received(const radio_medium *medium, const radio_frame *frame);

#endif
