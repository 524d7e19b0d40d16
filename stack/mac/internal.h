/* The MAC's state, and what its files ask of one another. */
#ifndef STACK_MAC_INTERNAL_H
#define STACK_MAC_INTERNAL_H

#include "stack/config.h"
#include "stack/mac/mac.h"

#include <glib.h>

/* Times at 2.4 GHz, in microseconds. */
enum {
    MAC_SYMBOL = 16,
    MAC_BACKOFF_PERIOD = 20 * MAC_SYMBOL,
    MAC_ACK_WAIT = 54 * MAC_SYMBOL,
    MAC_SIFS = 12 * MAC_SYMBOL,
    MAC_LIFS = 40 * MAC_SYMBOL,
    MAC_BASE_SUPERFRAME = 960 * MAC_SYMBOL
};

/* The transmitter serves the first of these that has a frame. */
typedef enum {
    MAC_QUEUE_PROCEDURE, /* a scan's or an association's own frames: sent while all the others wait */
    MAC_QUEUE_ANSWER,    /* beacons and polled frames, for which somebody is listening just now */
    MAC_QUEUE_ORDINARY,
    MAC_QUEUES
} mac_queue;

/* A frame to send, from its request to its confirm. It holds its tag. */
typedef struct {
    GList queue_link, held_link;
    mac_confirm confirm;
    void *context;
    stack_tag tag;
    mac_address destination;
    stack_time deadline; /* of an indirect frame */
    bool indirect;
    bool polled;    /* an indirect frame that is with the transmitter */
    bool counted;   /* against config->queue_size */
    bool abandoned; /* purged while the radio was working on it */
    bool ack_request;
    uint8_t sequence, length;
    uint8_t psdu[MAC_MAX_PSDU];
} mac_transaction;

typedef enum {
    TRANSMITTER_IDLE,
    TRANSMITTER_BACKING_OFF,
    TRANSMITTER_DEFERRED, /* the backoff is over, but the radio is sending an acknowledgement */
    TRANSMITTER_ASSESSING,
    TRANSMITTER_SENDING,
    TRANSMITTER_AWAITING_ACK
} mac_transmitter_state;

typedef struct {
    mac_transmitter_state state;
    mac_transaction *current;
    uint8_t busy_count, retries;
    bool ack_said_pending;
    unsigned counted_frames;
    stack_time space_ends; /* the inter-frame space after our last exchange */
    stack_timer timer;
    GQueue queues[MAC_QUEUES];
} mac_transmitter;

typedef enum {
    PROCEDURE_NONE,
    PROCEDURE_AWAITING_RADIO,
    PROCEDURE_SCANNING,
    PROCEDURE_REQUESTING_ASSOCIATION,
    PROCEDURE_AWAITING_DECISION,
    PROCEDURE_POLLING,
    PROCEDURE_AWAITING_FRAME
} mac_procedure_state;

typedef struct {
    enum {
        PROCEDURE_BEGIN,
        PROCEDURE_SENT,
        PROCEDURE_TIMEOUT,
        PROCEDURE_MEASURED,
        PROCEDURE_RECEIVED /* a unicast data frame or command, while one is being fetched */
    } type;
    mac_status status;      /* SENT */
    int8_t dbm;             /* MEASURED */
    const mac_frame *frame; /* RECEIVED */
} mac_procedure_event;

typedef struct mac mac_layer;

/* A scan, an association or a poll. */
typedef struct mac_procedure {
    void (*step)(mac_layer *mac, struct mac_procedure *procedure, const mac_procedure_event *event);
    bool leaves_pan; /* so it waits for the frame in progress, and holds back the rest */
    mac_confirm confirm;
    void *context;
    union {
        struct {
            uint32_t channels_left;
            stack_time dwell;
            int8_t *peak_dbm; /* NULL in an active scan */
        } scan;
        mac_associate_request association;
        bool poll_brought_frame;
    };
} mac_procedure;

/* The last acknowledged frame from one sender. */
typedef struct {
    mac_address source;
    stack_time heard;
    uint16_t fcs;
    uint8_t sequence;
} mac_last_frame;

struct mac {
    /* What a received broadcast needs comes first, to share a cache line. */
    zigbee_stack *stack;
    stack_time processing_delay;
    mac_procedure_state procedure_state;
    uint16_t pan_id, short_address, coordinator;
    uint8_t channel, scan_channel, sequence, beacon_sequence;
    bool rx_on_when_idle, started, pan_coordinator, association_permit;
    const mac_config *config;

