/* The account of every application message, from its offer until nothing holds its tag any more. */
#ifndef SCENARIOS_WORLD_LEDGER_H
#define SCENARIOS_WORLD_LEDGER_H

#include "scenarios/world/histogram.h"
#include "scenarios/world/world.h"

typedef struct {
    const char *cause;
    uint64_t count;
} loss_count;

/* All but `messages` count a message once per receiver. */
typedef struct {
    uint64_t messages, offered, delivered, lost, duplicates, delivered_bytes;
    GArray *losses; /* of loss_count, in order of first occurrence */
    histogram latency;
    uint64_t hop_samples, hop_sum, max_hops;
    uint64_t frames; /* that carried its messages */
    sim_time airtime;
} flow_account;

/* How much a cause explains. A later one replaces an earlier one of the same or a lower rank. */
typedef enum {
    CAUSE_SYMPTOM,
    CAUSE_IN_STACK,
    CAUSE_IN_APPLICATION
} cause_rank;

typedef struct ledger ledger;

ledger *ledger_new(world *owner, size_t flow_count);
void ledger_free(ledger *books);
const flow_account *ledger_account(const ledger *books, size_t flow_index);
/* The flow of any tag but STACK_NO_TAG, even of a closed message. */
size_t ledger_flow_of(stack_tag tag);

stack_tag ledger_open(ledger *books, size_t flow_index, uint32_t sender, node_set receivers, size_t size,
                      uint64_t memo);

/* The rest ignore a tag that is not open. */
bool ledger_memo(const ledger *books, stack_tag tag, uint64_t *memo);
void ledger_hold(ledger *books, stack_tag tag);
void ledger_release(ledger *books, stack_tag tag);
bool ledger_deliver(ledger *books, stack_tag tag, uint32_t receiver);
bool ledger_note_return(ledger *books, stack_tag tag);
void ledger_count_frame(ledger *books, stack_tag tag, sim_time airtime);
void ledger_note_hops(ledger *books, stack_tag tag, uint32_t hops);
void ledger_note_cause(ledger *books, stack_tag tag, uint32_t node, const char *cause, cause_rank rank);
/* An endpoint has the message. If its node has taken over the address of either end, that is a cause. */
void ledger_note_arrival(ledger *books, stack_tag tag, uint32_t node);
/* A frame that a node missed, which a retry may yet make good. A missed broadcast explains another node's
 * loss only if the one that missed it could have passed it on. */
void ledger_note_miss(ledger *books, stack_tag tag, uint32_t node, const char *cause, bool of_broadcast);
/* The retries ran out: the last miss, if there was one, becomes a true cause. */
void ledger_confirm_miss(ledger *books, stack_tag tag, uint32_t node);
/* The message starts afresh, so what it has met so far will not explain its loss. */
void ledger_forget_causes(ledger *books, stack_tag tag);
/* The message is doomed, so what the stack sees from now on is a consequence. The cause so far stands, or
 * `otherwise` if there is none. */
void ledger_settle_cause(ledger *books, stack_tag tag, uint32_t node, const char *otherwise);

#endif
