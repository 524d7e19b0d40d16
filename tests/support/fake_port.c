#include "tests/support/fake_port.h"

enum {
    OCTET = 32,
    PHY_HEADER_OCTETS = 6,
    TURNAROUND = 192,
    ASSESSMENT = 128
};

static fake_port *fake_of(stack_port *port)
{
    return (fake_port *)port;
}

static stack_time air_time(size_t length)
{
    return (stack_time)(PHY_HEADER_OCTETS + length) * OCTET;
}

static stack_time now(stack_port *port)
{
    return fake_of(port)->now;
}

static void timer_stop(stack_port *port, stack_timer *timer)
{
    for (stack_timer **link = &fake_of(port)->timers; *link; link = &(*link)->next) {
        if (*link == timer) {
            *link = timer->next;
            break;
        }
    }
    timer->event = 0;
}

/* A running timer's `event` is its time plus one. */
static void timer_start(stack_port *port, stack_timer *timer, stack_time delay)
{
    ck_assert_int_ge(delay, 0);
    timer_stop(port, timer);
    timer->event = (uint64_t)(now(port) + delay + 1);
    stack_timer **link = &fake_of(port)->timers;
    while (*link && (*link)->event <= timer->event)
        link = &(*link)->next;
    timer->next = *link;
    *link = timer;
}

static void after(fake_port *fake, stack_timer *timer, stack_time delay, void (*expire)(void *))
{
    timer->expire = expire;
    timer->context = fake;
    timer_start(&fake->port, timer, delay);
}

static uint32_t random_below(stack_port *port, stack_random_purpose purpose, uint32_t bound)
{
    ck_assert_uint_gt(bound, 0);
    return MIN(fake_of(port)->draws[purpose], bound - 1);
}

static void assert_radio_free(const fake_port *fake)
{
    ck_assert_msg(!stack_timer_running(&fake->radio_timer), "the radio is busy");
}

static void assert_radio_hears(const fake_port *fake)
{
    assert_radio_free(fake);
    ck_assert_msg(fake->listening && fake->now >= fake->deaf_until, "the receiver cannot hear");
}

static void radio_set_channel(stack_port *port, uint8_t channel)
{
    assert_radio_free(fake_of(port));
    fake_of(port)->channel = channel;
}

static void radio_listen(stack_port *port, bool on)
{
    fake_of(port)->listening = on;
}

static void radio_set_filter(stack_port *port, const port_address_filter *filter)
{
    fake_of(port)->filter = *filter;
}

static void radio_await_ack(stack_port *port, bool awaiting)
{
    fake_of(port)->awaiting_ack = awaiting;
}

static void assessed(void *context)
{
    fake_port *fake = context;
    bool busy = fake->busy_assessments > 0;
    fake->busy_assessments -= busy;
    mac_radio_assessed(fake->stack, !busy);
}

static void radio_assess(stack_port *port)
{
    assert_radio_hears(fake_of(port));
    after(fake_of(port), &fake_of(port)->radio_timer, ASSESSMENT, assessed);
}

static const fake_transmission *last_sent(const fake_port *fake)
{
    return fake_port_sent(fake, fake->sent->len - 1);
}

static void peer_acknowledged(void *context)
{
    fake_port *fake = context;
    g_autofree char *ack =
        g_strdup_printf("%s00 %02x", fake->peers_have_pending ? "12" : "02", last_sent(fake)->psdu[2]);
    fake_port_receive(fake, ack, STACK_NO_TAG);
}

static void transmitted(void *context)
{
    fake_port *fake = context;
    mac_frame frame;
    ck_assert(mac_frame_parse(last_sent(fake)->psdu, last_sent(fake)->length - 2U, &frame));
    if (frame.ack_request && fake->acks_to_lose > 0)
        fake->acks_to_lose--;
    else if (frame.ack_request && fake->peers_acknowledge)
        after(fake, &fake->peer_timer, TURNAROUND + air_time(MAC_ACK_LENGTH), peer_acknowledged);
    mac_radio_sent(fake->stack);
}

