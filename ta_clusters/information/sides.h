/* What the files of the Information cluster share. */
#ifndef TA_CLUSTERS_INFORMATION_SIDES_H
#define TA_CLUSTERS_INFORMATION_SIDES_H

#include "ta_clusters/information/information.h"
#include "ta_clusters/information/store.h"

enum {
    INFORMATION_TO_FORWARD = 0xff /* marks a result that is still to be fetched; never on the air */
};

typedef struct {
    zcl_address owner;
    information_preference wishes;
    zcl_arena memory;
} kept_preference;

static inline bool information_preference_is_empty(const information_preference *preference)
{
    return !preference || preference->ids.count + preference->words.count + preference->other.length == 0;
}

/* Client */

typedef struct {
    GQueue exchanges, inquiries, referrals;
    zcl_address access_point; /* its endpoint is zero until it is found */
    bool preference_at_access_point;
    kept_preference preference;
    bool hidden;
} information_client;

void information_client_destroy(zcl_cluster *client);
zcl_status information_handle_push(zcl_cluster *client, const zcl_message *message);
zcl_status information_handle_preference_request(zcl_cluster *client, const zcl_message *message);

/* exchange.c. As information_send, but either side of the endpoint may be the `sender`, and a call to
 * endpoint zero goes to the access point. `on_response` may be NULL. */
zcl_status information_exchange(zcl_cluster *client, zcl_cluster *sender, uint8_t command,
                                const void *payload, const information_call *call,
                                zcl_response_handler on_response);
void information_exchanges_destroy(zcl_cluster *client);

/* referral.c: gets some of a request's results from the access point, for a redirected terminal or a proxy.
 */
typedef struct {
    zcl_list results;
    uint8_t marker; /* the status of those to fetch, which become FAILURE if that fails */
    uint8_t types;
    const information_preference *preference; /* may be NULL */
    information_call call;                    /* without `to` */
    information_results done;
} information_referral;

/* Copies it. False, and nothing follows, if no result is marked or too many referrals are waiting. */
bool information_refer(zcl_cluster *client, const information_referral *referral);
void information_referrals_destroy(zcl_cluster *client);

/* Server */

typedef struct {
    information_store store;
    information_policy policy;
    GQueue preferences; /* of kept_preference, the most recently used last */
    GQueue forwarded;
    stack_timer push_timer;
} information_server;

static inline information_store *information_store_of(const zcl_cluster *server)
{
    return &((information_server *)zcl_state(server))->store;
}

/* NULL if the endpoint has none. */
static inline zcl_cluster *information_client_beside(const zcl_cluster *server)
{
    return zcl_find_cluster(zcl_endpoint_of(server), INFORMATION_CLUSTER, ZCL_CLIENT);
}

void information_server_create(zcl_cluster *server);
void information_server_destroy(zcl_cluster *server);
void information_server_reset(zcl_cluster *server);
void information_server_changed(zcl_cluster *server, const zcl_attribute *attribute);
zcl_status information_handle_request(zcl_cluster *server, const zcl_message *message);

/* push.c */
void information_restart_push_timer(zcl_cluster *server);
zcl_status information_handle_push_response(zcl_cluster *server, const zcl_message *message);

/* preferences.c */
zcl_status information_handle_preference(zcl_cluster *server, const zcl_message *message);
/* NULL if the terminal has given none. */
const information_preference *information_preference_of(zcl_cluster *server, zcl_address terminal);
/* Leaves only the preferred links. False, with the content unchanged, if it has none. */
bool information_personalise(const information_store *store, const information_preference *preference,
                             information_content *content, zcl_arena *memory);
void information_ask_preference_once(zcl_cluster *server, const zcl_origin *terminal);
void information_preferences_clear(zcl_cluster *server);

/* configuration.c */
zcl_status information_handle_update(zcl_cluster *server, const zcl_message *message);
zcl_status information_handle_delete(zcl_cluster *server, const zcl_message *message);
zcl_status information_handle_configure(zcl_cluster *server, const zcl_message *message);

/* Answers a message, passing its tag on. */
static inline zcl_status information_reply(zcl_cluster *cluster, const zcl_message *message, uint8_t command,
                                           const void *items, size_t count)
{
    return zcl_reply(cluster, &message->origin, command, &(zcl_list){items, count},
                     &(zcl_request){.tag = message->tag});
}

#endif
