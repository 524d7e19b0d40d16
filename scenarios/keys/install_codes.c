#include "scenarios/keys/install_codes.h"

#include "scenarios/world/world.h"
#include "stack/security/hash.h"

static network_octets code_told(const scenario_node *node)
{
    const network_config *network = &node->settings->stack.network;
    return network->registered_install_code.count > 0 ? network->registered_install_code
                                                      : network->install_code;
}

void install_codes_register(scenario *plan)
{
    network_credential *credentials = NULL;
    size_t count = 0;
    for (uint32_t i = 0; i < plan->node_count; i++) {
        network_octets code = code_told(&plan->nodes[i]);
        if (code.count == 0)
            continue;
        if (!credentials)
            credentials = scenario_alloc(plan, (plan->node_count - i) * sizeof *credentials);
        credentials[count].ieee_address = world_ieee_address(i);
        count += security_install_code_key(code.items, code.count, credentials[count].key);
    }
    for (uint32_t i = 0; count > 0 && i < plan->node_count; i++) {
        /* Settings are constant only once loading is over. */
        stack_config *config = (stack_config *)&plan->nodes[i].settings->stack;
        if (config->role == ROLE_COORDINATOR) {
            config->network.credentials = credentials;
            config->network.credential_count = count;
        }
    }
}
