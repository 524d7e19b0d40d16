/* A MAC alone on a fake port, with a log of everything it tells the layer above. */
#ifndef TESTS_SUPPORT_MAC_BENCH_H
#define TESTS_SUPPORT_MAC_BENCH_H

#include "stack/config.h"
#include "tests/support/fake_port.h"

typedef struct mac_bench {
    zigbee_stack stack;
    stack_config config;
    fake_port *port;
    GString *log; /* entries such as "1440 confirm 00; " */
    void (*on_indication)(struct mac_bench *bench);
} mac_bench;

/* Each has IEEE address 08:07:06:05:04:03:02:01, default attributes, and sequence numbers from zero. All but
 * the factory-new one are 0x0001 on PAN 0x1234, channel 15, with 0x0000 as their coordinator. */
mac_bench *mac_bench_factory_new(stack_time processing_delay);
mac_bench *mac_bench_router(stack_time processing_delay);
mac_bench *mac_bench_sleepy(void);
/* Cuts the power wherever the test has got to, and fails it if a tag stays held. */
void mac_bench_free(mac_bench *bench);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(mac_bench, mac_bench_free)

/* A mac_confirm whose context is the bench. */
void mac_bench_confirm(void *context, mac_status status);
/* These send `length` bytes of 0xAA, with tag 7. */
mac_status mac_bench_send(mac_bench *bench, uint16_t destination, size_t length);
mac_status mac_bench_hold(mac_bench *bench, uint16_t destination, size_t length);
/* Runs to `time`, when the frame must be audible. It has tag 9. */
void mac_bench_hear(mac_bench *bench, stack_time time, const char *hex);

/* Compares the log since it was last compared. */
#define assert_mac_log(bench, expected)                \
    do {                                               \
        ck_assert_str_eq((bench)->log->str, expected); \
        g_string_truncate((bench)->log, 0);            \
    } while (0)

/* When a frame's first symbol went out, and its bytes before the FCS. */
#define assert_mac_sent(bench, index, time, hex)                               \
    do {                                                                       \
        const fake_transmission *sent_ = fake_port_sent((bench)->port, index); \
        assert_hex(sent_->psdu, sent_->length - (size_t)MAC_FCS_LENGTH, hex);  \
        ck_assert_int_eq(sent_->start, time);                                  \
    } while (0)

#endif
