/* The ISO 7816 Protocol Tunnel (TA A.11): the server is a card reader, the client a card. A client needs
 * nothing but zcl_send, and both sides learn of commands through a listener's `received`. */
#ifndef TA_CLUSTERS_ISO7816_ISO7816_H
#define TA_CLUSTERS_ISO7816_ISO7816_H

#include "stack/zcl/zcl.h"

extern const zcl_cluster_definition iso7816_cluster;

enum {
    ISO7816_CLUSTER = 0x0615,
    ISO7816_STATUS = 0x0001,
    ISO7816_MAX_APDU = 254
};

enum {
    ISO7816_FREE,
    ISO7816_BUSY
};

enum {
    ISO7816_TRANSFER_APDU, /* either way */
    ISO7816_INSERT,
    ISO7816_EXTRACT
};

/* The server's event: it was busy when a card came. Its data is the zcl_message. */
enum {
    ISO7816_INSERTION_REFUSED
};

typedef struct {
    zcl_octets apdu;
} iso7816_transfer;

/* Sends to the inserted card, whatever the request's `to`; FAILURE if there is none. */
zcl_status iso7816_send_to_card(zcl_cluster *server, zcl_octets apdu, const zcl_request *request);
/* Frees the reader of a card that has gone without saying so. */
void iso7816_eject(zcl_cluster *server);

#endif
