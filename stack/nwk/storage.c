#include "stack/nwk/neighbors.h"

/* As on real devices, routes and other routers are not kept: they are learned again after a restart. */

enum {
    IDENTITY_LENGTH = 17,
    RELATIVE_LENGTH = 15
};

static void write_relative(byte_writer *writer, const nwk_neighbor *relative)
{
    write_u64(writer, relative->ieee_address);
    write_u16(writer, relative->address);
    write_u8(writer, (uint8_t)relative->device_type);
    write_u8(writer, (uint8_t)relative->relationship);
    write_u8(writer, relative->rx_on_when_idle);
    write_u8(writer, relative->lqi);
    write_u8(writer, relative->timeout_index);
}

static nwk_neighbor read_relative(byte_reader *reader)
{
    nwk_neighbor relative = {.ieee_address = read_u64(reader)};
    relative.address = read_u16(reader);
    relative.device_type = (nwk_device_type)read_u8(reader);
    relative.relationship = (nwk_relationship)read_u8(reader);
    relative.rx_on_when_idle = read_u8(reader) != 0;
    relative.lqi = read_u8(reader);
    relative.timeout_index = read_u8(reader);
    return relative;
}

void nwk_store_network(nwk_layer *nwk)
{
    size_t capacity = IDENTITY_LENGTH + (size_t)nwk->neighbors.count * RELATIVE_LENGTH;
    g_autofree uint8_t *record = g_malloc(capacity);
    byte_writer writer = writer_over(record, capacity);
    write_u64(&writer, nwk->self.extended_pan_id);
    write_u16(&writer, nwk->self.pan_id);
    write_u16(&writer, nwk->self.address);
    write_u16(&writer, nwk->self.parent);
    write_u16(&writer, nwk->self.depth);
    write_u8(&writer, nwk->self.channel);
    for (size_t i = 0; i < nwk->neighbors.count; i++) {
        const nwk_neighbor *neighbor = &neighbor_at(nwk, i)->public;
        if (neighbor->relationship == NWK_PARENT || neighbor->relationship == NWK_CHILD)
            write_relative(&writer, neighbor);
    }
    stack_storage_write(nwk->stack, NWK_RECORD_NETWORK, record, writer.length);
    nwk->stored = true;
}

bool nwk_restore_network(nwk_layer *nwk)
{
    size_t length = 0;
    const uint8_t *record = stack_storage_read(nwk->stack, NWK_RECORD_NETWORK, &length);
    if (!record)
        return false;
    byte_reader reader = reader_over(record, length);
    nwk->self.extended_pan_id = read_u64(&reader);
    nwk->self.pan_id = read_u16(&reader);
    nwk->self.address = read_u16(&reader);
    nwk->self.parent = read_u16(&reader);
    nwk->self.depth = read_u16(&reader);
    nwk->self.channel = read_u8(&reader);
    while (reader.left >= RELATIVE_LENGTH) {
        nwk_neighbor relative = read_relative(&reader);
        relative.outgoing_cost = nwk_link_cost(relative.lqi);
        nwk_add_neighbor(nwk, &relative);
    }
    nwk->stored = true;
    return true;
}

void nwk_erase_network(nwk_layer *nwk)
{
    stack_storage_write(nwk->stack, NWK_RECORD_NETWORK, NULL, 0);
    stack_storage_write(nwk->stack, NWK_RECORD_KEYS, NULL, 0);
    nwk->stored = false;
}