    struct {
        uint8_t channel;
        bool listening, acknowledging, measuring;
    } radio;
    unsigned last_frame_count;
    mac_last_frame *last_frames;
    mac_transmitter transmitter;

    GQueue unprocessed;
    GQueue procedures; /* the first is in progress */
    GQueue held;       /* indirect frames, oldest first */
    stack_timer expiry_timer, procedure_timer, processing_timer;

    stack_timer beacon_timer;
    bool beacon_due;
    uint8_t beacon_payload_length;
    uint8_t beacon_payload[MAC_MAX_BEACON_PAYLOAD];
};

/* mac.c */
/* Tunes the radio and switches its receiver to suit the MAC's state. */
void mac_update_radio(mac_layer *mac);
void mac_update_filter(mac_layer *mac);

/* transaction.c */
/* Gives the frame its sequence number. NULL if it is too long. */
mac_transaction *mac_transaction_new(mac_layer *mac, mac_frame frame, stack_tag tag, mac_confirm confirm,
                                     void *context);
mac_transaction *mac_transaction_for_command(mac_layer *mac, mac_address destination, mac_address source,
                                             const mac_command *command, mac_confirm confirm, void *context);
void mac_transaction_confirm(mac_layer *mac, mac_transaction *transaction, mac_status status); /* and frees */
void mac_transaction_free(mac_layer *mac, mac_transaction *transaction);
/* Marks the frame and takes it off the held list, if its context is this one. A NULL context stands for a
 * reset: every frame, each noted as dropped. The two purges below take the same. */
bool mac_transaction_abandon(mac_layer *mac, mac_transaction *transaction, const void *context);

/* transmitter.c */
stack_time mac_space_left(const mac_layer *mac);
void mac_transmit(mac_layer *mac, mac_transaction *transaction, mac_queue queue);
/* Starts on the next frame, if one may go. Called after anything that could have held it back. */
void mac_transmitter_resume(mac_layer *mac);
void mac_acknowledge(mac_layer *mac, uint8_t sequence, bool frame_pending);
/* An acknowledgement cuts short an assessment, which the frame it answers had made busy anyway. */
void mac_transmitter_lost_assessment(mac_layer *mac);
void mac_transmitter_heard_ack(mac_layer *mac, const mac_frame *ack);
void mac_transmitter_purge(mac_layer *mac, const void *context);

/* indirect.c */
/* Comes after mac_transmitter_purge, which deals with polled frames. */
void mac_indirect_purge(mac_layer *mac, const void *context);
mac_status mac_indirect_hold(mac_layer *mac, mac_transaction *transaction);
/* The oldest frame held for the device, other than `except`. */
mac_transaction *mac_indirect_find(const mac_layer *mac, const mac_address *device,
                                   const mac_transaction *except);
void mac_indirect_release(mac_layer *mac, mac_transaction *transaction);
void mac_indirect_attempted(mac_layer *mac, mac_transaction *transaction, mac_status status);

/* procedure.c */
void mac_procedure_request(mac_layer *mac, const mac_procedure *procedure);
void mac_procedure_notify(mac_layer *mac, const mac_procedure_event *event);
void mac_procedure_enter(mac_layer *mac, mac_procedure_state state);
void mac_procedure_wait(mac_layer *mac, stack_time delay);
/* A PROCEDURE_SENT event follows. */
void mac_procedure_send(mac_layer *mac, mac_address destination, mac_address source,
                        const mac_command *command);
/* Frees the procedure in progress, calls its `confirm` if it has one, and begins the next. */
void mac_procedure_finish(mac_layer *mac, mac_status status);
bool mac_procedure_holds_queues(const mac_layer *mac);

/* beacon.c */
void mac_beacon_requested(mac_layer *mac);

/* receiver.c */
void mac_receiver_clear(mac_layer *mac, bool note_drops);

static inline bool mac_radio_is_borrowed(const mac_layer *mac)
{
    return mac->radio.acknowledging || mac->radio.measuring;
}

static inline bool mac_is_fetching_frame(const mac_layer *mac)
{
    return mac->procedure_state == PROCEDURE_POLLING || mac->procedure_state == PROCEDURE_AWAITING_FRAME;
}

#endif
