#include "traces/capture_stats.h"

enum {
    ROWS_SHOWN = 20
};

static long long count_in(json_t *object, const char *name)
{
    return json_integer_value(json_object_get(object, name));
}

static double number_in(json_t *object, const char *name)
{
    return json_number_value(json_object_get(object, name));
}

typedef struct {
    char text[G_ASCII_DTOSTR_BUF_SIZE];
} decimal;

static decimal three_places(double value)
{
    decimal result;
    g_ascii_formatd(result.text, sizeof result.text, "%.3f", value);
    return result;
}

static int by_airtime(const void *one, const void *other, void *table)
{
    double first = number_in(json_object_get(table, *(const char *const *)one), "airtime_s");
    double second = number_in(json_object_get(table, *(const char *const *)other), "airtime_s");
    return (first < second) - (first > second);
}

static void append_table(GString *text, const char *heading, json_t *table)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (void *at = json_object_iter(table); at; at = json_object_iter_next(table, at))
        g_ptr_array_add(names, (void *)json_object_iter_key(at));
    if (names->len == 0)
        return;
    g_ptr_array_sort_with_data(names, by_airtime, table);
    g_string_append_printf(text, "\n%-46s %8s %12s %12s\n", heading, "frames", "airtime ms", "MAC retries");
    for (unsigned i = 0; i < MIN(names->len, ROWS_SHOWN); i++) {
        const char *name = g_ptr_array_index(names, i);
        json_t *row = json_object_get(table, name);
        g_string_append_printf(text, "%-46s %8lld %12s %12lld\n", name, count_in(row, "frames"),
                               three_places(1000 * number_in(row, "airtime_s")).text,
                               count_in(row, "mac_retries"));
    }
    if (names->len > ROWS_SHOWN)
        g_string_append_printf(text, "and %u more, which --json lists\n", names->len - ROWS_SHOWN);
}

static void append_spread(GString *text, const char *label, json_t *times)
{
    if (json_is_object(times))
        g_string_append_printf(
            text, "  %-18s min %s, mean %s, max %s ms\n", label, three_places(number_in(times, "min")).text,
            three_places(number_in(times, "mean")).text, three_places(number_in(times, "max")).text);
}

static void append_transfer(GString *text, json_t *transfer)
{
    g_string_append_printf(
        text, "\nPartition transfer %04llx > %04llx from frame %lld: ", count_in(transfer, "source"),
        count_in(transfer, "destination"), count_in(transfer, "first_frame"));
    decimal seconds = three_places(number_in(transfer, "duration_s"));
    if (json_is_true(json_object_get(transfer, "complete")))
        g_string_append_printf(text, "%lld bytes in %s s, %s kbit/s\n", count_in(transfer, "bytes"),
                               seconds.text, three_places(number_in(transfer, "goodput_kbps")).text);
    else
        g_string_append_printf(text, "incomplete after %s s\n", seconds.text);
    g_string_append_printf(text, "  %-18s %lld sent, %lld of them again\n  %-18s %lld, with %lld NACKs\n",
                           "blocks", count_in(transfer, "blocks_sent"), count_in(transfer, "blocks_resent"),
                           "MultipleACKs", count_in(transfer, "multiple_acks"), count_in(transfer, "nacks"));
    append_spread(text, "gap between blocks", json_object_get(transfer, "block_gap_ms"));
    append_spread(text, "MultipleACK delay", json_object_get(transfer, "ack_delay_ms"));
}

char *capture_stats_text(json_t *summary)
{
    GString *text = g_string_new("");
    json_t *retries = json_object_get(summary, "retries");
    g_string_append_printf(
        text, "frames   %lld in %s s: %lld relayed, %lld with a bad FCS, %lld undecrypted, %lld undecoded\n",
        count_in(summary, "frames"), three_places(number_in(summary, "duration_s")).text,
        count_in(summary, "relayed"), count_in(summary, "bad_fcs"), count_in(summary, "undecrypted"),
        count_in(summary, "undecoded"));
    g_string_append_printf(text, "airtime  %s s, with the air busy %s %% of the time\n",
                           three_places(number_in(summary, "airtime_s")).text,
                           three_places(100 * number_in(summary, "airtime_ratio")).text);
    g_string_append_printf(text, "retries  %lld MAC, %lld NWK, %lld APS\n", count_in(retries, "mac"),
                           count_in(retries, "nwk"), count_in(retries, "aps"));
    g_string_append_printf(text, "acks     %lld seen for %lld requested\n", count_in(summary, "acknowledged"),
                           count_in(summary, "ack_requests"));
    append_table(text, "kind", json_object_get(summary, "kinds"));
    append_table(text, "sender (PAN:address)", json_object_get(summary, "senders"));
    json_t *transfers = json_object_get(summary, "transfers");
    for (size_t i = 0; i < MIN(json_array_size(transfers), ROWS_SHOWN); i++)
        append_transfer(text, json_array_get(transfers, i));
    if (json_array_size(transfers) > ROWS_SHOWN)
        g_string_append_printf(text, "\nand %zu more transfers, which --json lists\n",
                               json_array_size(transfers) - ROWS_SHOWN);
    return g_string_free(text, FALSE);
}
