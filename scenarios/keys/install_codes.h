/* What an installer does with the labels on the devices. */
#ifndef SCENARIOS_KEYS_INSTALL_CODES_H
#define SCENARIOS_KEYS_INSTALL_CODES_H

#include "scenarios/loader/scenario.h"

/* Once the nodes and their roles are known: tells every coordinator the nodes' install codes. */
void install_codes_register(scenario *plan);

#endif
