#include "radio_model/propagation.h"

/* Friis at 1 m and 2440 MHz; the band's edges differ by 0.14 dB. */
#define FREE_SPACE_LOSS_DB 40.196F
/* A normal draw passes 4 deviations, and a Rayleigh fade gains 10 dB, fewer than 5 times in 100,000. */
#define HEADROOM_DEVIATIONS 4.0F
#define FADING_HEADROOM_DB 10.0F
/* Longer than any scenario, and short enough to square. */
#define LONGEST_RANGE 1e12F

typedef struct {
    uint32_t from, to;
    float loss_db;
} directed_link;

static int compare_links(const void *a, const void *b)
{
    const directed_link *first = a;
    const directed_link *second = b;
    if (first->from != second->from)
        return first->from < second->from ? -1 : 1;
    return (first->to > second->to) - (first->to < second->to);
}

static GArray *sorted_links(const environment_config *environment)
{
    GArray *links = g_array_new(FALSE, FALSE, sizeof(directed_link));
    for (size_t i = 0; i < environment->links.count; i++) {
        const link_config *link = &environment->links.items[i];
        directed_link ways[] = {{link->from, link->to, (float)link->loss_db},
                                {link->to, link->from, (float)link->loss_db}};
        g_array_append_vals(links, ways, link->one_way ? 1 : 2);
    }
    g_array_sort(links, compare_links);
    return links;
}

void propagation_init(propagation *model, const propagation_config *config,
                      const environment_config *environment, uint64_t seed)
{
    bool free_space = config->path_loss.model == PATH_LOSS_FREE_SPACE;
    float k_factor =
        config->fading.model == FADING_RICIAN ? to_milliwatts((float)config->fading.k_factor_db) : 0;
    *model = (propagation){
        .kernels = kernels_chosen(),
        .reference_loss_db = free_space ? FREE_SPACE_LOSS_DB : (float)config->path_loss.reference_loss_db,
        .exponent = free_space ? 2 : (float)config->path_loss.exponent,
        .shadowing_db = (float)config->shadowing_db,
        .noise_db = (float)config->rssi_noise_db,
        .fades = config->fading.model != FADING_NONE,
        .fading = {sqrtf(k_factor / (k_factor + 1)), 1 / (k_factor + 1)},
        .coherence_time = config->fading.coherence_time,
        .shadowing_key = (uint32_t)random_at(random_stream_named(seed, 0, "radio shadowing"), 0),
        .coherent_fades = random_stream_named(seed, 0, "radio fading")};

    float fading_headroom = model->fades ? FADING_HEADROOM_DB : 0;
    float deviation = sqrtf(model->shadowing_db * model->shadowing_db + model->noise_db * model->noise_db);
    model->shadowing_headroom_db = HEADROOM_DEVIATIONS * model->shadowing_db;
    model->variation_headroom_db = HEADROOM_DEVIATIONS * model->noise_db + fading_headroom;
    model->headroom_db = HEADROOM_DEVIATIONS * deviation + fading_headroom;
    if (!environment)
        return;
    model->walls = environment->walls.items;
    model->wall_count = environment->walls.count;
    if (environment->links.count > 0)
        model->links = sorted_links(environment);
}

void propagation_clear(propagation *model)
{
    if (model->links)
        g_array_unref(model->links);
}

