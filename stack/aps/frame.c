#include "stack/aps/frame.h"

enum {
    CONTROL_MODE_SHIFT = 2,
    CONTROL_ACK_FORMAT = 0x10,
    CONTROL_SECURITY = 0x20,
    CONTROL_ACK_REQUEST = 0x40,
    CONTROL_EXTENDED = 0x80,
    RESERVED_MODE = 1,
    RESERVED_FRAGMENTATION = 3
};

static bool has_addressing(const aps_header *header)
{
    return header->type != APS_FRAME_COMMAND &&
           !(header->type == APS_FRAME_ACK && header->acknowledges_command);
}

void aps_header_write(byte_writer *writer, const aps_header *header)
{
    bool inter_pan = header->type == APS_FRAME_INTER_PAN;
    write_u8(writer, (uint8_t)(header->type | header->mode << CONTROL_MODE_SHIFT |
                               (header->acknowledges_command ? CONTROL_ACK_FORMAT : 0) |
                               (header->secured ? CONTROL_SECURITY : 0) |
                               (header->ack_request ? CONTROL_ACK_REQUEST : 0) |
                               (header->fragmentation != APS_WHOLE ? CONTROL_EXTENDED : 0)));
    if (has_addressing(header)) {
        if (header->mode == APS_MODE_GROUP)
            write_u16(writer, header->group);
        else if (!inter_pan)
            write_u8(writer, header->destination_endpoint);
        write_u16(writer, header->cluster);
        write_u16(writer, header->profile);
        if (inter_pan)
            return;
        write_u8(writer, header->source_endpoint);
    }
    write_u8(writer, header->counter);
    if (header->fragmentation == APS_WHOLE)
        return;
    write_u8(writer, (uint8_t)header->fragmentation);
    write_u8(writer, header->block);
    if (header->type == APS_FRAME_ACK)
        write_u8(writer, header->ack_bits);
}

static bool read_extended_header(byte_reader *reader, aps_header *header)
{
    unsigned fragmentation = read_u8(reader) & 3U;
    if (fragmentation == RESERVED_FRAGMENTATION)
        return false;
    header->fragmentation = (aps_fragmentation)fragmentation;
    if (header->fragmentation != APS_WHOLE) {
        header->block = read_u8(reader);
        if (header->type == APS_FRAME_ACK)
            header->ack_bits = read_u8(reader);
    }
    return !reader->failed;
}

bool aps_header_read(byte_reader *reader, aps_header *header)
{
    unsigned control = read_u8(reader);
    unsigned mode = control >> CONTROL_MODE_SHIFT & 3U;
    *header = (aps_header){.type = (aps_frame_type)(control & 3U),
                           .acknowledges_command = control & CONTROL_ACK_FORMAT,
                           .secured = control & CONTROL_SECURITY,
                           .ack_request = control & CONTROL_ACK_REQUEST};
    if (mode == RESERVED_MODE)
        return false;
    header->mode = (aps_delivery_mode)mode;
    bool inter_pan = header->type == APS_FRAME_INTER_PAN;
    if (has_addressing(header)) {
        if (header->mode == APS_MODE_GROUP)
            header->group = read_u16(reader);
        else if (!inter_pan)
            header->destination_endpoint = read_u8(reader);
        header->cluster = read_u16(reader);
        header->profile = read_u16(reader);
        if (inter_pan)
            return !reader->failed;
        header->source_endpoint = read_u8(reader);
    }
    header->counter = read_u8(reader);
    return control & CONTROL_EXTENDED ? read_extended_header(reader, header) : !reader->failed;
}

static void write_transport_key(byte_writer *writer, const aps_command *command)
{
    write_u8(writer, command->key_type);
    write_bytes(writer, command->key, sizeof command->key);
    if (command->key_type == APS_KEY_TYPE_NETWORK)
        write_u8(writer, command->key_sequence);
    write_u64(writer, command->device);
    if (command->key_type == APS_KEY_TYPE_APPLICATION)
        write_u8(writer, command->initiator);
    else
        write_u64(writer, command->source);
}

