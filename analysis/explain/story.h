/* A journey told from its offer to the reason why it was late or lost. */
#ifndef ANALYSIS_EXPLAIN_STORY_H
#define ANALYSIS_EXPLAIN_STORY_H

#include "analysis/explain/journey.h"

/* `median` is the flow's latency in microseconds, or NAN. Unless `full`, a long journey is condensed. */
void story_tell(const journey *travelled, double median, bool full, GString *text);

#endif
