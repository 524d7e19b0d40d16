/* The medium works out reception on demand. Here it meets air that never falls silent, and is compared with
 * the plain method of updating every receiver for every frame. */
#include "radio_model/error_curve.h"
#include "sim/random.h"
#include "tests/support/radio_rig.h"

#include <math.h>

enum {
    RADIOS = 120,
    FRAMES = 3000
};

static void scatter(radio_rig *rig, double length)
{
    random_stream random = random_stream_named(1, 0, "layout");
    for (int i = 0; i < RADIOS; i++) {
        double x = length * random_uniform(&random);
        rig_add(rig, x, 100 * random_uniform(&random));
    }
}

/* Sends without assessing the channel, at multiples of an octet so that many starts and ends coincide. */
static void send_at_random(radio_rig *rig, uint32_t one_broadcast_in)
{
    random_stream random = random_stream_named(1, 0, "traffic");
    sim_time free_at[RADIOS] = {0};
    for (int sent = 0; sent < FRAMES;) {
        rig_wait(rig, RADIO_OCTET_US * (sim_time)random_below(&random, 20));
        uint32_t sender = random_below(&random, RADIOS);
        uint8_t length = (uint8_t)(5 + random_below(&random, 123));
        uint32_t receiver = (sender + 1 + random_below(&random, RADIOS - 1)) % RADIOS;
        if (scheduler_now(rig->events) < free_at[sender])
            continue;
        free_at[sender] = scheduler_now(rig->events) + 384 + 32 * length;
        rig_send(rig, sender, sent++ % (int)one_broadcast_in == 0 ? RIG_BROADCAST : RIG_TO(receiver), length);
    }
    rig_wait(rig, SIM_MS(5));
}

typedef struct {
    const radio_frame *frames;
    double milliwatts[RADIOS]; /* from each sender */
    double noise;
    bool locked[FRAMES];
} plain_receiver;

static double plain_sinr(const plain_receiver *receiver, int wanted, sim_time time)
{
    double unwanted = receiver->noise;
    for (int i = MAX(0, wanted - 50); i < FRAMES && receiver->frames[i].start <= time; i++)
        if (i != wanted && receiver->frames[i].end > time)
            unwanted += receiver->milliwatts[receiver->frames[i].sender];
    return receiver->milliwatts[receiver->frames[wanted].sender] / unwanted;
}

static void plain_listen(plain_receiver *receiver, const radio_rig *rig, uint32_t radio)
{
    receiver->frames = &g_array_index(rig->started, radio_frame, 0);
    receiver->noise = pow(10, -10.04035);
    for (uint32_t sender = 0; sender < RADIOS; sender++) {
        double milliwatts = pow(10, medium_link_power(rig->medium, sender, radio) / 10);
        receiver->milliwatts[sender] = milliwatts >= receiver->noise / 100 ? milliwatts : 0;
    }
    sim_time free_at = 0;
    for (int i = 0; i < FRAMES; i++) {
        const radio_frame *frame = &receiver->frames[i];
        receiver->locked[i] = false;
        if (frame->sender == radio) {
            for (int j = MAX(0, i - 50); j < i; j++)
                receiver->locked[j] &= receiver->frames[j].end <= frame->start - RADIO_TURNAROUND_US;
            free_at = frame->end + RADIO_TURNAROUND_US;
        } else if (frame->start >= free_at && plain_sinr(receiver, i, frame->start) >= pow(10, -0.5)) {
            receiver->locked[i] = true;
            free_at = frame->end;
        }
    }
}

static double plain_survival(const plain_receiver *receiver, int wanted)
{
    const radio_frame *frame = &receiver->frames[wanted];
    double survival = receiver->locked[wanted];
    double sinr = 0;
    double octet_survival = 0;
    for (sim_time time = frame->start + RADIO_HEADER_US; time < frame->end && survival > 0;
         time += RADIO_OCTET_US) {
        double next = plain_sinr(receiver, wanted, time);
        if (next != sinr)
            octet_survival = pow(1 - oqpsk_bit_error_rate(next), 8);
        sinr = next;
        survival *= octet_survival;
    }
    return survival;
}

START_TEST(reception_agrees_with_the_plain_method)
{
    g_autoptr(radio_rig) rig = rig_new();
    scatter(rig, (double[]){600, 3000, 3000}[_i]);
    rig_start(rig);
    send_at_random(rig, _i == 2 ? 5 : 1);

    g_autofree plain_receiver *receivers = g_new(plain_receiver, RADIOS);
    for (uint32_t radio = 0; radio < RADIOS; radio++)
        plain_listen(&receivers[radio], rig, radio);
    double expected = 0;
    double variance = 0;
    unsigned impossible = 0;
    for (guint i = 0; i < rig->outcomes->len; i++) {
        const rig_outcome *outcome = &g_array_index(rig->outcomes, rig_outcome, i);
        double survival = plain_survival(&receivers[outcome->receiver], (int)outcome->number);
        impossible += outcome->reason == RIG_RECEIVED ? survival < 1e-6 : survival > 1 - 1e-6;
        expected += survival;
        variance += survival * (1 - survival);
    }
    ck_assert_uint_eq(impossible, 0);
    ck_assert_uint_gt(rig_count(rig, RADIO_MISS_LOCKED), 200);
    ck_assert_double_gt(expected, 1000);
    ck_assert_double_eq_tol(rig_count(rig, RIG_RECEIVED), expected, 4 * sqrt(variance));
}
END_TEST

static radio_rig *run_with_everything(bool eavesdropping)
{
    static const radio_point corners[] = {{0, 0, 0}, {6000, 100, 0}};
    static const mobility_config walk = {MOBILITY_RANDOM_WAYPOINT, .speed = 500, .area = {corners, 2}};
    static const wifi_config wifi = {{900, 0, 0}, 4, 20, 0.1, 700, 0, 0};
    radio_rig *rig = rig_new();
    rig->propagation.shadowing_db = 2;
    rig->propagation.rssi_noise_db = 2;
    rig->propagation.fading = (fading_config){FADING_RICIAN, 6, 0};
    rig->environment.wifi.items = &wifi;
    rig->environment.wifi.count = 1;
    scatter(rig, 3000);
    for (int i = 0; i < RADIOS; i += 3)
        rig->setups[i].mobility = &walk;
    rig_start(rig);
    for (uint32_t i = 0; i < RADIOS; i += 4)
        medium_set_promiscuous(rig->medium, i, eavesdropping);
    send_at_random(rig, 4);
    return rig;
}

START_TEST(eavesdropping_changes_nothing)
{
    g_autoptr(radio_rig) plain = run_with_everything(false);
    g_autoptr(radio_rig) watched = run_with_everything(true);
    ck_assert_uint_gt(watched->overheard, 1000);
    ck_assert_uint_eq(plain->outcomes->len, watched->outcomes->len);
    unsigned different = 0;
    for (guint i = 0; i < plain->outcomes->len; i++) {
        const rig_outcome *a = &g_array_index(plain->outcomes, rig_outcome, i);
        const rig_outcome *b = &g_array_index(watched->outcomes, rig_outcome, i);
        different += a->receiver != b->receiver || a->reason != b->reason || a->culprit != b->culprit ||
                     a->signal.power_dbm != b->signal.power_dbm;
    }
    ck_assert_uint_eq(different, 0);
}
END_TEST

void crowded_air_test(Suite *suite)
{
    TCase *tests = test_case(suite, "crowds");
    tcase_add_loop_test(tests, reception_agrees_with_the_plain_method, 0, 3);
    tcase_add_test(tests, eavesdropping_changes_nothing);
}