void aps_command_write(byte_writer *writer, const aps_command *command)
{
    write_u8(writer, (uint8_t)command->id);
    switch (command->id) {
    case APS_TRANSPORT_KEY:
        write_transport_key(writer, command);
        break;
    case APS_UPDATE_DEVICE:
        write_u64(writer, command->device);
        write_u16(writer, command->short_address);
        write_u8(writer, command->status);
        break;
    case APS_REMOVE_DEVICE:
        write_u64(writer, command->device);
        break;
    case APS_REQUEST_KEY:
        write_u8(writer, command->key_type);
        if (command->key_type == APS_KEY_TYPE_APPLICATION_REQUEST)
            write_u64(writer, command->device);
        break;
    case APS_SWITCH_KEY:
        write_u8(writer, command->key_sequence);
        break;
    case APS_TUNNEL:
        write_u64(writer, command->device);
        write_bytes(writer, command->tunnelled, command->tunnelled_length);
        break;
    case APS_VERIFY_KEY:
        write_u8(writer, command->key_type);
        write_u64(writer, command->device);
        write_bytes(writer, command->key, sizeof command->key);
        break;
    case APS_CONFIRM_KEY:
        write_u8(writer, command->status);
        write_u8(writer, command->key_type);
        write_u64(writer, command->device);
        break;
    }
}

static void read_key(byte_reader *reader, aps_command *command)
{
    const uint8_t *key = read_bytes(reader, sizeof command->key);
    if (key)
        memcpy(command->key, key, sizeof command->key);
}

static bool read_transport_key(byte_reader *reader, aps_command *command)
{
    command->key_type = read_u8(reader);
    read_key(reader, command);
    if (command->key_type == APS_KEY_TYPE_NETWORK)
        command->key_sequence = read_u8(reader);
    command->device = read_u64(reader);
    if (command->key_type == APS_KEY_TYPE_APPLICATION) {
        command->initiator = read_u8(reader);
        return !reader->failed;
    }
    command->source = read_u64(reader);
    return !reader->failed &&
           (command->key_type == APS_KEY_TYPE_NETWORK || command->key_type == APS_KEY_TYPE_TRUST_CENTER);
}

bool aps_command_read(byte_reader *reader, aps_command *command)
{
    *command = (aps_command){.id = (aps_command_id)read_u8(reader)};
    switch (command->id) {
    case APS_TRANSPORT_KEY:
        return read_transport_key(reader, command);
    case APS_UPDATE_DEVICE:
        command->device = read_u64(reader);
        command->short_address = read_u16(reader);
        command->status = read_u8(reader);
        break;
    case APS_REMOVE_DEVICE:
        command->device = read_u64(reader);
        break;
    case APS_REQUEST_KEY:
        command->key_type = read_u8(reader);
        if (command->key_type == APS_KEY_TYPE_APPLICATION_REQUEST)
            command->device = read_u64(reader);
        break;
    case APS_SWITCH_KEY:
        command->key_sequence = read_u8(reader);
        break;
    case APS_TUNNEL:
        command->device = read_u64(reader);
        command->tunnelled_length = reader->left;
        command->tunnelled = read_bytes(reader, reader->left);
        return command->tunnelled_length > 0;
    case APS_VERIFY_KEY:
        command->key_type = read_u8(reader);
        command->device = read_u64(reader);
        read_key(reader, command);
        break;
    case APS_CONFIRM_KEY:
        command->status = read_u8(reader);
        command->key_type = read_u8(reader);
        command->device = read_u64(reader);
        break;
    default:
        return false;
    }
    return !reader->failed;
}

const char *aps_command_name(aps_command_id id)
{
    static const char *const names[] = {
        [APS_TRANSPORT_KEY] = "transport_key", [APS_UPDATE_DEVICE] = "update_device",
        [APS_REMOVE_DEVICE] = "remove_device", [APS_REQUEST_KEY] = "request_key",
        [APS_SWITCH_KEY] = "switch_key",       [APS_TUNNEL] = "tunnel",
        [APS_VERIFY_KEY] = "verify_key",       [APS_CONFIRM_KEY] = "confirm_key"};
    return (size_t)id < sizeof names / sizeof names[0] ? names[id] : NULL;
}