static void radio_transmit(stack_port *port, const uint8_t *psdu, uint8_t length, stack_tag tag)
{
    fake_port *fake = fake_of(port);
    if (fake->radio_timer.expire != assessed)
        assert_radio_free(fake);
    ck_assert(mac_fcs_valid(psdu, length));
    fake_transmission sent = {
        .start = fake->now + TURNAROUND, .tag = tag, .channel = fake->channel, .length = length};
    sent.end = sent.start + air_time(length);
    memcpy(sent.psdu, psdu, length);
    g_array_append_val(fake->sent, sent);
    fake->deaf_until = sent.end + TURNAROUND;
    after(fake, &fake->radio_timer, sent.end - fake->now, transmitted);
}

static void measured(void *context)
{
    fake_port *fake = context;
    mac_radio_measured(fake->stack, fake->energy_dbm[fake->channel - MAC_FIRST_CHANNEL]);
}

static void radio_measure_energy(stack_port *port, stack_time duration)
{
    assert_radio_hears(fake_of(port));
    after(fake_of(port), &fake_of(port)->radio_timer, duration, measured);
}

static void observe(stack_port *port, stack_observation what, G_GNUC_UNUSED stack_tag tag,
                    G_GNUC_UNUSED uint32_t value)
{
    fake_of(port)->observed[what]++;
}

static void observe_drop(stack_port *port, stack_drop_cause cause, G_GNUC_UNUSED stack_tag tag)
{
    fake_of(port)->dropped[cause]++;
}

static void hold_tag(stack_port *port, G_GNUC_UNUSED stack_tag tag)
{
    fake_of(port)->tags_held++;
}

static void release_tag(stack_port *port, G_GNUC_UNUSED stack_tag tag)
{
    ck_assert_int_gt(fake_of(port)->tags_held, 0);
    fake_of(port)->tags_held--;
}

static const stack_port_operations operations = {.now = now,
                                                 .timer_start = timer_start,
                                                 .timer_stop = timer_stop,
                                                 .random_below = random_below,
                                                 .radio_set_channel = radio_set_channel,
                                                 .radio_listen = radio_listen,
                                                 .radio_set_filter = radio_set_filter,
                                                 .radio_await_ack = radio_await_ack,
                                                 .radio_assess = radio_assess,
                                                 .radio_transmit = radio_transmit,
                                                 .radio_measure_energy = radio_measure_energy,
                                                 .observe = observe,
                                                 .observe_drop = observe_drop,
                                                 .hold_tag = hold_tag,
                                                 .release_tag = release_tag};

fake_port *fake_port_new(void)
{
    fake_port *fake = g_new0(fake_port, 1);
    fake->port.operations = &operations;
    fake->peers_acknowledge = true;
    fake->sent = g_array_new(false, false, sizeof(fake_transmission));
    return fake;
}

void fake_port_free(fake_port *fake)
{
    g_array_unref(fake->sent);
    g_free(fake);
}

void fake_port_cut_power(fake_port *fake)
{
    while (fake->timers)
        timer_stop(&fake->port, fake->timers);
    fake->listening = fake->awaiting_ack = false;
}

void fake_port_run_to(fake_port *fake, stack_time time)
{
    ck_assert_int_ge(time, fake->now);
    while (fake->timers && (stack_time)fake->timers->event - 1 <= time) {
        stack_timer *timer = fake->timers;
        fake->now = (stack_time)timer->event - 1;
        timer_stop(&fake->port, timer);
        timer->expire(timer->context);
    }
    fake->now = time;
}

bool fake_port_receive(fake_port *fake, const char *hex, stack_tag tag)
{
    g_autoptr(GByteArray) psdu = test_hex(hex);
    bool is_ack = psdu->len > 0 && (psdu->data[0] & 7) == MAC_FRAME_ACK;
    if (!fake->listening || fake->now < fake->deaf_until || (is_ack && !fake->awaiting_ack))
        return false;
    uint16_t fcs = mac_fcs(psdu->data, psdu->len);
    g_byte_array_append(psdu, (uint8_t[]){(uint8_t)fcs, (uint8_t)(fcs >> 8)}, MAC_FCS_LENGTH);
    port_frame frame = {
        .psdu = psdu->data, .length = (uint8_t)psdu->len, .lqi = 200, .rssi_dbm = -60, .tag = tag};
    mac_radio_received(fake->stack, &frame);
    return true;
}

const fake_transmission *fake_port_sent(const fake_port *fake, size_t index)
{
    ck_assert_msg(index < fake->sent->len, "only %u frames were sent", fake->sent->len);
    return &g_array_index(fake->sent, fake_transmission, index);
}
