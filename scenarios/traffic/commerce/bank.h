/* The bank that moves a payment flow's funds outside the network, and audits its own books. */
#ifndef SCENARIOS_TRAFFIC_COMMERCE_BANK_H
#define SCENARIOS_TRAFFIC_COMMERCE_BANK_H

#include "scenarios/world/world.h"
#include "ta_clusters/payment/payment.h"

#include <jansson.h>

typedef struct {
    size_t accounts;
    int64_t balance; /* of each; zero is no limit */
    sim_time answer_time;
} bank_terms;

typedef struct {
    json_int_t charges, amount, double_charges, unpaid_goods, paid_not_delivered, repeated_transfers;
} bank_audit;

typedef struct bank bank;

bank *bank_new(world *running, bank_terms terms);
void bank_free(bank *funds);

/* Takes the request, moves the funds unless it has before, and tells `asker` the outcome later. */
void bank_transfer(bank *funds, size_t account, zcl_cluster *asker, const payment_transfer_request *request);
bool bank_owes_answer(const bank *funds, size_t account);
/* The account's buyer has got its good. */
void bank_note_purchase(bank *funds, size_t account);
/* The buyer has forgotten its purchase, so it stays undelivered and a later charge is for another. */
void bank_write_off(bank *funds, size_t account);
/* Forgets the answers that a node is losing the power to hear. */
void bank_node_stopped(bank *funds, const world_node *node);

const bank_audit *bank_audit_of(const bank *funds);

#endif
