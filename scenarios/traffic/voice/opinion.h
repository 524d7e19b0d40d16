/* A voice flow's mean opinion score. It counts speech, not packets, whose length depends on the codec. */
#ifndef SCENARIOS_TRAFFIC_VOICE_OPINION_H
#define SCENARIOS_TRAFFIC_VOICE_OPINION_H

#include "scenarios/world/flow.h"
#include "ta_clusters/voice/codecs/codec.h"

typedef struct voice_opinion voice_opinion;

voice_opinion *voice_opinion_new(const flow *running);
void voice_opinion_free(voice_opinion *opinion);

void voice_opinion_offered(voice_opinion *opinion, stack_tag tag, const voice_codec *codec, bool concealed,
                           size_t samples);
void voice_opinion_played(voice_opinion *opinion, stack_tag tag);
/* NAN until some packet has been played or lost. */
double voice_opinion_score(const voice_opinion *opinion, double mouth_to_ear_ms);

#endif
