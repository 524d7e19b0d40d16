/* The ZCL header (ZCL 2.4.1), and finding rows in a cluster's table. */
#include "stack/zcl/internal.h"

enum {
    FRAME_TYPE = 0x03,
    CLUSTER_SPECIFIC = 0x01,
    MANUFACTURER_SPECIFIC = 0x04,
    TO_CLIENT = 0x08,
    DISABLE_DEFAULT_RESPONSE = 0x10
};

bool zcl_read_header(byte_reader *reader, zcl_header *header)
{
    uint8_t control = read_u8(reader);
    *header = (zcl_header){.global = (control & FRAME_TYPE) == 0,
                           .to = control & TO_CLIENT ? ZCL_CLIENT : ZCL_SERVER,
                           .disable_default_response = control & DISABLE_DEFAULT_RESPONSE,
                           .manufacturer_specific = control & MANUFACTURER_SPECIFIC};
    if (header->manufacturer_specific)
        header->manufacturer = read_u16(reader);
    header->sequence = read_u8(reader);
    header->command = read_u8(reader);
    return !reader->failed && (control & FRAME_TYPE) <= CLUSTER_SPECIFIC;
}

void zcl_write_header(byte_writer *writer, const zcl_header *header)
{
    write_u8(writer, (uint8_t)((header->global ? 0 : CLUSTER_SPECIFIC) |
                               (header->manufacturer_specific ? MANUFACTURER_SPECIFIC : 0) |
                               (header->to == ZCL_CLIENT ? TO_CLIENT : 0) |
                               (header->disable_default_response ? DISABLE_DEFAULT_RESPONSE : 0)));
    if (header->manufacturer_specific)
        write_u16(writer, header->manufacturer);
    write_u8(writer, header->sequence);
    write_u8(writer, header->command);
}

const zcl_command *zcl_command_of(const zcl_cluster_definition *definition, const zcl_header *header)
{
    if (header->global)
        return header->command < ZCL_GLOBAL_COMMANDS ? &zcl_global_commands[header->command] : NULL;
    for (const zcl_command *row = definition ? definition->commands : NULL; row && row->name; row++) {
        uint16_t manufacturer = zcl_manufacturer_in(definition, row->manufacturer);
        if (row->id == header->command && row->to == header->to && header->manufacturer == manufacturer &&
            header->manufacturer_specific == (manufacturer != 0))
            return row;
    }
    return NULL;
}

const zcl_command *zcl_find_command(const zcl_cluster_definition *definition, zcl_side to, uint8_t id)
{
    for (const zcl_command *row = definition->commands; row && row->name; row++)
        if (row->id == id && row->to == to)
            return row;
    return NULL;
}

#define CLUSTER_REVISION(its_side)                                                                        \
    {                                                                                                     \
        "ClusterRevision", ZCL_CLUSTER_REVISION, ZCL_UINT16, .side = (its_side), .mandatory = true,       \
                                                             .min = 1, .max = 0xfffe, .initial.number = 1 \
    }

static const zcl_attribute cluster_revision[] = {CLUSTER_REVISION(ZCL_SERVER), CLUSTER_REVISION(ZCL_CLIENT)};

const zcl_attribute *zcl_find_attribute(const zcl_cluster_definition *definition, zcl_side side, uint16_t id)
{
    for (const zcl_attribute *row = definition->attributes; row && row->name; row++)
        if (row->id == id && row->side == side)
            return row;
    return id == ZCL_CLUSTER_REVISION ? &cluster_revision[side] : NULL;
}

const zcl_attribute *zcl_attribute_at(const zcl_cluster_definition *definition, zcl_side side, size_t index)
{
    for (const zcl_attribute *row = definition->attributes; row && row->name; row++)
        if (row->side == side && index-- == 0)
            return row;
    return index == 0 ? &cluster_revision[side] : NULL;
}
