/* The transfer of funds, which either side may ask its application for. */
#include "ta_clusters/payment/sides.h"

payment_receipt payment_receipt_view(const kept_receipt *kept)
{
    return (payment_receipt){book_octets_view(&kept->serial), kept->price, book_octets_view(&kept->timestamp),
                             kept->transfer};
}

bool payment_ask_for_transfer(zcl_cluster *cluster, const book_octets *user, const kept_receipt *receipt,
                              stack_tag tag)
{
    bool taken = false;
    zcl_raise(
        cluster, PAYMENT_TRANSFER_WANTED,
        &(payment_transfer_request){book_octets_view(user), payment_receipt_view(receipt), tag, &taken});
    return taken;
}

void payment_transferred(zcl_cluster *cluster, zcl_octets serial, payment_transfer outcome)
{
    if (zcl_side_of(cluster) == ZCL_SERVER)
        payment_server_transferred(cluster, serial, outcome);
    else
        payment_client_transferred(cluster, serial, outcome);
}
