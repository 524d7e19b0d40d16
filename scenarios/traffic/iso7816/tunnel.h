/* What the reader and the cards of an `iso7816` flow share. */
#ifndef SCENARIOS_TRAFFIC_ISO7816_TUNNEL_H
#define SCENARIOS_TRAFFIC_ISO7816_TUNNEL_H

#include "scenarios/traffic/iso7816/settings.h"
#include "scenarios/world/histogram.h"
#include "ta_clusters/iso7816/iso7816.h"

#define LOSS_TIMED_OUT "session_timed_out"
#define LOSS_READER_BUSY "reader_busy"

typedef struct tunnel_state tunnel_state;

typedef enum {
    CARD_OUT,
    CARD_INSERTING,
    CARD_IN,
    CARD_EXTRACTING
} card_phase;

typedef struct {
    tunnel_state *owner;
    series_pair *pair;
    card_phase phase;
    zcl_address reader;
    uint32_t attempts, commands;
    random_stream delays;
    uint64_t timer;
} card;

struct tunnel_state {
    const tunnel_settings *settings;
    world *world;
    series sessions;
    card *cards;
    struct {
        zcl_cluster *server;
        stack_tag session;
        uint32_t responses;
        sim_time asked_at;
        uint64_t timer, presence_timer;
        uint16_t card;
        service_discovery presence;
    } reader;
    histogram round_trips;
    uint64_t busy_refusals, ejections;
};

void tunnel_stop_timer(const tunnel_state *state, uint64_t *timer);
void tunnel_start_timer(const tunnel_state *state, uint64_t *timer, sim_time delay,
                        void (*fire)(void *context), void *context);
zcl_octets tunnel_make_apdu(const tunnel_state *state, stack_tag session, uint32_t number, bool response,
                            uint8_t apdu[ISO7816_MAX_APDU]);
bool tunnel_is_intact(const tunnel_state *state, const zcl_message *message, uint32_t number, bool response);
/* Whether it is another APDU of the session: a very late retry has brought an earlier one again, or has
 * brought the insertion again and so made the reader start afresh. */
bool tunnel_is_out_of_turn(const tunnel_state *state, const zcl_message *message, uint32_t awaited,
                           bool response);
zcl_request tunnel_request(const tunnel_state *state, stack_tag session);

void tunnel_reader_started(tunnel_state *state, const world_node *node);
void tunnel_close_session(tunnel_state *state);

void tunnel_card_started(card *token);
void tunnel_card_stopped(card *token);
/* `context` is the tunnel_state. */
void tunnel_begin_session(void *context, series_pair *pair, zcl_address peer);
bool tunnel_card_is_in_reader(const card *token);

#endif
