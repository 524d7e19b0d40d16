#include "tests/support/scripted_peer.h"

#include "scenarios/zcl/node_clusters.h"
#include "stack/zcl/codec.h"

static bool keep(void *context, zcl_cluster *cluster, const zcl_message *message, zcl_status *status)
{
    (void)cluster;
    scripted_peer *peer = context;
    size_t capacity = ZCL_MAX_HEADER + message->bytes.length;
    byte_writer writer = writer_over(g_malloc(capacity), capacity);
    zcl_write_header(&writer, &message->origin.header);
    write_bytes(&writer, message->bytes.bytes, message->bytes.length);
    g_queue_push_tail(&peer->heard, g_bytes_new_take(writer.start, writer.length));
    *status = ZCL_NO_REPLY;
    return true;
}

zcl_address scripted_address_of(const simulation *run, const char *name)
{
    return simulation_address(simulation_node(run, name));
}

scripted_peer *scripted_peer_new(simulation *run, const char *name, const char *partner, uint16_t cluster)
{
    static const zcl_listener listener = {.intercept = keep};
    scripted_peer *peer = g_new(scripted_peer, 1);
    *peer = (scripted_peer){run, simulation_node(run, name), scripted_address_of(run, partner), cluster,
                            G_QUEUE_INIT};
    zcl_listen_to_endpoint(peer->node->endpoint, &listener, peer);
    return peer;
}

void scripted_peer_free(scripted_peer *peer)
{
    g_queue_clear_full(&peer->heard, (GDestroyNotify)g_bytes_unref);
    g_free(peer);
}

void scripted_wait(scripted_peer *peer, sim_time delay)
{
    simulation_advance_by(peer->run, delay);
}

void scripted_say(scripted_peer *peer, const char *hex)
{
    g_autoptr(GByteArray) frame = test_hex(hex);
    zcl_send_frame(peer->node->endpoint, peer->cluster, (zcl_octets){frame->data, frame->len},
                   &(zcl_request){.to = peer->partner});
    scripted_wait(peer, SIM_MS(30));
}

void scripted_assert_heard(scripted_peer *peer, const char *hex, const char *file, int line)
{
    g_autoptr(GBytes) frame = g_queue_pop_head(&peer->heard);
    gsize length = 0;
    const void *bytes = frame ? g_bytes_get_data(frame, &length) : "";
    test_assert_hex(bytes, length, hex, file, line);
}
