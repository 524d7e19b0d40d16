/* The names under which results count lost messages. */
#ifndef SCENARIOS_WORLD_LOSS_CAUSES_H
#define SCENARIOS_WORLD_LOSS_CAUSES_H

#include "radio_model/medium.h"

#include <glib.h>

typedef struct {
    const char *name, *help;
} loss_cause;

#define LOSS_POWERED_OFF "powered_off"
#define LOSS_NOT_JOINED "not_joined"
#define LOSS_STALE_ADDRESS "stale_address"
#define LOSS_DAMAGED "damaged"
#define LOSS_NOT_REACHED "not_reached"

const char *loss_cause_of_miss(radio_miss_reason reason);
/* Of loss_cause: the radio's, the stack's and the world's, but not those that flow types add. */
GArray *loss_causes_list(void);
/* NULL for a cause that is not in that list. */
const char *loss_cause_help(const char *name);

#endif
