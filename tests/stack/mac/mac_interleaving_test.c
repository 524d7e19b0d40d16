/* Requests, frames, losses and resets in random order. The fake port checks every use of the radio. */
#include "tests/support/mac_bench.h"

typedef struct {
    mac_bench *bench;
    GRand *random;
    int unconfirmed;
    int8_t peaks[MAC_CHANNELS];
} trial;

static void act(trial *run);

static void confirmed(void *context, G_GNUC_UNUSED mac_status status)
{
    trial *run = context;
    ck_assert_int_gt(run->unconfirmed--, 0);
    if (g_rand_int_range(run->random, 0, 4) == 0)
        act(run);
}

static void associated(void *context, mac_status status, G_GNUC_UNUSED uint16_t address,
                       G_GNUC_UNUSED uint64_t coordinator)
{
    confirmed(context, status);
}

static void act(trial *run)
{
    zigbee_stack *stack = &run->bench->stack;
    int choice = g_rand_int_range(run->random, 0, 100);
    mac_data_request data = {.destination = choice < 10 ? MAC_BROADCAST : 0x0002,
                             .indirect = choice > 40,
                             .tag = 7,
                             .confirm = confirmed,
                             .context = run};
    int expected = run->unconfirmed + 1;
    if (choice < 60) {
        expected -= mac_send(stack, &data) != MAC_SUCCESS;
    } else if (choice < 80) {
        mac_poll(stack, confirmed, run);
    } else if (choice < 84) {
        mac_associate(stack, &(mac_associate_request){20, 0x1234, 0x0000, 0x80, associated, run});
    } else if (choice < 87) {
        mac_scan_active(stack, 3 << 11, 0, confirmed, run);
    } else if (choice < 90) {
        mac_scan_energy(stack, 3 << 11, 0, run->peaks, confirmed, run);
    } else if (choice < 96) {
        mac_set_channel(stack, (uint8_t)(choice - 75));
        expected--;
    } else {
        mac_reset(stack);
        mac_set_pan_id(stack, 0x1234);
        mac_set_coordinator(stack, 0x0000);
        if (choice % 2)
            mac_start(stack, false);
        expected = 0;
    }
    run->unconfirmed = expected;
}

static const char *const heard[] = {"6188 55 3412 0100 0000 bb",
                                    "7188 56 3412 0100 0000 bb",
                                    "4188 57 3412 ffff 0200 cc",
                                    "6388 40 3412 0100 0200 04",
                                    "0308 70 ffff ffff 07",
                                    "0080 01 cdab 0000 ffcf 00 00",
                                    "63cc 20 3412 0102030405060708 2122232425262728 02 0100 00"};

START_TEST(every_request_is_confirmed_once_whatever_comes_between)
{
    g_autoptr(mac_bench) bench = mac_bench_router(_i % 2 ? 700 : 0);
    g_autoptr(GRand) random = g_rand_new_with_seed((uint32_t)_i);
    trial run = {.bench = bench, .random = random};
    fake_port *port = bench->port;
    bench->config.mac.response_wait_time = 3000;
    bench->config.mac.transaction_persistence_time = 20000;
    for (int step = 0; step < 3000; step++) {
        uint32_t bits = g_rand_int(random);
        port->draws[STACK_RANDOM_BACKOFF] = bits & 3;
        port->peers_acknowledge = bits >> 2 & 3;
        port->peers_have_pending = bits >> 4 & 1;
        port->busy_assessments = bits >> 5 & 3 ? 0 : 5;
        fake_port_run_to(port, port->now + 32 * (stack_time)(bits >> 8 & 63));
        if ((bits >> 16 & 3) == 0)
            act(&run);
        else if ((bits >> 16 & 3) == 1)
            fake_port_receive(port, heard[(bits >> 20) % G_N_ELEMENTS(heard)], 9);
    }
    fake_port_run_to(port, port->now + STACK_SECONDS(100));
    ck_assert_uint_gt(port->sent->len, 200);
    ck_assert_int_eq(run.unconfirmed, 0);
    ck_assert_int_eq(port->tags_held, 0);
    ck_assert_ptr_null(port->timers);
}
END_TEST

void mac_interleaving_test(Suite *suite)
{
    tcase_add_loop_test(test_case(suite, "random"), every_request_is_confirmed_once_whatever_comes_between, 0,
                        6);
}