/* The first link that does not sort before the given one, if it is the sender's. */
static const directed_link *link_from(const propagation *model, uint32_t sender, uint32_t receiver)
{
    const directed_link wanted = {.from = sender, .to = receiver};
    const directed_link *links = &g_array_index(model->links, directed_link, 0);
    guint low = 0;
    guint high = model->links->len;
    while (low < high) {
        guint middle = (low + high) / 2;
        if (compare_links(&links[middle], &wanted) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < model->links->len && links[low].from == sender ? &links[low] : NULL;
}

static bool has_links(const propagation *model, uint32_t sender)
{
    return model->links && link_from(model, sender, 0);
}

float propagation_range(const propagation *model, uint32_t sender, float loss_db)
{
    float octaves = (loss_db - model->reference_loss_db) / (model->exponent * DB_PER_OCTAVE);
    return octaves < 40 && !has_links(model, sender) ? fmaxf(fast_exp2(octaves), 1) : LONGEST_RANGE;
}

/* Positive if the point is to the left of the line from a to b, seen from above. */
static double side(double ax, double ay, double bx, double by, double x, double y)
{
    return (bx - ax) * (y - ay) - (by - ay) * (x - ax);
}

/* A path through the joint of two walls crosses one of them, and a radio in a wall is on its right. */
static bool crosses(const wall_config *wall, spot a, spot b)
{
    radio_point p = wall->from;
    radio_point q = wall->to;
    return (side(p.x, p.y, q.x, q.y, a.x, a.y) > 0) != (side(p.x, p.y, q.x, q.y, b.x, b.y) > 0) &&
           (side(a.x, a.y, b.x, b.y, p.x, p.y) > 0) != (side(a.x, a.y, b.x, b.y, q.x, q.y) > 0);
}

static float wall_loss(const propagation *model, spot a, spot b)
{
    /* Always tracing from the same end makes a path that grazes a wall lose the same both ways. */
    bool forwards = a.x < b.x || (a.x == b.x && a.y < b.y);
    float loss = 0;
    for (size_t i = 0; i < model->wall_count; i++)
        if (crosses(&model->walls[i], forwards ? a : b, forwards ? b : a))
            loss += (float)model->walls[i].loss_db;
    return loss;
}

float propagation_loss(const propagation *model, spot from, spot to)
{
    float path = model->exponent / 2 * to_decibels(clamp_positive(distance_squared(from, to), 1, G_MAXFLOAT));
    return model->reference_loss_db + path + wall_loss(model, from, to);
}

static distance_law law_for(const propagation *model, const signal_source *source)
{
    return (distance_law){source->tx_power_dbm - model->reference_loss_db,
                          model->exponent * DB_PER_OCTAVE / 2, source->reach_squared};
}

static float apply_environment(const propagation *model, const signal_source *source, uint32_t receiver,
                               spot place, float dbm)
{
    const directed_link *link = model->links ? link_from(model, source->radio, receiver) : NULL;
    if (link && link->to == receiver)
        return source->tx_power_dbm - link->loss_db;
    return dbm - wall_loss(model, source->place, place);
}

void propagation_means(const propagation *model, const signal_source *source, const uint32_t *receivers,
                       const spot *places, size_t count, float *dbm)
{
    for (size_t i = 0; i < count; i++)
        dbm[i] = distance_squared(source->place, places[i]);
    model->kernels->apply_distance(dbm, count, law_for(model, source));
    if (model->shadowing_db > 0)
        model->kernels->add_shadowing(dbm, receivers, count, model->shadowing_key, source->radio,
                                      model->shadowing_db);
    if (model->wall_count > 0 || model->links)
        for (size_t i = 0; i < count; i++)
            dbm[i] = apply_environment(model, source, receivers[i], places[i], dbm[i]);
}

float propagation_mean(const propagation *model, const signal_source *source, uint32_t receiver, spot place)
{
    float dbm = power_at(distance_squared(source->place, place), law_for(model, source));
    if (model->shadowing_db > 0)
        dbm +=
            model->shadowing_db * normal_from(word_for_link(model->shadowing_key, source->radio, receiver));
    if (model->wall_count > 0 || model->links)
        dbm = apply_environment(model, source, receiver, place, dbm);
    return dbm;
}

float propagation_power(const propagation *model, const signal_source *source, variation_keys keys,
                        uint32_t receiver, spot place)
{
    float dbm = propagation_mean(model, source, receiver, place);
    if (model->noise_db > 0)
        dbm += model->noise_db * normal_from(word_for(keys.noise, receiver));
    if (model->fades)
        dbm += fade_from(word_for_link(keys.fading, source->radio, receiver), model->fading);
    return dbm;
}

variation_keys propagation_keys(const propagation *model, uint64_t frame_bits, sim_time start)
{
    variation_keys keys = {(uint32_t)frame_bits, (uint32_t)(frame_bits >> 32)};
    if (model->coherence_time > 0)
        keys.fading = (uint32_t)random_at(model->coherent_fades, (uint64_t)(start / model->coherence_time));
    return keys;
}

void propagation_vary(const propagation *model, uint32_t sender, variation_keys keys,
                      const uint32_t *receivers, size_t count, float *dbm)
{
    if (model->noise_db > 0)
        model->kernels->add_noise(dbm, receivers, count, keys.noise, model->noise_db);
    if (model->fades)
        model->kernels->add_fading(dbm, receivers, count, keys.fading, sender, model->fading);
}
