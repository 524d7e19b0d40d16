/* The kinds of sim_record that a world's observers get. From SIM_SOURCE_STACK the kind is a
 * stack_observation, and from SIM_SOURCE_STACK_DROP a stack_drop_cause. */
#ifndef SCENARIOS_WORLD_RECORDS_H
#define SCENARIOS_WORLD_RECORDS_H

/* From SIM_SOURCE_RADIO. The value is the frame's number in a capture of the whole medium. */
enum {
    RECORD_FRAME_STARTED,
    RECORD_FRAME_RECEIVED, /* the peer sent it */
    RECORD_FRAME_MISSED    /* plus the radio_miss_reason; the peer is the culprit, if there is one */
};

/* From SIM_SOURCE_FLOW. */
enum {
    RECORD_OFFERED,   /* the value is the message's number in its flow, from 1; the peer a sole receiver */
    RECORD_DELIVERED, /* the value is the latency */
    RECORD_LOST       /* at the intended receiver; the value is the cause's place in the flow's `lost` */
};

#endif
