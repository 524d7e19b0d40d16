#include "scenarios/traffic/iso7816/tunnel.h"

#include "stack/zcl/octets.h"

void tunnel_stop_timer(const tunnel_state *state, uint64_t *timer)
{
    if (*timer)
        world_cancel(state->world, *timer);
    *timer = 0;
}

void tunnel_start_timer(const tunnel_state *state, uint64_t *timer, sim_time delay,
                        void (*fire)(void *context), void *context)
{
    tunnel_stop_timer(state, timer);
    *timer = world_schedule(state->world, delay, fire, context);
}

/* The reader updates a binary file at offset `number`, and the card answers with data and 90 00. */
zcl_octets tunnel_make_apdu(const tunnel_state *state, stack_tag session, uint32_t number, bool response,
                            uint8_t apdu[ISO7816_MAX_APDU])
{
    size_t size = response ? state->settings->response_size : state->settings->command_size;
    series_fill(&state->sessions, session, 2 * number + response, apdu, size);
    if (response) {
        memcpy(apdu + size - 2, (uint8_t[]){0x90, 0x00}, 2);
    } else {
        uint8_t header[] = {0x00, 0xd6, (uint8_t)(number >> 8 & 0x7f), (uint8_t)number, (uint8_t)(size - 5)};
        memcpy(apdu, header, MIN(size, sizeof header));
    }
    return (zcl_octets){apdu, size};
}

bool tunnel_is_intact(const tunnel_state *state, const zcl_message *message, uint32_t number, bool response)
{
    uint8_t buffer[ISO7816_MAX_APDU];
    zcl_octets sent = tunnel_make_apdu(state, message->tag, number, response, buffer);
    zcl_octets got = ((const iso7816_transfer *)message->payload)->apdu;
    return zcl_octets_equal(got, sent);
}

bool tunnel_is_out_of_turn(const tunnel_state *state, const zcl_message *message, uint32_t awaited,
                           bool response)
{
    if (tunnel_is_intact(state, message, awaited, response))
        return false;
    for (uint32_t number = 0; number < state->settings->apdus; number++)
        if (tunnel_is_intact(state, message, number, response))
            return true;
    return false;
}

zcl_request tunnel_request(const tunnel_state *state, stack_tag session)
{
    return (zcl_request){.tag = session,
                         .aps_ack = true,
                         .disable_default_response = true,
                         .long_frames = state->settings->carrier == BY_PARTITION ? ZCL_LONG_PARTITIONED
                                                                                 : ZCL_LONG_FRAGMENTED};
}
