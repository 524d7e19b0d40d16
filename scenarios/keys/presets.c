#include "scenarios/keys/keys.h"

/* Only defaults that the vendors' headers and manuals state. Whatever is not listed keeps ours. */

static const char *const emberznet[] = {"nwk.neighbor_table_size=16",
                                        "nwk.max_children=6",
                                        "nwk.routing_table_size=16",
                                        "nwk.route_discovery_table_size=4",
                                        "nwk.source_route_table_size=7",
                                        "nwk.max_source_route=11",
                                        "nwk.broadcast_table_size=15",
                                        "nwk.passive_ack_threshold=6",
                                        "aps.duplicate_table_size=5",
                                        "aps.ack_wait_duration=1.6s",
                                        "aps.max_frame_retries=2",
                                        "aps.max_window_size=1",
                                        "aps.interframe_delay=0ms",
                                        "aps.max_transmissions=10",
                                        NULL};

static const char *const z_stack[] = {"nwk.neighbor_table_size=16",
                                      "nwk.max_children=20",
                                      "nwk.routing_table_size=40",
                                      "nwk.route_expiry=30s",
                                      "nwk.route_discovery_table_size=8",
                                      "nwk.route_discovery_time=5s",
                                      "nwk.source_route_table_size=12",
                                      "nwk.max_source_route=12",
                                      "nwk.broadcast_table_size=9",
                                      "nwk.broadcast_delivery_time=3s",
                                      "nwk.passive_ack_threshold=8",
                                      "nwk.unicast_retries=2",
                                      "nwk.concentrator_min_interval=1s",
                                      "aps.duplicate_table_size=5",
                                      "aps.duplicate_lifetime=10s",
                                      "aps.max_window_size=1",
                                      "aps.interframe_delay=50ms",
                                      "aps.sleepy_ack_wait_duration=6s",
                                      NULL};

static const char *const zboss[] = {"nwk.neighbor_table_size=200",
                                    "nwk.routing_table_size=200",
                                    "nwk.max_children=32",
                                    "nwk.route_expiry=300s",
                                    "nwk.route_discovery_table_size=5",
                                    "nwk.route_discovery_time=10s",
                                    "nwk.broadcast_table_size=16",
                                    "nwk.broadcast_delivery_time=9s",
                                    "nwk.unicast_retries=3",
                                    "aps.duplicate_table_size=16",
                                    "aps.duplicate_lifetime=21s",
                                    "aps.ack_wait_duration=3s",
                                    "aps.sleepy_ack_wait_duration=10s",
                                    NULL};

static const char *const pro_minimum[] = {"nwk.broadcast_table_size=9", "nwk.routing_table_size=10",
                                          "nwk.route_discovery_table_size=4", NULL};

const stack_preset stack_presets[] = {
    {"emberznet", "Silicon Labs EmberZNet.", emberznet},
    {"z_stack", "Texas Instruments Z-Stack 3.0.", z_stack},
    {"zboss", "ZBOSS, built for its largest network size, which its neighbour and routing tables follow.",
     zboss},
    {"pro_minimum", "The smallest tables that the Zigbee PRO stack profile allows.", pro_minimum},
    {0}};
