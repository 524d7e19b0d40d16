/* The first frame at which two captures differ. */
#ifndef ANALYSIS_COMPARE_TRACE_PARTING_H
#define ANALYSIS_COMPARE_TRACE_PARTING_H

#include "traces/decoder/decoder.h"

/* Lines that name that frame and show it from both captures, each read by its own decoder. An empty string
 * if they never part; NULL and an error if one cannot be read. */
char *trace_parting(const char *const paths[2], frame_decoder *const decoders[2], GError **error);

#endif
