/* Conversational quality from loss and delay, by the simplified E-model (ITU-T G.107). */
#ifndef TA_CLUSTERS_VOICE_E_MODEL_H
#define TA_CLUSTERS_VOICE_E_MODEL_H

#include "ta_clusters/voice/codecs/codec.h"

/* The transmission rating R. `loss` is a fraction, and `delay_ms` runs from mouth to ear. */
double e_model_rating(const voice_codec *codec, bool concealed, double loss, double delay_ms);
/* From 1 to 4.5. */
double e_model_mos(double rating);

#endif
