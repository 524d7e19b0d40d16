#include "scenarios/traffic/voice/opinion.h"

#include "ta_clusters/voice/e_model.h"

#include <math.h>

enum {
    FIRST_SWEEP = 64
};

/* Amounts are in samples. */
struct voice_opinion {
    const flow *running;
    uint64_t offered[VOICE_CODECS][2]; /* without and with concealment */
    uint64_t all_offered, played;
    GHashTable *unplayed; /* tag to samples; nothing announces a loss, so lost packets are swept out */
    guint sweep_at;
};

voice_opinion *voice_opinion_new(const flow *running)
{
    voice_opinion *opinion = g_new(voice_opinion, 1);
    *opinion = (voice_opinion){running, .unplayed = g_hash_table_new(NULL, NULL), .sweep_at = FIRST_SWEEP};
    return opinion;
}

void voice_opinion_free(voice_opinion *opinion)
{
    g_hash_table_unref(opinion->unplayed);
    g_free(opinion);
}

static gboolean is_lost(void *tag, void *samples G_GNUC_UNUSED, void *running)
{
    return !flow_owns(running, GPOINTER_TO_SIZE(tag), NULL);
}

void voice_opinion_offered(voice_opinion *opinion, stack_tag tag, const voice_codec *codec, bool concealed,
                           size_t samples)
{
    opinion->offered[codec - voice_codecs][concealed] += samples;
    opinion->all_offered += samples;
    g_hash_table_insert(opinion->unplayed, GSIZE_TO_POINTER(tag), GSIZE_TO_POINTER(samples));
    if (g_hash_table_size(opinion->unplayed) < opinion->sweep_at)
        return;
    g_hash_table_foreach_remove(opinion->unplayed, is_lost, (void *)opinion->running);
    opinion->sweep_at = FIRST_SWEEP + 2 * g_hash_table_size(opinion->unplayed);
}

void voice_opinion_played(voice_opinion *opinion, stack_tag tag)
{
    opinion->played += GPOINTER_TO_SIZE(g_hash_table_lookup(opinion->unplayed, GSIZE_TO_POINTER(tag)));
    g_hash_table_remove(opinion->unplayed, GSIZE_TO_POINTER(tag));
}

static uint64_t in_flight(const voice_opinion *opinion)
{
    uint64_t total = 0;
    GHashTableIter walk;
    g_hash_table_iter_init(&walk, opinion->unplayed);
    for (void *tag = NULL, *samples = NULL; g_hash_table_iter_next(&walk, &tag, &samples);)
        total += flow_owns(opinion->running, GPOINTER_TO_SIZE(tag), NULL) ? GPOINTER_TO_SIZE(samples) : 0;
    return total;
}

double voice_opinion_score(const voice_opinion *opinion, double mouth_to_ear_ms)
{
    uint64_t settled = opinion->all_offered - in_flight(opinion);
    if (opinion->played == 0)
        return settled ? 1 : NAN;
    double loss = 1 - (double)opinion->played / (double)settled, score = 0;
    for (size_t codec = 0; codec < VOICE_CODECS; codec++)
        for (int concealed = 0; concealed < 2; concealed++)
            score += (double)opinion->offered[codec][concealed] / (double)opinion->all_offered *
                     e_model_mos(e_model_rating(&voice_codecs[codec], concealed, loss, mouth_to_ear_ms));
    return score;
}
