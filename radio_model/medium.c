#include "radio_model/medium.h"

#include "radio_model/audience.h"
#include "radio_model/movement.h"

#include <stdlib.h>

/* Cached audiences take 8 bytes a listener, so at most 8 KiB a radio on average. */
enum {
    CACHED_LISTENERS_PER_RADIO = 1024
};

static void init_radio(radio_medium *medium, uint32_t index, const radio_config *config, random_stream draws)
{
    float noise_dbm = (float)config->sensitivity_dbm - SENSITIVITY_SINR_DB;
    medium->radios[index] = (transceiver){.hearing_since = SIM_NEVER,
                                          .settled_until = SIM_NEVER,
                                          .deaf_because = RADIO_MISS_ASLEEP,
                                          .noise_dbm = noise_dbm,
                                          .noise_mw = to_milliwatts(noise_dbm),
                                          .channel = config->channel,
                                          .powered = true,
                                          .filter = {.pan_id = RADIO_ANY_PAN, .short_address = 0xFFFF},
                                          .index = index,
                                          .medium = medium,
                                          .tx_power_dbm = (float)config->tx_power_dbm,
                                          .cca_threshold_mw = to_milliwatts((float)config->cca_threshold_dbm),
                                          .frame_draws = draws,
                                          .last_heard = RADIO_NOBODY,
                                          .state = RADIO_ASLEEP,
                                          .state_since = scheduler_now(medium->events)};
}

/* Sets how far each radio carries, by the most sensitive receiver. Returns the width for a cell: the reach of
 * the weakest transmitter, so that one strong one does not make every frame costly. */
static float set_ranges(radio_medium *medium, const medium_setup *setup)
{
    const propagation *model = &medium->propagation;
    float lowest_noise = 0;
    float lowest_threshold = 0;
    for (uint32_t i = 0; i < medium->radio_count; i++) {
        lowest_noise = MIN(lowest_noise, medium->radios[i].noise_dbm);
        lowest_threshold = MIN(lowest_threshold, (float)setup->radios[i].config->cca_threshold_dbm);
    }
    medium->lowest_lock_dbm = lowest_noise + LOCK_SINR_DB;
    float never_locks = medium->lowest_lock_dbm - model->headroom_db;
    float negligible = MIN(lowest_noise, lowest_threshold) - (float)setup->propagation->range_cutoff_db;

    float shortest = G_MAXFLOAT;
    for (uint32_t i = 0; i < medium->radio_count; i++) {
        transceiver *radio = &medium->radios[i];
        radio->earshot = propagation_range(model, i, radio->tx_power_dbm - never_locks);
        radio->reach = propagation_range(model, i, radio->tx_power_dbm - MIN(never_locks, negligible));
        shortest = MIN(shortest, radio->reach);
    }
    return shortest;
}

radio_medium *medium_new(const medium_setup *setup)
{
    radio_medium *medium = g_new0(radio_medium, 1);
    medium->events = setup->events;
    medium->callbacks = setup->callbacks;
    medium->radio_count = setup->radio_count;
    medium->layout = 1;
    medium->audience_cache_room = (size_t)setup->radio_count * CACHED_LISTENERS_PER_RADIO;
    propagation_init(&medium->propagation, setup->propagation, setup->environment, setup->seed);
    error_curve_init(&medium->curve);
    address_index_init(&medium->by_short_address, setup->radio_count);
    address_index_init(&medium->by_extended_address, setup->radio_count);
    for (size_t i = 0; setup->environment && i < setup->environment->wifi.count; i++)
        *buffer_add(&medium->wifi) = wifi_interferer_new(&setup->environment->wifi.items[i],
                                                         random_stream_named(setup->seed, i, "radio wifi"));

    medium->radios = aligned_alloc(_Alignof(transceiver), MAX(setup->radio_count, 1) * sizeof(transceiver));
    if (!medium->radios)
        g_error("no memory for %u radios", setup->radio_count);
    for (uint32_t i = 0; i < setup->radio_count; i++)
        init_radio(medium, i, setup->radios[i].config, random_stream_named(setup->seed, i, "radio frames"));
    grid_init(&medium->grid, setup->radios, setup->radio_count, set_ranges(medium, setup));
    for (uint32_t i = 0; i < setup->radio_count; i++)
        movement_begin(&medium->radios[i], &setup->radios[i], setup->seed);
    return medium;
}

static void free_transmission(transmission *sent)
{
    g_free(sent->lost_for.items);
    g_free(sent);
}

static void clear_radio(transceiver *radio)
{
    scheduler_cancel(radio->medium->events, radio->sensing);
    if (radio->sending) {
        scheduler_cancel(radio->medium->events, radio->sending->event);
        free_transmission(radio->sending);
    }
    movement_end_walk(radio);
    audience_clear(&radio->still_audience);
}

void medium_free(radio_medium *medium)
{
    if (!medium)
        return;
    for (uint32_t i = 0; i < medium->radio_count; i++)
        clear_radio(&medium->radios[i]);
    while (medium->spare_transmissions) {
        transmission *spare = medium->spare_transmissions;
        medium->spare_transmissions = spare->next_spare;
        free_transmission(spare);
    }
    propagation_clear(&medium->propagation);
    grid_clear(&medium->grid);
    address_index_clear(&medium->by_short_address);
    address_index_clear(&medium->by_extended_address);
    audience_clear(&medium->gathered);
    free(medium->radios);
    void *arrays[] = {medium->wifi.items,        medium->awaiting_ack.items, medium->promiscuous.items,
                      medium->view_powers.items, medium->view_radios.items,  medium->places.items,
                      medium->contenders.items,  medium->disturbances.items, medium->received.items,
                      medium->missed.items,      medium->overheard.items,    medium->neighbours.items,
                      medium->unsettled.items};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
        g_free(arrays[i]);
    g_free(medium);
}
