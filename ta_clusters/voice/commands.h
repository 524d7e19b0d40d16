/* The Voice over ZigBee cluster as it is on the air (TA A.7.3). */
#ifndef TA_CLUSTERS_VOICE_COMMANDS_H
#define TA_CLUSTERS_VOICE_COMMANDS_H

#include "stack/zcl/zcl.h"

extern const zcl_cluster_definition voice_cluster;

enum {
    VOICE_CLUSTER = 0x0904
};

enum {
    VOICE_CODEC_TYPE,
    VOICE_SAMPLING_FREQUENCY,
    VOICE_CODEC_RATE,
    VOICE_ESTABLISHMENT_TIMEOUT,
    VOICE_CODEC_TYPE_SUB1,
    VOICE_CODEC_TYPE_SUB2,
    VOICE_CODEC_TYPE_SUB3,
    VOICE_COMPRESSION_TYPE,
    VOICE_COMPRESSION_RATE,
    VOICE_OPTION_FLAGS,
    VOICE_THRESHOLD
};

enum {
    VOICE_ESTABLISHMENT_REQUEST,
    VOICE_TRANSMISSION,
    VOICE_TRANSMISSION_COMPLETION,
    VOICE_CONTROL_RESPONSE
};

enum {
    VOICE_ESTABLISHMENT_RESPONSE,
    VOICE_TRANSMISSION_RESPONSE,
    VOICE_CONTROL
};

typedef enum {
    VOICE_NO_CODEC,
    VOICE_G711,
    VOICE_G726,
    VOICE_CELP,
    VOICE_AMR
} voice_codec_type;

typedef enum {
    VOICE_SF_8K = 1,
    VOICE_SF_7K,
    VOICE_SF_3_5K
} voice_sampling;

typedef enum {
    VOICE_CR_64K = 1,
    VOICE_CR_40K,
    VOICE_CR_32K,
    VOICE_CR_24K,
    VOICE_CR_16K,
    VOICE_CR_8K,
    VOICE_CR_6_3K,
    VOICE_CR_5_3K,
    VOICE_CR_AMR_NB,
    VOICE_CR_AMR_WB
} voice_rate;

typedef enum {
    VOICE_NO_COMPANDING,
    VOICE_A_LAW,
    VOICE_MU_LAW
} voice_companding;

typedef enum {
    VOICE_HUMAN_TO_HUMAN,
    VOICE_HUMAN_TO_DEVICE
} voice_service;

typedef enum {
    VOICE_PLAY = 1,
    VOICE_STOP,
    VOICE_DISCONNECT
} voice_control_type;

enum {
    VOICE_OPTION_OCCUPANCY = 0x01,
    VOICE_OPTION_PLC = 0x02,
    VOICE_OPTION_VAD = 0x04
};

enum {
    VOICE_SUBSTITUTES = 3,
    VOICE_HAS_SUBSTITUTE = 0x01, /* the first; the others follow */
    VOICE_HAS_COMPRESSION = 0x08
};

enum {
    VOICE_NAK,
    VOICE_ACK
};

enum {
    VOICE_DECODE_FAILURE,
    VOICE_WRONG_ORDER
};

typedef struct {
    uint8_t flags, type, sampling, rate, service;
    uint8_t substitutes[VOICE_SUBSTITUTES];
    uint8_t companding, compression_rate;
} voice_establishment;

typedef struct {
    uint8_t verdict, type;
} voice_answer; /* a Control Response has only the verdict */

typedef struct {
    zcl_octets data;
} voice_transmission;

typedef struct {
    uint8_t sequence, error;
} voice_complaint;

typedef struct {
    uint8_t type;
} voice_order;

#endif
