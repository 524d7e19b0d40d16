#include "stack/mac/frame.h"

#include <glib.h>

/* The frame control field, 7.2.1.1. */
enum {
    CONTROL_TYPE = 0x0007,
    CONTROL_SECURED = 0x0008,
    CONTROL_PENDING = 0x0010,
    CONTROL_ACK_REQUEST = 0x0020,
    CONTROL_PAN_ID_COMPRESSION = 0x0040,
    CONTROL_DESTINATION_SHIFT = 10,
    CONTROL_VERSION_SHIFT = 12,
    CONTROL_SOURCE_SHIFT = 14,
    RESERVED_ADDRESS_MODE = 1,
    VERSION_2006 = 1
};

/* The superframe specification, 7.2.2.1.2. */
enum {
    SUPERFRAME_BATTERY_LIFE_EXTENSION = 0x1000,
    SUPERFRAME_PAN_COORDINATOR = 0x4000,
    SUPERFRAME_ASSOCIATION_PERMIT = 0x8000
};

/* Eight bytes at once. Least significant bit first, the generator is G = 1 + x^4 + x^11 + x^16. Modulo x^64,
 * G^16 = 1, so multiplying by G, G^2, G^4 and G^8 divides by G. What the quotient times G leaves beyond the
 * word is the new remainder. */
static uint16_t crc_of_word(uint64_t word)
{
    word ^= word << 4 ^ word << 11 ^ word << 16;
    word ^= word << 8 ^ word << 22 ^ word << 32;
    word ^= word << 16 ^ word << 44;
    word ^= word << 32;
    return (uint16_t)(word >> 60 ^ word >> 53 ^ word >> 48);
}

uint16_t mac_crc(uint16_t crc, const uint8_t *bytes, size_t length)
{
    for (uint64_t word = 0; length >= sizeof word; bytes += sizeof word, length -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        crc = crc_of_word(GUINT64_FROM_LE(word) ^ crc);
    }
    /* x^16 + x^12 + x^5 + 1, least significant bit first, eight steps at a time. */
    for (size_t i = 0; i < length; i++) {
        unsigned mixed = (crc ^ bytes[i]) & 0xFFU;
        mixed = (mixed ^ mixed << 4) & 0xFFU;
        crc = (uint16_t)((unsigned)crc >> 8 ^ mixed << 8 ^ mixed << 3 ^ mixed >> 4);
    }
    return crc;
}

uint16_t mac_fcs(const uint8_t *bytes, size_t length)
{
    return mac_crc(0, bytes, length);
}

bool mac_fcs_valid(const uint8_t *psdu, size_t length)
{
    return length >= MAC_FCS_LENGTH && mac_fcs(psdu, length) == 0;
}

static inline void read_address(byte_reader *reader, mac_address *address, bool with_pan_id)
{
    if (address->mode == MAC_ADDRESS_NONE)
        return;
    if (with_pan_id)
        address->pan_id = read_u16(reader);
    address->address = address->mode == MAC_ADDRESS_SHORT ? read_u16(reader) : read_u64(reader);
}

static void write_address(byte_writer *writer, const mac_address *address, bool with_pan_id)
{
    if (address->mode == MAC_ADDRESS_NONE)
        return;
    if (with_pan_id)
        write_u16(writer, address->pan_id);
    if (address->mode == MAC_ADDRESS_SHORT)
        write_u16(writer, (uint16_t)address->address);
    else
        write_u64(writer, address->address);
}

/* Compression means nothing unless both addresses are present (7.2.1.1.5). */
static bool shares_pan_id(const mac_frame *frame)
{
    return frame->pan_id_compression && frame->destination.mode != MAC_ADDRESS_NONE &&
           frame->source.mode != MAC_ADDRESS_NONE;
}

bool mac_frame_parse(const uint8_t *bytes, size_t length, mac_frame *frame)
{
    byte_reader reader = reader_over(bytes, length);
    unsigned control = read_u16(&reader);
    unsigned destination_mode = control >> CONTROL_DESTINATION_SHIFT & 3;
    unsigned source_mode = control >> CONTROL_SOURCE_SHIFT & 3;
    frame->type = (mac_frame_type)(control & CONTROL_TYPE);
    frame->secured = control & CONTROL_SECURED;
    frame->frame_pending = control & CONTROL_PENDING;
    frame->ack_request = control & CONTROL_ACK_REQUEST;
    frame->pan_id_compression = control & CONTROL_PAN_ID_COMPRESSION;
    frame->version = control >> CONTROL_VERSION_SHIFT & 3;
    frame->sequence = read_u8(&reader);
    frame->destination = (mac_address){.mode = (mac_address_mode)destination_mode};
    frame->source = (mac_address){.mode = (mac_address_mode)source_mode};
    read_address(&reader, &frame->destination, true);
    if (shares_pan_id(frame))
        frame->source.pan_id = frame->destination.pan_id;
    read_address(&reader, &frame->source, !shares_pan_id(frame));
    frame->payload = reader.at;
    frame->payload_length = reader.left;
    return !reader.failed && frame->type <= MAC_FRAME_COMMAND && frame->version <= VERSION_2006 &&
           destination_mode != RESERVED_ADDRESS_MODE && source_mode != RESERVED_ADDRESS_MODE;
}

