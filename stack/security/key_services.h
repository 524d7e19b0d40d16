/* Key management over APS commands: the trust center, a parent's part in a join, and a device's own keys. */
#ifndef STACK_SECURITY_KEY_SERVICES_H
#define STACK_SECURITY_KEY_SERVICES_H

#include "stack/aps/management.h"
#include "stack/security/link_keys.h"

enum {
    KEY_RECORD_TRUST_CENTER = STORAGE_SECURITY,
    KEY_RECORD_COUNTER,
    KEY_RECORD_UPDATE_DUE,
    KEY_RECORD_FIRST_LINK_KEY = STORAGE_SECURITY + 0x10000
};

/* The base device specification's limits for each step of an exchange with the trust center. */
#define KEY_EXCHANGE_TIMEOUT STACK_SECONDS(5)
enum {
    KEY_EXCHANGE_ATTEMPTS = 3
};

typedef enum {
    KEY_UPDATE_IDLE,
    KEY_UPDATE_DELAYED,
    KEY_UPDATE_ASKING_REVISION,
    KEY_UPDATE_REQUESTING,
    KEY_UPDATE_VERIFYING
} key_update_state;

typedef struct key_services {
    zigbee_stack *stack;
    link_key_table link_keys;
    struct {
        key_update_state state;
        unsigned attempts;
        stack_timer timer;
    } update;
    GQueue requests; /* for application link keys */
    struct {
        GArray *recent_pairs; /* NULL until a pair asks for a key */
        uint8_t next_sequence;
        stack_timer switch_timer;
    } trust_center;
} key_services;

key_services *key_services_new(zigbee_stack *stack);
void key_services_free(key_services *services);
/* The node is off its network: stops every exchange and forgets every link key. */
void key_services_reset(zigbee_stack *stack);
/* To the trust center, encrypted unless the command is Verify Key. */
void key_services_send(zigbee_stack *stack, const aps_command *command);

/* trust_center.c */

/* `parent` is the router that reported the device, or the trust center's own address. */
void trust_center_device_updated(zigbee_stack *stack, uint16_t parent, uint64_t parent_ieee,
                                 const aps_command *update);
void trust_center_key_requested(zigbee_stack *stack, const aps_command_indication *request);
void trust_center_verify_key(zigbee_stack *stack, const aps_command_indication *request);
void trust_center_random_key(zigbee_stack *stack, uint8_t key[SECURITY_KEY_LENGTH]);
/* Broadcasts a new network key and, after `delay`, the order to use it. False unless this node is a working
 * trust center with no switch under way. */
bool trust_center_switch_key(zigbee_stack *stack, const uint8_t key[SECURITY_KEY_LENGTH], stack_time delay);

/* key_update.c: a joiner replaces its preconfigured link key */

void key_update_start(zigbee_stack *stack, stack_time delay);
/* Whether its delay is still running. */
bool key_update_is_waiting(const zigbee_stack *stack);
/* Whether one was started and has not succeeded, even before a power cycle. */
bool key_update_is_due(zigbee_stack *stack);
void key_update_cancel(zigbee_stack *stack);
void key_update_key_received(zigbee_stack *stack, const aps_command *transport);
void key_update_confirmed(zigbee_stack *stack, const aps_command *confirmation);

/* key_requests.c: application link keys */

void key_requests_key_received(zigbee_stack *stack, const aps_command *transport);
void key_requests_cancel(zigbee_stack *stack, const void *context);

/* Indications, which commissioning implements */

/* An authentic network key has reached a node that has none. */
void key_services_indicate_network_key(zigbee_stack *stack, const aps_command *transport);

typedef enum {
    KEY_UPDATE_DONE,
    KEY_UPDATE_UNSUPPORTED, /* the trust center is older than revision 21 */
    KEY_UPDATE_FAILED
} key_update_outcome;

void key_services_indicate_update(zigbee_stack *stack, key_update_outcome outcome);
/* The trust center has ordered this node off the network. */
void key_services_indicate_removed(zigbee_stack *stack);

#endif
