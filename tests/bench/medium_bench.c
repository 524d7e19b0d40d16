/* Times the medium and the scheduler alone, under the barest of MACs. Usage: medium_bench [WORKLOAD]... */
#include "radio_model/kernels.h"
#include "radio_model/medium.h"
#include "sim/random.h"

#include <glib.h>
#include <gsl/gsl_randist.h>
#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

enum {
    PAN = 1,
    DATA_LENGTH = 77,
    ACK_LENGTH = 5,
    ACK_WAIT_US = 864,
    BACKOFF_US = 320,
    REPEATS = 5
};
#define MESH_SPACING 30.0

typedef enum {
    STAR,
    STADIUM,
    MESH
} layout;

typedef struct {
    const char *name;
    layout shape;
    uint32_t radios;
    double offered_per_second, broadcast_share;
    int seconds;
    bool walking;
} workload;

static const workload workloads[] = {
    {"star", STAR, 501, 50, 0, 60, false},           {"star-walking", STAR, 501, 50, 0, 60, true},
    {"stadium", STADIUM, 311, 100, 1, 100, false},   {"stadium-walking", STADIUM, 311, 100, 1, 100, true},
    {"mesh-1000", MESH, 1024, 512, 0.1, 200, false}, {"mesh-10000", MESH, 10000, 5000, 0.1, 20, false}};

typedef struct bench bench;

typedef struct {
    bench *run;
    uint32_t index;
    bool sending;
} station;

struct bench {
    const workload *load;
    scheduler *events;
    radio_medium *medium;
    station *stations;
    random_stream random;
    uint64_t listeners;
};

static void assess(void *context)
{
    station *node = context;
    medium_assess(node->run->medium, node->index);
}

static void plan_frame(station *node)
{
    bench *run = node->run;
    gsl_rng generator = random_as_gsl(&run->random);
    double gap = gsl_ran_exponential(&generator, 1e6 * run->load->radios / run->load->offered_per_second);
    scheduler_after(run->events, (sim_time)gap, assess, node);
}

static void send_frame(station *node, uint8_t length, radio_destination destination)
{
    static const uint8_t psdu[DATA_LENGTH];
    node->sending = true;
    medium_transmit(node->run->medium, node->index, psdu, length, destination, 0);
}

static void on_assessed(void *context, uint32_t radio, bool clear)
{
    bench *run = context;
    station *node = &run->stations[radio];
    if (!clear) {
        scheduler_after(run->events, BACKOFF_US * (sim_time)random_below(&run->random, 32), assess, node);
        return;
    }
    bool broadcast = random_uniform(&run->random) < run->load->broadcast_share;
    uint32_t peer = run->load->shape == MESH ? radio ^ 1 : 0;
    send_frame(node, DATA_LENGTH,
               (radio_destination){broadcast ? RADIO_TO_BROADCAST : RADIO_TO_SHORT, PAN, peer});
}

static void on_received(void *context, uint32_t receiver, const radio_frame *frame,
                        radio_signal signal G_GNUC_UNUSED)
{
    bench *run = context;
    run->listeners++;
    if (frame->destination.mode == RADIO_TO_SHORT && !run->stations[receiver].sending)
        send_frame(&run->stations[receiver], ACK_LENGTH, (radio_destination){RADIO_TO_ACK, PAN, 0});
}

static void on_missed(void *context, uint32_t receiver G_GNUC_UNUSED, const radio_frame *frame G_GNUC_UNUSED,
                      radio_miss_reason reason G_GNUC_UNUSED, uint32_t culprit G_GNUC_UNUSED)
{
    ((bench *)context)->listeners++;
}

static void stop_waiting(void *context)
{
    station *node = context;
    medium_await_ack(node->run->medium, node->index, false);
    plan_frame(node);
}

static void on_sent(void *context, const radio_frame *frame)
{
    bench *run = context;
    station *node = &run->stations[frame->sender];
    node->sending = false;
    medium_await_ack(run->medium, frame->sender, frame->destination.mode == RADIO_TO_SHORT);
    if (frame->destination.mode != RADIO_TO_ACK)
        scheduler_after(run->events, ACK_WAIT_US, stop_waiting, node);
}

