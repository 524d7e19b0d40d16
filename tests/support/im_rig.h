/* Two nodes with the interaction model, a cluster that has every quality, and a transcript of what they say.
 *
 * Paths are written ENDPOINT.CLUSTER.ELEMENT, with * for a wildcard, B for the bench cluster and L for
 * interaction_model. "n:" before one names another node. After it may come /LEVEL, #INDEX or #+, ! (urgent),
 * @VERSION and =JSON, in which ' stands for ". A list of paths is separated by spaces. */
#ifndef TESTS_SUPPORT_IM_RIG_H
#define TESTS_SUPPORT_IM_RIG_H

#include "stack/im/im.h"
#include "tests/support/simulation.h"

/* The phone is the coordinator and initiates. The lamp serves the bench cluster on endpoints 1 and 2. */
typedef enum {
    PHONE,
    LAMP
} im_rig_node;

/* The bench cluster's attributes */
enum {
    BENCH_LEVEL,   /* 0 to 100, at first 5 */
    BENCH_FIXED,   /* read-only, 7 */
    BENCH_SECRET,  /* write-only */
    BENCH_PRIVATE, /* read by managers, written by administrators, and timed */
    BENCH_GUARDED, /* timed */
    BENCH_TREE,    /* {0: 1, 1: [2, 3]} */
    BENCH_NOISE,   /* its changes are omitted */
    BENCH_TEXT,
    BENCH_NUMBERS /* a list, at first [10, 20] */
};

/* Its commands to the server. Those to the client are 0 Answer(level) and 1 Question, which Set answers. */
enum {
    BENCH_SET,   /* {0: level} */
    BENCH_ASK,   /* answered by Answer */
    BENCH_SLOW,  /* never answers by itself */
    BENCH_TIMED, /* timed */
    BENCH_SCOPED,
    BENCH_ADMINISTER, /* for administrators, and timed */
    BENCH_REFUSE,     /* {0: the status that it returns} */
    BENCH_QUIZ        /* answered by Question */
};

/* Its events */
enum {
    BENCH_CHIRP, /* debug */
    BENCH_ALARM, /* critical */
    BENCH_AUDIT, /* for administrators */
    BENCH_OWNED  /* fabric-sensitive */
};

typedef struct {
    im_rig_node to;
    sim_time time;
    zcl_header header;
    bool unicast;
    im_message message;
} im_rig_record;

typedef struct {
    simulation *run;
    zcl_arena arena;
    GArray *records; /* of im_rig_record: all that arrived */
    guint told;      /* how many of them transcripts have covered */
    GString *text, *application;
    bool deaf[2];        /* the node's interaction model hears nothing, so that a test can play its part */
    im_options options;  /* for the phone's requests */
    im_message defaults; /* their flags, intervals and filters */
    im_grant grant;      /* see im_rig_grant */
    zcl_origin slow;     /* of the last Slow */
    unsigned answers;    /* Answers that the phone's client cluster ran */
} im_rig;

/* The running test's. */
extern im_rig rig;

/* A case whose tests each call im_rig_start. */
TCase *im_rig_case(Suite *suite, const char *name);
/* `more` is YAML for the top of the scenario. */
void im_rig_start(const char *more);
void im_rig_power_cycle(im_rig_node node);
world_node *im_rig_at(im_rig_node node);
zcl_cluster *im_rig_bench(uint8_t endpoint);
/* From now on the lamp grants only this. */
void im_rig_grant(im_privilege privilege, uint8_t fabric);
/* Puts endpoints of the lamp in a group, and addresses the phone's requests to it. */
void im_rig_use_group(bool first_endpoint, bool second_endpoint);

im_blocks im_rig_blocks(const char *paths);
/* rig.defaults, with these paths. Those after a "|" are of events. */
im_message im_rig_message(im_action action, const char *paths);

/* Lets time pass, and gives what arrived since the last transcript: > at the lamp and < at the phone, the
 * action, its status or the blocks of an answer, + if more chunks follow, and . if it suppresses a response.
 */
const char *im_rig_wait(sim_time duration);
/* The phone starts an interaction; half a second's transcript. */
const char *im_rig_ask(im_action action, const char *paths);
/* Sends any message in any transaction, as its initiator or its target; half a second's transcript. */
const char *im_rig_say(im_rig_node from, bool as_initiator, uint8_t transaction, im_message message);
const char *im_rig_say_bytes(im_rig_node from, bool as_initiator, uint8_t transaction, im_action action,
                             zcl_octets bytes);
/* From the end, counting from 1. */
const im_rig_record *im_rig_last(guint place);
/* What the phone's application has been told since the last call, in the same notation; its end is (STATUS).
 */
const char *im_rig_told(void);

#define assert_wire(transcript, expected) ck_assert_str_eq(transcript, expected)
#define assert_read(paths, blocks) \
    assert_wire(im_rig_ask(IM_READ_REQUEST, paths), ">Read <Report[" blocks "].")
#define assert_write(paths, blocks) \
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, paths), ">Write <Written[" blocks "]")
#define assert_invoke(paths, blocks) \
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, paths), ">Invoke <Invoked[" blocks "].")
#define assert_level(endpoint, level) \
    ck_assert_int_eq(zcl_get_number(im_rig_bench(endpoint), BENCH_LEVEL), level)

#endif
