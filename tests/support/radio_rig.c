#include "tests/support/radio_rig.h"

#include <math.h>

radio_rig *rig_new(void)
{
    radio_rig *rig = g_new0(radio_rig, 1);
    rig->propagation =
        (propagation_config){.path_loss = {PATH_LOSS_LOG_DISTANCE, 3, 40}, .range_cutoff_db = 20};
    for (int i = 0; i < RIG_RADIOS; i++) {
        rig->configs[i] = (radio_config){.channel = 15, .sensitivity_dbm = -100, .cca_threshold_dbm = -75};
        rig->setups[i].config = &rig->configs[i];
    }
    rig->lose_for = RADIO_NOBODY;
    rig->events = scheduler_new();
    rig->outcomes = g_array_new(FALSE, FALSE, sizeof(rig_outcome));
    rig->started = g_array_new(FALSE, FALSE, sizeof(radio_frame));
    return rig;
}

void rig_free(radio_rig *rig)
{
    medium_free(rig->medium);
    ck_assert_uint_eq(scheduler_pending(rig->events), 0);
    scheduler_free(rig->events);
    g_array_unref(rig->outcomes);
    g_array_unref(rig->started);
    g_free(rig);
}

void rig_add(radio_rig *rig, double x, double y)
{
    rig->setups[rig->count++].position = (radio_point){x, y, 0};
}

static void on_started(void *context, const radio_frame *frame)
{
    radio_rig *rig = context;
    g_array_append_vals(rig->started, frame, 1);
    if (rig->lose_for != RADIO_NOBODY)
        medium_lose_frame(rig->medium, rig->lose_for);
}

static void on_missed(void *context, uint32_t receiver, const radio_frame *frame, radio_miss_reason reason,
                      uint32_t culprit)
{
    radio_rig *rig = context;
    rig_outcome outcome = {frame->sender, receiver, reason, culprit, frame->number, {0, 0, 0}};
    g_array_append_val(rig->outcomes, outcome);
}

static void on_received(void *context, uint32_t receiver, const radio_frame *frame, radio_signal signal)
{
    radio_rig *rig = context;
    on_missed(rig, receiver, frame, RIG_RECEIVED, RADIO_NOBODY);
    g_array_index(rig->outcomes, rig_outcome, rig->outcomes->len - 1).signal = signal;
}

static void on_overheard(void *context, uint32_t receiver G_GNUC_UNUSED,
                         const radio_frame *frame G_GNUC_UNUSED, radio_signal signal G_GNUC_UNUSED)
{
    ((radio_rig *)context)->overheard++;
}

static void on_sent(void *context, const radio_frame *frame G_GNUC_UNUSED)
{
    ((radio_rig *)context)->sent++;
}

static void on_assessed(void *context, uint32_t radio G_GNUC_UNUSED, bool clear)
{
    radio_rig *rig = context;
    rig->assessed++;
    rig->found_clear += clear;
}

static void on_measured(void *context, uint32_t radio G_GNUC_UNUSED, radio_signal peak)
{
    ((radio_rig *)context)->measured = peak;
}

void rig_start(radio_rig *rig)
{
    medium_callbacks callbacks = {rig,     on_started,  on_received, on_overheard, on_missed,
                                  on_sent, on_assessed, on_measured, NULL};
    rig->medium = medium_new(&(medium_setup){rig->events, 1, &rig->propagation, &rig->environment,
                                             rig->setups, rig->count, callbacks});
    for (uint32_t i = 0; i < rig->count; i++) {
        medium_set_filter(rig->medium, i, &(radio_filter){RIG_PAN, (uint16_t)i, 0xAB00000000 + i, false});
        medium_listen(rig->medium, i, true);
    }
}

void rig_start_line_of(radio_rig *rig, const double *xs, size_t count)
{
    for (size_t i = 0; i < count; i++)
        rig_add(rig, xs[i], 0);
    rig_start(rig);
}

void rig_wait(radio_rig *rig, sim_time duration)
{
    scheduler_run_until(rig->events, scheduler_now(rig->events) + duration);
}

void rig_send(radio_rig *rig, uint32_t sender, radio_destination destination, uint8_t length)
{
    static const uint8_t psdu[RADIO_MAX_PSDU] = {1, 2, 3};
    medium_transmit(rig->medium, sender, psdu, length, destination, 77);
}

void rig_exchange(radio_rig *rig, uint32_t sender, radio_destination destination)
{
    rig_send(rig, sender, destination, 20);
    rig_wait(rig, SIM_MS(5));
}

bool rig_is_clear(radio_rig *rig, uint32_t radio)
{
    unsigned before = rig->found_clear;
    medium_assess(rig->medium, radio);
    rig_wait(rig, RADIO_CCA_US);
    return rig->found_clear > before;
}

const rig_outcome *rig_outcome_of(const radio_rig *rig, uint32_t sender, uint32_t receiver)
{
    for (guint after = rig->outcomes->len; after > 0; after--) {
        const rig_outcome *outcome = &g_array_index(rig->outcomes, rig_outcome, after - 1);
        if (outcome->sender == sender && outcome->receiver == receiver)
            return outcome;
    }
    ck_abort_msg("radio %u was told of no frame from %u", receiver, sender);
    return NULL;
}

unsigned rig_count(const radio_rig *rig, radio_miss_reason reason)
{
    unsigned count = 0;
    for (guint i = 0; i < rig->outcomes->len; i++)
        count += g_array_index(rig->outcomes, rig_outcome, i).reason == reason;
    return count;
}

double rig_distance_for(double dbm)
{
    return pow(10, (-dbm - 40) / 30);
}

void rig_assert_share(unsigned count, unsigned trials, double probability)
{
    ck_assert_double_eq_tol(count, trials * probability,
                            0.5 + 4 * sqrt(trials * probability * (1 - probability)));
}
