/* The Information cluster (TA A.2): a server delivers contents, a terminal's client asks for them, and an
 * access point's client edits them. */
#ifndef TA_CLUSTERS_INFORMATION_INFORMATION_H
#define TA_CLUSTERS_INFORMATION_INFORMATION_H

#include "stack/zcl/zcl.h"
#include "ta_clusters/information/commands.h"

enum {
    INFORMATION_ACCESS_POINT = 0x0100 /* the device identifier */
};

/* Server */

/* What the specification leaves to the application, which sets it at each start. All zero by default. */
typedef struct {
    size_t capacity;           /* for contents, as they are on the air; zero is no limit */
    bool single_requests_only; /* the three optional inquiries are refused */
    bool asks_preferences;     /* after its first answer to a terminal */
    bool reports_presence;     /* tells the access point who answered a push (TA 5.7.2.1.1) */
    bool (*vendor_admits)(void *context, const zcl_origin *reader, uint16_t id);
    void *context;
} information_policy;

information_policy *information_policy_of(zcl_cluster *server);
/* As Updates that need no authority, for what the device leaves the factory with. */
void information_install(zcl_cluster *server, const information_update *updates, size_t count);
/* NULL if the server has no such content. It lasts until the next change. */
const information_content *information_held(const zcl_cluster *server, uint16_t id);

/* Pushes those of the contents that the receiver may have. NOT_FOUND if there are none, and REQUEST_DENIED
 * while delivery is off. */
zcl_status information_push(zcl_cluster *server, zcl_list ids, uint8_t types, const zcl_request *request);

/* The server's events. */
enum {
    /* The push timer has run out. Its data is a `bool *const *`: unless a listener sets that flag and pushes
     * for itself, the root's title goes to the neighbours. */
    INFORMATION_PUSH_DUE,
    INFORMATION_FORWARDED /* a request goes on to the access point; its stack_tag */
};

/* Client */

typedef struct {
    zcl_address to;
    bool link_key; /* it is first requested from the trust center if need be */
    stack_tag tag;
    void *context;
} information_call;

/* Sends any command, and waits for zcl.response_timeout or for as long as the response is coming in through
 * Partition. `on_response` is called once and later if this returns SUCCESS. */
zcl_status information_send(zcl_cluster *client, uint8_t command, const void *payload,
                            const information_call *call, zcl_response_handler on_response);

/* `results`, of information_result, is empty unless `status` is SUCCESS. */
typedef void (*information_results)(void *context, zcl_status status, zcl_list results);

/* Request Information, which follows redirections to the access point. Likewise calls `done` once. */
zcl_status information_request(zcl_cluster *client, const information_inquiry *inquiry,
                               const information_call *call, information_results done);

/* What the client tells a server that asks, and the access point after a redirection. It is copied. */
void information_set_preference(zcl_cluster *client, const information_preference *preference);
/* A terminal that hides its presence does not answer pushes (TA 5.7.2.1.1). */
void information_hide_presence(zcl_cluster *client, bool hidden);

/* The client's events. */
enum {
    INFORMATION_FOLLOWED_REDIRECTION /* its stack_tag */
};

#endif
