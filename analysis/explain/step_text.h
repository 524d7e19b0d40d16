/* The steps of a journey in words. */
#ifndef ANALYSIS_EXPLAIN_STEP_TEXT_H
#define ANALYSIS_EXPLAIN_STEP_TEXT_H

#include "analysis/explain/journey.h"

/* Whether the step says nothing that those around it do not. */
bool step_is_implied(const journey_step *step);
/* Whether it is trouble, or the start or end of the journey. */
bool step_is_notable(const journey_step *step);
/* Appends what the step's node did: "backs off 0.640 ms". */
void step_describe(const scenario *plan, const journey_step *step, GString *text);

typedef struct {
    char text[32];
} time_text;

/* Exact: "12.345 ms" and "12.345678 s". */
time_text text_of_ms(sim_time time);
time_text text_of_seconds(sim_time time);

#endif
