/* The NWK header and commands, and Green Power frames, which stand in their place. */
#include "traces/decoder/internal.h"

enum {
    GREEN_POWER_VERSION = 3,
    GREEN_POWER_EXTENDED = 0x80,
    GREEN_POWER_DATA = 0,
    GREEN_POWER_BY_SOURCE_ID = 0,
    GREEN_POWER_BY_IEEE = 2,
    GREEN_POWER_AUTHENTICATED = 2,
    GREEN_POWER_ENCRYPTED = 3
};

static void decode_green_power(decoded_frame *frame, byte_reader reader)
{
    decoded_green_power *power = &frame->green_power;
    uint8_t control = read_u8(&reader);
    uint8_t extended = control & GREEN_POWER_EXTENDED ? read_u8(&reader) : 0;
    power->type = control & 3;
    power->application = extended & 7;
    power->security_level = extended >> 3 & 3;
    power->has_source_id = power->application == GREEN_POWER_BY_SOURCE_ID &&
                           (power->type == GREEN_POWER_DATA || control & GREEN_POWER_EXTENDED);
    power->source_id = power->has_source_id ? read_u32(&reader) : 0;
    power->has_endpoint = power->application == GREEN_POWER_BY_IEEE;
    power->endpoint = power->has_endpoint ? read_u8(&reader) : 0;
    power->has_counter = power->security_level >= GREEN_POWER_AUTHENTICATED;
    power->counter = power->has_counter ? read_u32(&reader) : 0;
    power->command = read_u8(&reader);
    power->has_command = power->security_level != GREEN_POWER_ENCRYPTED;
    power->present = !reader.failed;
    if (reader.failed)
        frame->problem = "malformed Green Power frame";
}

void decode_nwk_command(frame_decoder *decoder, byte_reader reader)
{
    decoded_nwk *nwk = &decoder->frame.nwk;
    const nwk_command *command = &nwk->command;
    nwk->has_command = reader.left > 0;
    nwk->command_whole = nwk_command_read(&reader, &nwk->command);
    if (reader.failed) {
        decoder->frame.problem = "malformed NWK command";
    } else if (command->id == NWK_ROUTE_REPLY) {
        decoder_learn_address(decoder, command->route_reply.originator, command->route_reply.originator_ieee);
        decoder_learn_address(decoder, command->route_reply.responder, command->route_reply.responder_ieee);
    } else if (command->id == NWK_REJOIN_RESPONSE) {
        decoder_learn_address(decoder, command->rejoin_response.address, nwk->header.destination_ieee);
    }
}

bool decode_nwk_header(frame_decoder *decoder, byte_reader *rest)
{
    decoded_frame *frame = &decoder->frame;
    decoded_nwk *nwk = &frame->nwk;
    const uint8_t *layer = rest->at;
    if ((layer[0] >> 2 & 0x0f) == GREEN_POWER_VERSION) {
        decode_green_power(frame, *rest);
        return false;
    }
    nwk->present = nwk_header_read(rest, &nwk->header);
    if (!nwk->present) {
        frame->problem = rest->failed ? "malformed NWK header" : "not Zigbee";
        return false;
    }
    decoder_learn_address(decoder, nwk->header.source, nwk->header.source_ieee);
    decoder_learn_address(decoder, nwk->header.destination, nwk->header.destination_ieee);
    if (!nwk->header.secured)
        return true;
    const mac_address *hop = &frame->mac.header.source;
    bool by_short = hop->mode == MAC_ADDRESS_SHORT;
    uint64_t sender = by_short ? decoder_ieee_address(decoder, (uint16_t)hop->address) : hop->address;
    bool decrypted = decoder_decrypt(decoder, layer, rest, sender, &nwk->security);
    if (nwk->security.present && by_short)
        decoder_learn_address(decoder, (uint16_t)hop->address, nwk->security.header.source);
    return decrypted;
}