static void append_fcs(uint8_t *psdu, size_t length)
{
    uint16_t fcs = mac_fcs(psdu, length);
    psdu[length] = (uint8_t)fcs;
    psdu[length + 1] = (uint8_t)(fcs >> 8);
}

uint8_t mac_frame_write(const mac_frame *frame, uint8_t psdu[MAC_MAX_PSDU])
{
    unsigned control = (unsigned)frame->type | (frame->secured ? CONTROL_SECURED : 0U) |
                       (frame->frame_pending ? CONTROL_PENDING : 0U) |
                       (frame->ack_request ? CONTROL_ACK_REQUEST : 0U) |
                       (frame->pan_id_compression ? CONTROL_PAN_ID_COMPRESSION : 0U) |
                       (unsigned)frame->destination.mode << CONTROL_DESTINATION_SHIFT |
                       (unsigned)frame->version << CONTROL_VERSION_SHIFT |
                       (unsigned)frame->source.mode << CONTROL_SOURCE_SHIFT;
    byte_writer writer = writer_over(psdu, MAC_MAX_PSDU - MAC_FCS_LENGTH);
    write_u16(&writer, (uint16_t)control);
    write_u8(&writer, frame->sequence);
    write_address(&writer, &frame->destination, true);
    write_address(&writer, &frame->source, !shares_pan_id(frame));
    write_bytes(&writer, frame->payload, frame->payload_length);
    if (writer.failed)
        return 0;
    append_fcs(psdu, writer.length);
    return (uint8_t)(writer.length + MAC_FCS_LENGTH);
}

void mac_frame_set_pending(uint8_t *psdu, size_t length, bool pending)
{
    psdu[0] = (uint8_t)(pending ? psdu[0] | CONTROL_PENDING : psdu[0] & ~CONTROL_PENDING);
    append_fcs(psdu, length - MAC_FCS_LENGTH);
}

bool mac_command_parse(const uint8_t *payload, size_t length, mac_command *command)
{
    byte_reader reader = reader_over(payload, length);
    *command = (mac_command){.id = (mac_command_id)read_u8(&reader)};
    switch (command->id) {
    case MAC_ASSOCIATION_REQUEST:
        command->capability = read_u8(&reader);
        break;
    case MAC_ASSOCIATION_RESPONSE:
        command->short_address = read_u16(&reader);
        command->status = read_u8(&reader);
        break;
    case MAC_DISASSOCIATION_NOTIFICATION:
        command->reason = read_u8(&reader);
        break;
    case MAC_COORDINATOR_REALIGNMENT:
        command->pan_id = read_u16(&reader);
        command->coordinator_address = read_u16(&reader);
        command->channel = read_u8(&reader);
        command->short_address = read_u16(&reader);
        break;
    case MAC_GTS_REQUEST:
        command->gts_characteristics = read_u8(&reader);
        break;
    default:
        break;
    }
    return !reader.failed && command->id >= MAC_ASSOCIATION_REQUEST && command->id <= MAC_GTS_REQUEST;
}

void mac_command_write(byte_writer *writer, const mac_command *command)
{
    write_u8(writer, (uint8_t)command->id);
    if (command->id == MAC_ASSOCIATION_REQUEST) {
        write_u8(writer, command->capability);
    } else if (command->id == MAC_ASSOCIATION_RESPONSE) {
        write_u16(writer, command->short_address);
        write_u8(writer, command->status);
    }
}

bool mac_beacon_parse(const uint8_t *payload, size_t length, mac_beacon *beacon)
{
    byte_reader reader = reader_over(payload, length);
    unsigned superframe = read_u16(&reader);
    size_t slots = read_u8(&reader) & 7U;
    if (slots > 0)
        read_bytes(&reader, 1 + 3 * slots);
    size_t pending = read_u8(&reader);
    read_bytes(&reader, 2 * (pending & 7) + 8 * (pending >> 4 & 7));
    *beacon = (mac_beacon){.beacon_order = superframe & 0xF,
                           .superframe_order = superframe >> 4 & 0xF,
                           .final_cap_slot = superframe >> 8 & 0xF,
                           .battery_life_extension = superframe & SUPERFRAME_BATTERY_LIFE_EXTENSION,
                           .pan_coordinator = superframe & SUPERFRAME_PAN_COORDINATOR,
                           .association_permit = superframe & SUPERFRAME_ASSOCIATION_PERMIT,
                           .payload = reader.at,
                           .payload_length = reader.left};
    return !reader.failed;
}

void mac_beacon_write(byte_writer *writer, const mac_beacon *beacon)
{
    unsigned superframe = beacon->beacon_order | (unsigned)beacon->superframe_order << 4 |
                          (unsigned)beacon->final_cap_slot << 8 |
                          (beacon->battery_life_extension ? SUPERFRAME_BATTERY_LIFE_EXTENSION : 0U) |
                          (beacon->pan_coordinator ? SUPERFRAME_PAN_COORDINATOR : 0U) |
                          (beacon->association_permit ? SUPERFRAME_ASSOCIATION_PERMIT : 0U);
    write_u16(writer, (uint16_t)superframe);
    write_u8(writer, 0); /* no guaranteed time slots */
    write_u8(writer, 0); /* no pending addresses */
    write_bytes(writer, beacon->payload, beacon->payload_length);
}
