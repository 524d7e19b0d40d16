/* The power at which a signal arrives: a pure function of the seed, the frame and the receiver. */
#ifndef RADIO_MODEL_PROPAGATION_H
#define RADIO_MODEL_PROPAGATION_H

#include "radio_model/config.h"
#include "radio_model/kernels.h"
#include "sim/random.h"

#include <glib.h>

/* Where a signal comes from. Beyond its reach it is treated as absent. */
typedef struct {
    spot place;
    float tx_power_dbm;
    float reach_squared;
    uint32_t radio;
} signal_source;

/* Selects one frame's noise and fading at every receiver. */
typedef struct {
    uint32_t noise, fading;
} variation_keys;

typedef struct {
    const kernel_set *kernels;
    float reference_loss_db, exponent;
    float shadowing_db, noise_db;
    bool fades;
    fading_law fading;
    sim_time coherence_time;
    /* How far chance may plausibly lift a signal: by shadowing, from frame to frame, and by both. */
    float shadowing_headroom_db, variation_headroom_db, headroom_db;
    uint32_t shadowing_key;
    random_stream coherent_fades;
    const wall_config *walls;
    size_t wall_count;
    GArray *links; /* one per direction, sorted; NULL if there are none */
} propagation;

void propagation_init(propagation *model, const propagation_config *config,
                      const environment_config *environment, uint64_t seed);
void propagation_clear(propagation *model);

/* The distance at which the path loss reaches `loss_db`. There is no limit for a sender that has links with a
 * set loss, which hold at any distance. */
float propagation_range(const propagation *model, uint32_t sender, float loss_db);

/* Path loss and walls alone. */
float propagation_loss(const propagation *model, spot from, spot to);
/* The power without noise and fading, and with them. */
float propagation_mean(const propagation *model, const signal_source *source, uint32_t receiver, spot place);
float propagation_power(const propagation *model, const signal_source *source, variation_keys keys,
                        uint32_t receiver, spot place);

/* Fills `dbm` with exactly what propagation_mean would give for each receiver. */
void propagation_means(const propagation *model, const signal_source *source, const uint32_t *receivers,
                       const spot *places, size_t count, float *dbm);

variation_keys propagation_keys(const propagation *model, uint64_t frame_bits, sim_time start);
/* Turns mean powers into exactly what propagation_power would give. */
void propagation_vary(const propagation *model, uint32_t sender, variation_keys keys,
                      const uint32_t *receivers, size_t count, float *dbm);

#endif
