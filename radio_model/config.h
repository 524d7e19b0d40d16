/* What a scenario says about radios and their surroundings. Lengths are in metres. */
#ifndef RADIO_MODEL_CONFIG_H
#define RADIO_MODEL_CONFIG_H

#include "sim/scheduler.h"

typedef enum {
    PATH_LOSS_LOG_DISTANCE,
    PATH_LOSS_FREE_SPACE
} path_loss_model;

typedef struct {
    path_loss_model model;
    double exponent;
    double reference_loss_db; /* at 1 m */
} path_loss_config;

typedef enum {
    FADING_NONE,
    FADING_RAYLEIGH,
    FADING_RICIAN
} fading_model;

typedef struct {
    fading_model model;
    double k_factor_db;
    sim_time coherence_time; /* zero: a fresh fade for every frame */
} fading_config;

/* The medium-wide part of the `radio` section, which a node cannot override. */
typedef struct {
    path_loss_config path_loss;
    double shadowing_db;
    double rssi_noise_db;
    fading_config fading;
    double range_cutoff_db;
} propagation_config;

typedef struct {
    uint8_t channel;
    double tx_power_dbm;
    double sensitivity_dbm;
    double cca_threshold_dbm;
    propagation_config propagation;
} radio_config;

typedef enum {
    MOBILITY_STILL,
    MOBILITY_WAYPOINTS,
    MOBILITY_RANDOM_WAYPOINT
} mobility_model;

typedef struct {
    double x, y, z;
} radio_point;

/* A walk begins at the node's position. A zeroed one stands still. */
typedef struct {
    mobility_model model;
    sim_time start;
    double speed;     /* metres per second */
    double max_speed; /* above `speed`: each leg draws its speed between the two */
    sim_time pause;   /* at each waypoint */
    struct {
        const radio_point *items;
        size_t count;
    } waypoints;
    bool repeat;
    struct {
        const radio_point *items;
        size_t count;
    } area; /* two opposite corners */
} mobility_config;

typedef enum {
    CHIP_EFR32MG24,
    CHIP_EFR32MG21,
    CHIP_NRF52840,
    CHIP_CC2652R,
    CHIP_CC2530
} energy_chip;

/* A current of zero stands for the chip's own. */
typedef struct {
    energy_chip chip;
    double rx_current_ma, tx_current_ma, sleep_current_ma;
    double voltage;
    double battery_mah; /* zero: mains powered */
} energy_config;

/* Vertical and of unlimited height. */
typedef struct {
    radio_point from, to;
    double loss_db;
} wall_config;

/* Replaces the path loss, walls and shadowing between two radios. */
typedef struct {
    uint32_t from, to;
    double loss_db;
    bool one_way;
} link_config;

typedef struct {
    radio_point position;
    uint8_t channel; /* Wi-Fi's numbering, 1 to 13 */
    double tx_power_dbm;
    double duty_cycle;
    sim_time burst;
    sim_time start, stop; /* a stop of zero: never */
} wifi_config;

typedef struct {
    struct {
        const wall_config *items;
        size_t count;
    } walls;
    struct {
        const link_config *items;
        size_t count;
    } links;
    struct {
        const wifi_config *items;
        size_t count;
    } wifi;
} environment_config;

#endif
