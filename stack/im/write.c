/* Write Requests at their target (8.7.2.3, 8.7.3.2). Every path is checked before any is written. */
#include "stack/im/internal.h"

typedef struct {
    im_target target;
    const im_block *request;
} accepted_write;

static im_status check_writable(im_exchange *exchange, im_target *target, const im_block *request)
{
    const im_peer *peer = &exchange->peer;
    if (im_attribute_read(target, peer->fabric, true, &exchange->arena).type == TLV_ABSENT)
        return IM_UNSUPPORTED_ATTRIBUTE;
    if (target->attribute->access == ZCL_ACCESS_READ)
        return IM_UNSUPPORTED_WRITE;
    if (!im_is_granted(exchange->layer, peer, target->cluster, target->quality.to_change))
        return IM_UNSUPPORTED_ACCESS;
    if (target->quality.timed && !exchange->timed)
        return IM_NEEDS_TIMED_INTERACTION;
    if (target->quality.fabric_scoped && peer->fabric == IM_NO_FABRIC) {
        target->path.nested.count = 0;
        target->path.list_index = (im_number){0};
        return IM_UNSUPPORTED_ACCESS;
    }
    bool is_stale = request->data_version.given &&
                    request->data_version.value != im_data_version(exchange->layer, target->cluster);
    return is_stale ? IM_DATA_VERSION_MISMATCH : IM_SUCCESS;
}

static void note_result(im_exchange *exchange, im_block result)
{
    if (result.status != IM_SUCCESS)
        g_array_append_val(exchange->attributes, result);
}

static void check_path(im_exchange *exchange, const im_block *request, GArray *accepted)
{
    g_autoptr(GArray) targets = g_array_new(FALSE, FALSE, sizeof(im_target));
    note_result(exchange,
                im_status_block(&request->path, im_expand(exchange, IM_ATTRIBUTE, &request->path, targets)));
    for (guint i = 0; i < targets->len; i++) {
        accepted_write write = {g_array_index(targets, im_target, i), request};
        im_status status = check_writable(exchange, &write.target, request);
        if (status == IM_SUCCESS)
            g_array_append_val(accepted, write);
        else if (im_is_concrete(&request->path))
            note_result(exchange, im_status_block(&write.target.path, status));
    }
}

void im_on_write_request(im_exchange *exchange, const im_incoming *incoming)
{
    const im_message *request = &incoming->message;
    im_status status =
        im_serving_count(exchange->layer, IM_WRITE_REQUEST) >= exchange->layer->config->max_writes
            ? IM_BUSY
            : im_check_change(exchange, request);
    if (status != IM_SUCCESS) {
        im_exchange_conclude(exchange, status);
        return;
    }
    exchange->serving = IM_WRITE_REQUEST;
    g_autoptr(GArray) accepted = g_array_new(FALSE, FALSE, sizeof(accepted_write));
    for (size_t i = 0; i < request->attributes.count; i++)
        check_path(exchange, &request->attributes.items[i], accepted);
    for (guint i = 0; i < accepted->len; i++) {
        accepted_write *write = &g_array_index(accepted, accepted_write, i);
        note_result(exchange, im_attribute_write(&write->target, exchange->peer.fabric, write->request,
                                                 &exchange->arena));
    }
    if (exchange->groupcast || request->suppress_response)
        im_exchange_end(exchange, IM_SUCCESS);
    else
        im_send(exchange, &(im_message){IM_WRITE_RESPONSE, .attributes = im_blocks_of(exchange->attributes)},
                IM_CLOSING);
}
