#include "tests/support/mac_bench.h"

#include "traces/hex.h"

#include <inttypes.h>

mac_bench *mac_bench_factory_new(stack_time processing_delay)
{
    mac_bench *bench = g_new0(mac_bench, 1);
    bench->port = fake_port_new();
    bench->port->stack = &bench->stack;
    bench->log = g_string_new("");
    bench->config.channel = 15;
    bench->config.processing_delay = processing_delay;
    bench->config.mac = (mac_config){.min_be = 3,
                                     .max_be = 5,
                                     .max_csma_backoffs = 4,
                                     .max_frame_retries = 3,
                                     .queue_size = 32,
                                     .indirect_queue_size = 32,
                                     .receive_queue_size = 16,
                                     .duplicate_table_size = 16,
                                     .response_wait_time = 491520,
                                     .max_frame_total_wait_time = 19520,
                                     .transaction_persistence_time = 7680000,
                                     .beacon_jitter = 64000};
    bench->stack = (zigbee_stack){
        .port = &bench->port->port, .config = &bench->config, .ieee_address = 0x0807060504030201};
    mac_create(&bench->stack);
    return bench;
}

static mac_bench *joined(stack_time processing_delay)
{
    mac_bench *bench = mac_bench_factory_new(processing_delay);
    mac_set_pan_id(&bench->stack, 0x1234);
    mac_set_short_address(&bench->stack, 0x0001);
    mac_set_coordinator(&bench->stack, 0x0000);
    return bench;
}

mac_bench *mac_bench_router(stack_time processing_delay)
{
    mac_bench *bench = joined(processing_delay);
    mac_start(&bench->stack, false);
    return bench;
}

mac_bench *mac_bench_sleepy(void)
{
    return joined(0);
}

void mac_bench_free(mac_bench *bench)
{
    fake_port_cut_power(bench->port);
    mac_destroy(&bench->stack);
    ck_assert_int_eq(bench->port->tags_held, 0);
    fake_port_free(bench->port);
    g_string_free(bench->log, true);
    g_free(bench);
}

static G_GNUC_PRINTF(2, 3) void note(mac_bench *bench, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_string_append_printf(bench->log, "%" PRId64 " ", bench->port->now);
    g_string_append_vprintf(bench->log, format, arguments);
    g_string_append(bench->log, "; ");
    va_end(arguments);
}

void mac_bench_confirm(void *context, mac_status status)
{
    note(context, "confirm %02x", status);
}

static mac_status request(mac_bench *bench, uint16_t destination, size_t length, bool indirect)
{
    uint8_t payload[MAC_MAX_PSDU];
    memset(payload, 0xAA, sizeof payload);
    return mac_send(&bench->stack, &(mac_data_request){destination, indirect, .payload = payload, length, 7,
                                                       mac_bench_confirm, bench});
}

mac_status mac_bench_send(mac_bench *bench, uint16_t destination, size_t length)
{
    return request(bench, destination, length, false);
}

mac_status mac_bench_hold(mac_bench *bench, uint16_t destination, size_t length)
{
    return request(bench, destination, length, true);
}

void mac_bench_hear(mac_bench *bench, stack_time time, const char *hex)
{
    fake_port_run_to(bench->port, time);
    ck_assert_msg(fake_port_receive(bench->port, hex, 9), "not heard at %" PRId64 ": %s", time, hex);
}

static void log_data(mac_bench *bench, const mac_data *data)
{
    g_autofree char *hex = hex_text(data->payload, data->length);
    ck_assert(data->lqi == 200 && data->rssi_dbm == -60 && data->tag == 9);
    note(bench, "data %04x>%04x %s", data->source, data->destination, hex);
}

static void log_beacon(mac_bench *bench, const mac_pan_descriptor *beacon)
{
    g_autofree char *hex = hex_text(beacon->payload, beacon->length);
    note(bench, "beacon %d %04x:%04x%s%s %s", beacon->channel, beacon->pan_id, beacon->source,
         beacon->pan_coordinator ? " coordinator" : "", beacon->association_permit ? " open" : "", hex);
}

static void log_associate(mac_bench *bench, uint64_t device, uint8_t capability, uint8_t lqi)
{
    note(bench, "associate %" PRIx64 " %02x %d", device, capability, lqi);
}

static void log_poll(mac_bench *bench, uint16_t source, uint8_t lqi)
{
    note(bench, "poll %04x %d", source, lqi);
}

/* The linker sends every indication here (tests/stack/CMakeLists.txt). Only a bench has no NWK layer. */
#define INTERCEPT(name, parameters, ...)                        \
    void __real_mac_##name##_indication parameters;             \
    void __wrap_mac_##name##_indication parameters;             \
    void __wrap_mac_##name##_indication parameters              \
    {                                                           \
        if (stack->nwk) {                                       \
            __real_mac_##name##_indication(stack, __VA_ARGS__); \
            return;                                             \
        }                                                       \
        mac_bench *bench = (mac_bench *)stack;                  \
        log_##name(bench, __VA_ARGS__);                         \
        if (bench->on_indication)                               \
            bench->on_indication(bench);                        \
    }

INTERCEPT(data, (zigbee_stack * stack, const mac_data *data), data)
INTERCEPT(beacon, (zigbee_stack * stack, const mac_pan_descriptor *beacon), beacon)
INTERCEPT(associate, (zigbee_stack * stack, uint64_t device, uint8_t capability, uint8_t lqi), device,
          capability, lqi)
INTERCEPT(poll, (zigbee_stack * stack, uint16_t source, uint8_t lqi), source, lqi)
