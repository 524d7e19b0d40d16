#include "traces/decoder/internal.h"

enum {
    VERSION_2015 = 2,
    CONTROL_NO_SEQUENCE = 0x0100,
    CONTROL_HAS_ELEMENTS = 0x0200,
    RESERVED_ADDRESS_MODE = 1,
    HEADER_END_BEFORE_ELEMENTS = 0x7e,
    HEADER_END_BEFORE_PAYLOAD = 0x7f,
    PAYLOAD_ELEMENTS_END = 0x0f
};

static void skip_information_elements(byte_reader *reader)
{
    unsigned id = 0;
    while (reader->left > 0 && id != HEADER_END_BEFORE_ELEMENTS && id != HEADER_END_BEFORE_PAYLOAD) {
        unsigned descriptor = read_u16(reader);
        id = descriptor >> 7 & 0xff;
        read_bytes(reader, descriptor & 0x7f);
    }
    unsigned group = 0;
    while (id == HEADER_END_BEFORE_ELEMENTS && reader->left > 0 && group != PAYLOAD_ELEMENTS_END) {
        unsigned descriptor = read_u16(reader);
        group = descriptor >> 11 & 0x0f;
        read_bytes(reader, descriptor & 0x7ff);
    }
}

static uint64_t read_address(byte_reader *reader, mac_address_mode mode)
{
    return read_uint(reader, mode == MAC_ADDRESS_EXTENDED ? 8 : mode == MAC_ADDRESS_SHORT ? 2 : 0);
}

/* The stack's codec has read the frame control field. The rest differs in 802.15.4-2015: the sequence number
 * is optional, other PAN identifiers are left out, and information elements may follow. */
static bool read_2015_header(const captured_frame *capture, decoded_mac *mac)
{
    mac_frame *header = &mac->header;
    mac_address *to = &header->destination;
    mac_address *from = &header->source;
    if ((int)to->mode == RESERVED_ADDRESS_MODE || (int)from->mode == RESERVED_ADDRESS_MODE)
        return false;
    byte_reader reader = reader_over(capture->bytes, capture->length);
    unsigned control = read_u16(&reader);
    mac->has_sequence = !(control & CONTROL_NO_SEQUENCE);
    header->sequence = mac->has_sequence ? read_u8(&reader) : 0;

    bool has_to = to->mode != MAC_ADDRESS_NONE;
    bool has_from = from->mode != MAC_ADDRESS_NONE;
    bool compressed = header->pan_id_compression;
    bool both_extended = to->mode == MAC_ADDRESS_EXTENDED && from->mode == MAC_ADDRESS_EXTENDED;
    bool with_to_pan = has_to ? !compressed || (has_from && !both_extended) : !has_from && compressed;
    bool with_from_pan = has_from && !compressed && !both_extended;
    to->pan_id = with_to_pan ? read_u16(&reader) : MAC_BROADCAST;
    to->address = read_address(&reader, to->mode);
    from->pan_id = with_from_pan ? read_u16(&reader) : to->pan_id;
    from->address = read_address(&reader, from->mode);
    mac->has_pan_id = with_to_pan || with_from_pan;

    if (control & CONTROL_HAS_ELEMENTS && !header->secured)
        skip_information_elements(&reader);
    header->payload = reader.at;
    header->payload_length = reader.left;
    return !reader.failed;
}

static bool read_header(const captured_frame *capture, decoded_mac *mac)
{
    mac_frame *header = &mac->header;
    if (mac_frame_parse(capture->bytes, capture->length, header)) {
        mac->has_sequence = true;
        mac->has_pan_id =
            header->source.mode != MAC_ADDRESS_NONE || header->destination.mode != MAC_ADDRESS_NONE;
    } else if (header->version != VERSION_2015 || header->type > MAC_FRAME_COMMAND ||
               !read_2015_header(capture, mac)) {
        return false;
    }
    bool by_source =
        header->source.mode != MAC_ADDRESS_NONE &&
        (header->destination.mode == MAC_ADDRESS_NONE || header->destination.pan_id == MAC_BROADCAST);
    mac->pan_id = by_source ? header->source.pan_id : header->destination.pan_id;
    return true;
}

static void decode_beacon(decoded_frame *frame)
{
    decoded_mac *mac = &frame->mac;
    if (mac->header.version == VERSION_2015)
        return;
    mac->has_beacon = mac_beacon_parse(mac->header.payload, mac->header.payload_length, &mac->beacon);
    if (!mac->has_beacon) {
        frame->problem = "malformed beacon";
        return;
    }
    /* Before Zigbee PRO, the payload could end after the extended PAN identifier. */
    uint8_t padded[NWK_BEACON_LENGTH] = {0};
    if (mac->beacon.payload_length < NWK_BEACON_LENGTH - 4)
        return;
    memcpy(padded, mac->beacon.payload, MIN(mac->beacon.payload_length, sizeof padded));
    byte_reader reader = reader_over(padded, sizeof padded);
    frame->has_nwk_beacon = nwk_beacon_read(&reader, &frame->nwk_beacon);
}

static void decode_command(frame_decoder *decoder)
{
    decoded_mac *mac = &decoder->frame.mac;
    mac->has_command = mac_command_parse(mac->header.payload, mac->header.payload_length, &mac->command);
    if (!mac->has_command)
        decoder->frame.problem = "unknown or malformed MAC command";
    else if (mac->command.id == MAC_ASSOCIATION_RESPONSE &&
             mac->header.destination.mode == MAC_ADDRESS_EXTENDED)
        decoder_learn_address(decoder, mac->command.short_address, mac->header.destination.address);
}

bool decode_mac(frame_decoder *decoder, byte_reader *payload)
{
    decoded_frame *frame = &decoder->frame;
    const mac_frame *header = &frame->mac.header;
    frame->mac.present = read_header(&frame->capture, &frame->mac);
    frame->damaged = frame->capture.fcs == FCS_BAD && !decoder->ignore_fcs;
    if (frame->damaged)
        frame->problem = "bad FCS";
    else if (!frame->mac.present)
        frame->problem = "unknown or malformed MAC header";
    else if (header->secured)
        frame->problem = "MAC security, which Zigbee does not use";
    else if (header->type == MAC_FRAME_BEACON)
        decode_beacon(frame);
    else if (header->type == MAC_FRAME_COMMAND)
        decode_command(decoder);
    *payload = reader_over(header->payload, header->payload_length);
    return !frame->problem && header->type == MAC_FRAME_DATA && payload->left > 0;
}