static radio_point place(const workload *load, uint32_t radio)
{
    if (load->shape == MESH) {
        uint32_t side = (uint32_t)sqrt(load->radios);
        uint32_t row = radio / side;
        return (radio_point){MESH_SPACING * (radio % side), MESH_SPACING * row, 0};
    }
    double radius = radio == 0 ? 0 : load->shape == STAR ? 10 : 35 + radio % 31;
    return (radio_point){radius * cos(radio), radius * sin(radio), 0};
}

static void set_up(bench *run)
{
    static const radio_config config = {.channel = 15, .sensitivity_dbm = -100, .cca_threshold_dbm = -75};
    static const radio_point corners[][2] = {
        [STAR] = {{-10, -10, 0}, {10, 10, 0}}, [STADIUM] = {{-60, -60, 0}, {60, 60, 0}}};
    static const mobility_config walks[] = {
        [STAR] = {MOBILITY_RANDOM_WAYPOINT, .speed = 1.4, .area = {corners[STAR], 2}},
        [STADIUM] = {MOBILITY_RANDOM_WAYPOINT, .speed = 1.4, .area = {corners[STADIUM], 2}}};
    const workload *load = run->load;
    propagation_config propagation = {.path_loss = {PATH_LOSS_LOG_DISTANCE, 3, 40},
                                      .shadowing_db = load->shape == STADIUM ? 4 : 0,
                                      .rssi_noise_db = load->shape == STADIUM ? 2 : 0,
                                      .range_cutoff_db = 20};
    g_autofree radio_setup *radios = g_new(radio_setup, load->radios);
    for (uint32_t i = 0; i < load->radios; i++)
        radios[i] = (radio_setup){&config, place(load, i), load->walking ? &walks[load->shape] : NULL};
    medium_callbacks callbacks = {run, .received = on_received, .missed = on_missed, .sent = on_sent,
                                  .assessed = on_assessed};
    run->events = scheduler_new();
    run->medium =
        medium_new(&(medium_setup){run->events, 1, &propagation, NULL, radios, load->radios, callbacks});
    run->stations = g_new(station, load->radios);
    for (uint32_t i = 0; i < load->radios; i++) {
        run->stations[i] = (station){run, i, false};
        medium_set_filter(run->medium, i, &(radio_filter){PAN, (uint16_t)i, i, false});
        medium_listen(run->medium, i, true);
        if (i > 0)
            plan_frame(&run->stations[i]);
    }
}

static double cpu_ms(void)
{
    struct timespec time;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return (double)time.tv_sec * 1e3 + (double)time.tv_nsec / 1e6;
}

static double heap_kib(void)
{
    struct mallinfo2 heap = mallinfo2();
    return (double)(heap.uordblks + heap.hblkhd) / 1024;
}

static void measure(const workload *load)
{
    double start_up = INFINITY;
    double running = INFINITY;
    double frames = 0;
    double listeners = 0;
    double memory = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        bench run = {.load = load, .random = random_stream_named(1, 0, "bench")};
        double heap_before = heap_kib();
        double began = cpu_ms();
        set_up(&run);
        double ready = cpu_ms();
        scheduler_run_until(run.events, SIM_SECONDS(load->seconds));
        running = fmin(running, cpu_ms() - ready);
        start_up = fmin(start_up, ready - began);
        frames = (double)medium_get_totals(run.medium).frames;
        listeners = (double)run.listeners;
        memory = heap_kib() - heap_before;
        medium_free(run.medium);
        scheduler_free(run.events);
        g_free(run.stations);
    }
    printf("%-16s %7u %8.0f %11.2f %9.2f %9.0f %12.1f %10.2f\n", load->name, load->radios, frames, start_up,
           running, running * 1e6 / frames, running * 1e6 / listeners, memory / load->radios);
}

int main(int argc, char **argv)
{
    printf("Best of %d, with %s loops.\n", REPEATS, kernels_chosen()->name);
    puts("workload          radios   frames start-up ms    run ms  ns/frame ns/addressee  KiB/radio");
    for (size_t i = 0; i < G_N_ELEMENTS(workloads); i++)
        if (argc == 1 || g_strv_contains((const char *const *)argv + 1, workloads[i].name))
            measure(&workloads[i]);
    return 0;
}
