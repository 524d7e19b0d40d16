#include "ta_clusters/iso7816/server.h"

static bool is_busy(const zcl_cluster *server)
{
    return zcl_get_number(server, ISO7816_STATUS) == ISO7816_BUSY;
}

static bool is_from_card(const zcl_cluster *server, const zcl_message *message)
{
    const iso7816_server *reader = zcl_state(server);
    return is_busy(server) && reader->has_card && zcl_same_endpoint(reader->card, message->origin.from);
}

zcl_status iso7816_handle_apdu(zcl_cluster *server, const zcl_message *message)
{
    return is_from_card(server, message) ? ZCL_SUCCESS : ZCL_FAILURE;
}

zcl_status iso7816_handle_insert(zcl_cluster *server, const zcl_message *message)
{
    if (is_busy(server)) {
        zcl_raise(server, ISO7816_INSERTION_REFUSED, message);
        return ZCL_FAILURE;
    }
    iso7816_server *reader = zcl_state(server);
    *reader = (iso7816_server){true, message->origin.from};
    return zcl_set_number(server, ISO7816_STATUS, ISO7816_BUSY);
}

/* One card must not end another's session: the server has one connection at a time (A.11.5.2.1). */
zcl_status iso7816_handle_extract(zcl_cluster *server, const zcl_message *message)
{
    const iso7816_server *reader = zcl_state(server);
    if (!is_busy(server) || (reader->has_card && !is_from_card(server, message)))
        return ZCL_FAILURE;
    iso7816_eject(server);
    return ZCL_SUCCESS;
}

void iso7816_eject(zcl_cluster *server)
{
    iso7816_server *reader = zcl_state(server);
    reader->has_card = false;
    zcl_set_number(server, ISO7816_STATUS, ISO7816_FREE);
}

zcl_status iso7816_send_to_card(zcl_cluster *server, zcl_octets apdu, const zcl_request *request)
{
    const iso7816_server *reader = zcl_state(server);
    if (!is_busy(server) || !reader->has_card)
        return ZCL_FAILURE;
    zcl_request to_card = *request;
    to_card.to = reader->card;
    return zcl_send(server, ISO7816_TRANSFER_APDU, &(iso7816_transfer){apdu}, &to_card);
}
