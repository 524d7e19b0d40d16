/* What the files of the RSSI Location cluster share. */
#ifndef TA_CLUSTERS_RSSI_LOCATION_SIDES_H
#define TA_CLUSTERS_RSSI_LOCATION_SIDES_H

#include "ta_clusters/discovery.h"
#include "ta_clusters/rssi_location/rssi_location.h"

#include <glib.h>

enum {
    LOCATION_NO_PERIOD = 0xffff, /* CalculationPeriod until it is set */
    LOCATION_MOST_READINGS = 255,
    LOCATION_MOST_WAITING = 8
};

/* Server */

typedef enum {
    ROUND_IDLE,
    ROUND_PINGING,
    ROUND_COLLECTING
} location_round_state;

/* A Get Location Data that awaits a calculation, or is owed notifications. */
typedef struct {
    zcl_origin origin;
    location_query query;
    stack_tag tag;
} location_asker;

typedef struct {
    location_policy policy;
    struct {
        location_round_state state;
        stack_timer timer;
        stack_time began;
        unsigned pings_left;
        bool has_asked;
        uint8_t sequence; /* of the last RSSI Request */
        stack_tag tag;
        GArray *readings;
    } round;
    zcl_address gateway;
    unsigned unanswered;
    bool calculated;
    stack_time calculated_at;
    GQueue waiting, subscribers; /* of location_asker */
    stack_timer report_timer;
    GArray *anchors; /* of location_device, as announced */
} location_server;

void location_server_create(zcl_cluster *server);
void location_server_destroy(zcl_cluster *server);
void location_server_reset(zcl_cluster *server);
void location_server_changed(zcl_cluster *server, const zcl_attribute *attribute);
void location_server_compute(const zcl_cluster *server, const zcl_attribute *attribute, zcl_value *value);
zcl_status location_handle_set_absolute(zcl_cluster *server, const zcl_message *message);
zcl_status location_handle_set_configuration(zcl_cluster *server, const zcl_message *message);
zcl_status location_handle_get_configuration(zcl_cluster *server, const zcl_message *message);

location_data location_data_of(const zcl_cluster *server);
/* Takes a measured position, or LOCATION_NOWHERE, and answers whoever waits for one. */
void location_adopt(zcl_cluster *server, location_point at, uint8_t quality, size_t devices);

/* queries.c */
zcl_status location_handle_get_data(zcl_cluster *server, const zcl_message *message);
/* Each ends the wait of those who asked for a new calculation. */
void location_answer_waiting(zcl_cluster *server);
void location_refuse_waiting(zcl_cluster *server);
/* Those who wait and those who are owed notifications; none is told. */
void location_forget_askers(zcl_cluster *server);
void location_restart_report_timer(zcl_cluster *server);

/* known_anchors.c */
zcl_status location_handle_announce(zcl_cluster *server, const zcl_message *message);
/* Gives the readings that lack a place the one that their anchor announced to this endpoint. */
void location_fill_in(const zcl_endpoint *endpoint, location_reading *readings, size_t count);

/* measuring.c */
zcl_status location_handle_send_pings(zcl_cluster *server, const zcl_message *message);
zcl_status location_handle_rssi_response(zcl_cluster *server, const zcl_message *message);
/* Whether the node works out its position by itself. */
bool location_calculates(const zcl_cluster *server);
/* Replaces a round that is under way. */
void location_begin_round(zcl_cluster *server, stack_tag tag);
void location_end_round(zcl_cluster *server);
/* Sets the time of the next round, if the node calculates periodically and none is under way. */
void location_schedule_round(zcl_cluster *server);
void location_ping(zcl_cluster *server);

/* Client */

typedef struct {
    bool is_anchor, finds_gateway;
    location_point at;
    zcl_address gateway;
    service_discovery search;
    stack_timer announce_timer;
    GQueue links;   /* what an anchor has heard from each node */
    GArray *tracks; /* the gateway's targets */
} location_client;

void location_client_destroy(zcl_cluster *client);
zcl_status location_handle_ping(zcl_cluster *client, const zcl_message *message);
zcl_status location_handle_rssi_request(zcl_cluster *client, const zcl_message *message);
zcl_status location_handle_report(zcl_cluster *client, const zcl_message *message);
zcl_status location_handle_request_own(zcl_cluster *client, const zcl_message *message);
void location_anchor_destroy(zcl_cluster *client);

#endif
