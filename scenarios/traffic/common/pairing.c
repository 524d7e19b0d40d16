#include "scenarios/traffic/common/pairing.h"

#include "sim/random.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double x;
    uint32_t node;
} candidate;

static int compare_candidates(const void *one, const void *other)
{
    const candidate *first = one;
    const candidate *second = other;
    if (first->x != second->x)
        return first->x < second->x ? -1 : 1;
    return (first->node > second->node) - (first->node < second->node);
}

static size_t first_from(const candidate *sorted, size_t count, double x)
{
    size_t low = 0;
    while (low < count) {
        size_t middle = (low + count) / 2;
        if (sorted[middle].x < x)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

static double distance(const double *one, const double *other)
{
    double sum = 0;
    for (int axis = 0; axis < 3; axis++)
        sum += (one[axis] - other[axis]) * (one[axis] - other[axis]);
    return sqrt(sum);
}

/* Walks outward from the sender in x, so that a large network is not searched whole for every node. */
static uint32_t choose(const scenario *plan, const candidate *sorted, size_t count, uint32_t sender,
                       pairing how, random_stream *draws)
{
    const double *here = plan->nodes[sender].position;
    double reach = how.within > 0 ? how.within : INFINITY;
    uint32_t chosen = NO_NODE;
    uint32_t eligible = 0;
    ptrdiff_t start = (ptrdiff_t)first_from(sorted, count, here[0]);
    for (ptrdiff_t step = 1; step >= -1; step -= 2) {
        for (ptrdiff_t i = step > 0 ? start : start - 1;
             i >= 0 && i < (ptrdiff_t)count && fabs(sorted[i].x - here[0]) <= reach; i += step) {
            double away = distance(here, plan->nodes[sorted[i].node].position);
            if (sorted[i].node == sender || away > reach)
                continue;
            if (how.rule == PAIR_RANDOM) {
                if (random_below(draws, ++eligible) == 0)
                    chosen = sorted[i].node;
            } else if (away < reach || sorted[i].node < chosen) {
                chosen = sorted[i].node;
                reach = away;
            }
        }
    }
    return chosen;
}

const uint32_t *pair_nodes(scenario *plan, const char *flow_name, node_set senders, node_set receivers,
                           pairing how)
{
    g_autofree candidate *sorted = g_new(candidate, receivers.count + 1);
    for (size_t i = 0; i < receivers.count; i++)
        sorted[i] = (candidate){plan->nodes[receivers.indices[i]].position[0], receivers.indices[i]};
    qsort(sorted, receivers.count, sizeof *sorted, compare_candidates);
    g_autofree char *purpose = g_strconcat("pairing ", flow_name, NULL);
    uint32_t *peers = scenario_alloc(plan, senders.count * sizeof *peers);
    for (size_t i = 0; i < senders.count; i++) {
        random_stream draws = random_stream_named(plan->seed, senders.indices[i], purpose);
        peers[i] = choose(plan, sorted, receivers.count, senders.indices[i], how, &draws);
    }
    return peers;
}
