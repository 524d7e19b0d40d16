#include "scenarios/loader/vocabulary.h"

#define REGISTERED(name) extern const flow_type name;
#include "registry/flows.def"
#undef REGISTERED
#define REGISTERED(name) extern const event_type name;
#include "registry/events.def"
#undef REGISTERED

#define REGISTERED(name) &(name),
static const flow_type *const built_in_flows[] = {
#include "registry/flows.def"
    NULL};
static const event_type *const built_in_events[] = {
#include "registry/events.def"
    NULL};

const flow_type *flow_type_at(const tasim_extension *extension, size_t index)
{
    const flow_type *const *lists[] = {built_in_flows, extension ? extension->flow_types : NULL};
    for (size_t list = 0; list < G_N_ELEMENTS(lists); list++)
        for (const flow_type *const *type = lists[list]; type && *type; type++)
            if (index-- == 0)
                return *type;
    return NULL;
}

const event_type *event_type_at(const tasim_extension *extension, size_t index)
{
    const event_type *const *lists[] = {built_in_events, extension ? extension->event_types : NULL};
    for (size_t list = 0; list < G_N_ELEMENTS(lists); list++)
        for (const event_type *const *type = lists[list]; type && *type; type++)
            if (index-- == 0)
                return *type;
    return NULL;
}
