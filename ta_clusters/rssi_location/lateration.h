/* A position from signal strengths, by least squares, or the reason why there is none. */
#ifndef TA_CLUSTERS_RSSI_LOCATION_LATERATION_H
#define TA_CLUSTERS_RSSI_LOCATION_LATERATION_H

#include "ta_clusters/rssi_location/commands.h"

typedef struct {
    bool solid;             /* solve for the height too */
    double height;          /* in metres, if not */
    double deviation_db;    /* of a reading about the channel's curve; larger residuals take its place */
    double max_uncertainty; /* the largest standard error that is reported, in metres */
} lateration_rules;

#define LATERATION_DEFAULTS ((lateration_rules){.deviation_db = 1, .max_uncertainty = 10})

typedef enum {
    LATERATION_FOUND,
    LATERATION_UNCALIBRATED,
    LATERATION_TOO_FEW_ANCHORS,
    LATERATION_DEGENERATE, /* the anchors lie on a line, or for a height in a plane */
    LATERATION_AMBIGUOUS,  /* another place explains the readings nearly as well */
    LATERATION_UNCERTAIN
} lateration_outcome;

typedef struct {
    lateration_outcome outcome;
    size_t anchors; /* the readings whose place is known */
    location_point at;
    double uncertainty; /* the standard error, in metres */
} location_estimate;

/* `readings` is of location_reading. */
location_estimate laterate(zcl_list readings, location_channel channel, const lateration_rules *rules);

#endif
