#include "analysis/report/series_recorder.h"

#include "scenarios/world/host.h"
#include "scenarios/world/records.h"

typedef struct {
    double bits[SERIES_BINS], lost[SERIES_BINS];
    uint64_t bytes_so_far;
} flow_series;

struct series_recorder {
    world *world;
    int bin;
    flow_series *flows;
    double airtime[SERIES_BINS]; /* microseconds, on the bin's busiest channel */
    double collisions[SERIES_BINS];
    double airtime_so_far[RADIO_CHANNELS];
    uint64_t collisions_so_far;
};

static sim_time edge(const series_recorder *recorder, int index)
{
    return series_bin_edge(recorder->world->plan->duration, index);
}

/* Over the time that the message took, or a long transfer would be one spike far above the air's rate. */
static void spread_delivery(const series_recorder *recorder, flow_series *series, double bits,
                            const sim_record *delivery)
{
    sim_time offered = delivery->time - delivery->value;
    if (offered >= edge(recorder, recorder->bin)) {
        series->bits[recorder->bin] += bits;
        return;
    }
    for (int bin = recorder->bin; bin >= 0 && edge(recorder, bin + 1) > offered; bin--) {
        sim_time overlap = MIN(delivery->time, edge(recorder, bin + 1)) - MAX(offered, edge(recorder, bin));
        series->bits[bin] += bits * (double)overlap / (double)delivery->value;
    }
}

static void observe(void *context, const sim_record *record)
{
    series_recorder *recorder = context;
    if (record->source != SIM_SOURCE_FLOW || record->kind == RECORD_OFFERED || recorder->bin == SERIES_BINS)
        return;
    flow_series *series = &recorder->flows[ledger_flow_of(record->tag)];
    if (record->kind == RECORD_LOST) {
        series->lost[recorder->bin]++;
        return;
    }
    uint64_t bytes = ledger_account(recorder->world->books, ledger_flow_of(record->tag))->delivered_bytes;
    spread_delivery(recorder, series, 8.0 * (double)(bytes - series->bytes_so_far), record);
    series->bytes_so_far = bytes;
}

series_recorder *series_recorder_new(world *running)
{
    series_recorder *recorder = g_new0(series_recorder, 1);
    recorder->world = running;
    recorder->flows = g_new0(flow_series, running->plan->flow_count);
    world_add_observer(running, (sim_observer){observe, recorder});
    return recorder;
}

void series_recorder_end_bin(series_recorder *recorder)
{
    medium_totals totals = medium_get_totals(recorder->world->medium);
    int bin = recorder->bin++;
    for (size_t channel = 0; channel < RADIO_CHANNELS && edge(recorder, bin + 1) > 0; channel++) {
        double so_far = totals.channel_airtime_ratio[channel] * (double)edge(recorder, bin + 1);
        recorder->airtime[bin] = MAX(recorder->airtime[bin], so_far - recorder->airtime_so_far[channel]);
        recorder->airtime_so_far[channel] = so_far;
    }
    recorder->collisions[bin] = (double)(totals.collisions - recorder->collisions_so_far);
    recorder->collisions_so_far = totals.collisions;
}

/* Each amount per microsecond of its bin, times `scale`. */
static json_t *rates(const series_recorder *recorder, const double amounts[SERIES_BINS], double scale)
{
    json_t *list = json_array();
    for (int bin = 0; bin < SERIES_BINS; bin++)
        json_array_append_new(list, json_measure(scale * amounts[bin] /
                                                 (double)(edge(recorder, bin + 1) - edge(recorder, bin))));
    return list;
}

static json_t *latency_curve(const histogram *latencies)
{
    static const double tail[] = {99.5, 99.9, 99.99};
    json_t *curve = json_array();
    if (latencies->count == 0)
        return curve;
    json_array_append_new(curve, json_pack("[ff]", (double)latencies->min / SIM_MS(1), 0.0));
    for (size_t i = 0; i < 99 + G_N_ELEMENTS(tail); i++) {
        double percent = i < 99 ? (double)i + 1 : tail[i - 99];
        json_array_append_new(
            curve, json_pack("[ff]", histogram_percentile(latencies, percent) / SIM_MS(1), percent));
    }
    json_array_append_new(curve, json_pack("[ff]", (double)latencies->max / SIM_MS(1), 100.0));
    return curve;
}

json_t *series_recorder_json(const series_recorder *recorder)
{
    const scenario *plan = recorder->world->plan;
    json_t *flows = json_array();
    for (size_t i = 0; i < plan->flow_count; i++)
        json_array_append_new(flows,
                              json_pack("{ss so so so}", "name", plan->flows[i].name, "kbps",
                                        rates(recorder, recorder->flows[i].bits, 1e3), "lostPerSecond",
                                        rates(recorder, recorder->flows[i].lost, 1e6), "latency",
                                        latency_curve(&ledger_account(recorder->world->books, i)->latency)));
    return json_pack("{so so so}", "flows", flows, "airtimePercent", rates(recorder, recorder->airtime, 100),
                     "collisionsPerSecond", rates(recorder, recorder->collisions, 1e6));
}

void series_recorder_free(series_recorder *recorder)
{
    g_free(recorder->flows);
    g_free(recorder);
}
