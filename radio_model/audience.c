#include "radio_model/audience.h"

#include "radio_model/air_view.h"

typedef struct {
    const signal_source *source;
    sim_time time;
    float range, min_dbm;
    bool still, walking;
} audience_query;

static void add_in_range(radio_medium *medium, const radio_list *members, const audience_query *query)
{
    radio_list *found = &medium->gathered.radios;
    uint32_t *radios = buffer_reserve(found, found->count + members->count);
    spot *places = buffer_reserve(&medium->places, found->count + members->count);
    size_t count = found->count;
    for (size_t i = 0; i < members->count; i++) {
        uint32_t radio = members->items[i];
        spot place = radio_place(&medium->radios[radio], query->time);
        if (distance_squared(query->source->place, place) > query->range * query->range ||
            radio == query->source->radio)
            continue;
        radios[count] = radio;
        places[count++] = place;
    }
    found->count = count;
}

static audience *gather(radio_medium *medium, const audience_query *query)
{
    audience *found = &medium->gathered;
    found->radios.count = 0;
    cell_cursor cells =
        grid_cells_near(&medium->grid, query->source->place, query->range + medium->walking_slack);
    for (const grid_cell *cell; (cell = grid_next_cell(&cells));) {
        if (query->still)
            add_in_range(medium, &cell->still, query);
        if (query->walking)
            add_in_range(medium, &cell->walking, query);
    }
    uint32_t *radios = found->radios.items;
    float *dbm = buffer_reserve(&found->dbm, found->radios.count);
    propagation_means(&medium->propagation, query->source, radios, medium->places.items, found->radios.count,
                      dbm);

    size_t kept = 0;
    for (size_t i = 0; i < found->radios.count; i++) {
        if (dbm[i] < query->min_dbm)
            continue;
        radios[kept] = radios[i];
        dbm[kept++] = dbm[i];
    }
    found->radios.count = found->dbm.count = kept;
    return found;
}

static audience_query within_earshot(const transceiver *sender, const signal_source *source, sim_time time)
{
    const radio_medium *medium = sender->medium;
    return (audience_query){.source = source,
                            .time = time,
                            .range = sender->earshot,
                            .min_dbm = medium->lowest_lock_dbm - medium->propagation.variation_headroom_db};
}

void audience_clear(audience *listeners)
{
    g_free(listeners->radios.items);
    g_free(listeners->dbm.items);
    *listeners = (audience){0};
}

const audience *audience_standing_still(transceiver *sender, const signal_source *source)
{
    radio_medium *medium = sender->medium;
    audience *cached = &sender->still_audience;
    /* A frame may have started before its sender was last moved. */
    bool cacheable = !sender->walker && distance_squared(source->place, sender->place) == 0;
    if (cacheable && sender->audience_layout == medium->layout)
        return cached;

    audience_query query = within_earshot(sender, source, 0);
    query.still = true;
    const audience *found = gather(medium, &query);
    size_t count = found->radios.count;
    if (!cacheable || count > medium->audience_cache_room + cached->radios.count)
        return found;
    medium->audience_cache_room = medium->audience_cache_room + cached->radios.count - count;
    audience_clear(cached);
    cached->radios = (radio_list){g_memdup2(found->radios.items, count * sizeof(uint32_t)), count, count};
    cached->dbm = (power_list){g_memdup2(found->dbm.items, count * sizeof(float)), count, count};
    sender->audience_layout = medium->layout;
    return cached;
}

const audience *audience_walking(transceiver *sender, const signal_source *source, sim_time time)
{
    audience_query query = within_earshot(sender, source, time);
    query.walking = true;
    return gather(sender->medium, &query);
}

/* Questions about links are answered at any distance. */
static signal_source unlimited_source(const radio_medium *medium, uint32_t radio)
{
    signal_source source = radio_as_source(&medium->radios[radio], scheduler_now(medium->events));
    source.reach_squared = G_MAXFLOAT;
    return source;
}

double medium_link_power(const radio_medium *medium, uint32_t from, uint32_t to)
{
    signal_source source = unlimited_source(medium, from);
    spot place = radio_place(&medium->radios[to], scheduler_now(medium->events));
    return propagation_mean(&medium->propagation, &source, to, place);
}

const radio_neighbour *medium_neighbours(radio_medium *medium, uint32_t from, double min_power_dbm,
                                         size_t *count)
{
    const propagation *model = &medium->propagation;
    signal_source source = unlimited_source(medium, from);
    /* The extra hundredth of a dB covers rounding. */
    float loss = source.tx_power_dbm - (float)min_power_dbm + model->shadowing_headroom_db + 0.01F;
    audience_query query = {.source = &source,
                            .time = scheduler_now(medium->events),
                            .range = propagation_range(model, from, loss),
                            .min_dbm = (float)min_power_dbm,
                            .still = true,
                            .walking = true};
    const audience *found = gather(medium, &query);
    *count = found->radios.count;
    radio_neighbour *neighbours = buffer_reserve(&medium->neighbours, *count);
    for (size_t i = 0; i < *count; i++)
        neighbours[i] = (radio_neighbour){found->radios.items[i], found->dbm.items[i]};
    return neighbours;
}
