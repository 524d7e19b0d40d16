/* The address map, the choice of short addresses, and conflicts between them (Zigbee 3.6.1.7 and 3.6.1.9). */
#ifndef STACK_NWK_ADDRESSES_H
#define STACK_NWK_ADDRESSES_H

#include "stack/nwk/state.h"

void nwk_addresses_create(nwk_layer *nwk);
/* Whether this node knows of a device at the address, other than the one given. */
bool nwk_address_is_taken(const nwk_layer *nwk, uint16_t address, uint64_t except_ieee);
uint16_t nwk_random_address(nwk_layer *nwk);
/* Two devices have the address: this node moves if it is one, and so does its end device. */
void nwk_conflict_reported(nwk_layer *nwk, uint16_t address);
void nwk_change_address(nwk_layer *nwk, uint16_t address);

#endif
