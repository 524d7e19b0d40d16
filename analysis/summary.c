#include "analysis/summary.h"

#include "analysis/result_check.h"
#include "scenarios/world/loss_causes.h"
#include "traces/json_values.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    LINE_WIDTH = 100,
    MOST_DECIMALS = 9,
    ACTUAL_DIGITS = 6
};

static double number_at(const json_t *parent, const char *key)
{
    return json_measure_value(json_object_get(parent, key));
}

static const char *text_at(const json_t *parent, const char *key)
{
    return json_string_value(json_object_get(parent, key));
}

/* Whole numbers in full, others to `digits` significant digits, never with an exponent. A ratio that is
 * short of 1 gets the digits that show it. */
static char *number_text(double value, int digits)
{
    if (isnan(value))
        return g_strdup("-");
    if (fabs(value) < pow(10, -MOST_DECIMALS))
        return g_strdup("0");
    int decimals =
        value == floor(value) ? 0 : CLAMP(digits - 1 - (int)floor(log10(fabs(value))), 0, MOST_DECIMALS);
    while (value < 1 && 1 - value <= 0.5 * pow(10, -decimals) && decimals < MOST_DECIMALS)
        decimals++;
    return g_strdup_printf("%.*f", decimals, value);
}

static char *with_unit(double value, const char *unit)
{
    g_autofree char *number = number_text(value, 3);
    return isnan(value) ? g_steal_pointer(&number) : g_strconcat(number, " ", unit, NULL);
}

static char *time_text(double milliseconds)
{
    return milliseconds >= 1000 ? with_unit(milliseconds / 1000, "s") : with_unit(milliseconds, "ms");
}

/* Rounded down, so that 100 % means that nothing is missing. */
static char *percent_text(double ratio)
{
    return isnan(ratio) ? g_strdup("-") : g_strdup_printf("%.1f %%", floor(ratio * 1000 + 1e-9) / 10);
}

static void append_cell(GString *out, char *text, int width)
{
    g_string_append_printf(out, " %*s", width, text);
    g_free(text);
}

static void append_losses(GString *out, json_t *flow)
{
    json_t *lost = json_object_get(flow, "lost");
    for (void *at = json_object_iter(lost); at; at = json_object_iter_next(lost, at)) {
        g_string_append_printf(out, "    lost %lld: %s",
                               (long long)json_integer_value(json_object_iter_value(at)),
                               json_object_iter_key(at));
        const char *help = loss_cause_help(json_object_iter_key(at));
        if (help)
            g_string_append_printf(out, ". %s", help);
        g_string_append_c(out, '\n');
    }
    if (number_at(flow, "in_flight") > 0)
        g_string_append_printf(out, "    still in flight at the end: %.0f\n", number_at(flow, "in_flight"));
    if (number_at(flow, "duplicates") > 0)
        g_string_append_printf(out, "    delivered again: %.0f\n", number_at(flow, "duplicates"));
}

/* NULL for a field with nothing short to say. */
static char *field_text(const char *name, const json_t *value)
{
    if (json_is_string(value))
        return g_strconcat(name, " ", json_string_value(value), NULL);
    if (json_is_boolean(value))
        return g_strconcat(name, json_is_true(value) ? " yes" : " no", NULL);
    bool is_distribution = json_is_number(json_object_get(value, "mean"));
    if (!is_distribution && !json_is_number(value))
        return NULL;
    g_autofree char *number =
        number_text(is_distribution ? number_at(value, "mean") : json_number_value(value), 4);
    return g_strconcat(name, is_distribution ? ".mean " : " ", number, NULL);
}

/* A flow type's own fields come after the last of the common ones. */
static void append_own_fields(GString *out, json_t *flow)
{
    size_t line_start = out->len;
    for (void *at = json_object_iter_next(flow, json_object_iter_at(flow, "airtime_ms")); at;
         at = json_object_iter_next(flow, at)) {
        g_autofree char *field = field_text(json_object_iter_key(at), json_object_iter_value(at));
        if (!field)
            continue;
        if (out->len > line_start && out->len - line_start + strlen(field) > LINE_WIDTH - 3)
            line_start = g_string_append(out, ",\n")->len;
        g_string_append_printf(out, "%s%s", out->len == line_start ? "    " : ", ", field);
    }
    if (out->len > line_start)
        g_string_append_c(out, '\n');
}

static void append_flows(GString *out, json_t *flows)
{
    glong width = (glong)strlen("Flow");
    for (void *at = json_object_iter(flows); at; at = json_object_iter_next(flows, at))
        width = MAX(width, g_utf8_strlen(json_object_iter_key(at), -1));
    g_string_append_printf(out, "\n%-*s  %-12s %8s %9s %8s %13s %9s %9s %8s %9s\n", (int)width, "Flow",
                           "Type", "Offered", "Delivered", "Ratio", "Goodput", "Latency", "p95", "Frames",
                           "Airtime");
    for (void *at = json_object_iter(flows); at; at = json_object_iter_next(flows, at)) {
        const char *name = json_object_iter_key(at);
        json_t *flow = json_object_iter_value(at);
        g_string_append_printf(out, "%s%*s  %-12s %8.0f %9.0f", name, (int)(width - g_utf8_strlen(name, -1)),
                               "", text_at(flow, "type"), number_at(flow, "offered"),
                               number_at(flow, "delivered"));
        append_cell(out, percent_text(number_at(flow, "delivery_ratio")), 8);
        append_cell(out, with_unit(number_at(flow, "goodput_kbps"), "kbit/s"), 13);
        append_cell(out, time_text(number_at(json_object_get(flow, "latency_ms"), "mean")), 9);
        append_cell(out, time_text(number_at(json_object_get(flow, "latency_ms"), "p95")), 9);
        append_cell(out, number_text(number_at(flow, "frames"), 1), 8);
        append_cell(out, time_text(number_at(flow, "airtime_ms")), 9);
        g_string_append_c(out, '\n');
        append_own_fields(out, flow);
        append_losses(out, flow);
    }
}

/* Rounding must not make a figure whole, nor carry it onto or across the limit that it is held to. */
static bool misleads(const char *text, double value, double limit)
{
    double shown = g_ascii_strtod(text, NULL);
    return (shown == floor(shown) && shown != value) || (shown < limit) != (value < limit) ||
           (shown > limit) != (value > limit);
}

static char *actual_text(const char *expectation, double value)
{
    result_check check = {.limit = NAN};
    if (expectation && result_check_parse(expectation, &check, NULL))
        result_check_clear(&check);
    char *text = number_text(value, ACTUAL_DIGITS);
    for (int digits = ACTUAL_DIGITS + 1;
         !isnan(value) && misleads(text, value, check.limit) && digits <= DBL_DECIMAL_DIG; digits++) {
        g_free(text);
        text = g_strdup_printf("%.*g", digits, value);
    }
    return text;
}

char *summary_of_expectation(const json_t *verdict)
{
    g_autofree char *actual = actual_text(text_at(verdict, "expectation"), number_at(verdict, "actual"));
    const char *detail = text_at(verdict, "detail");
    return g_strdup_printf("%s  (%s%s)", text_at(verdict, "expectation"), detail ? "" : "actual ",
                           detail ? detail : actual);
}

static void append_verdict(GString *out, const json_t *verdicts)
{
    size_t failed = 0;
    g_string_append_c(out, '\n');
    for (size_t i = 0; i < json_array_size(verdicts); i++) {
        const json_t *verdict = json_array_get(verdicts, i);
        bool passed = json_is_true(json_object_get(verdict, "passed"));
        g_autofree char *line = summary_of_expectation(verdict);
        g_string_append_printf(out, "  %-4s  %s\n", passed ? "ok" : "FAIL", line);
        failed += !passed;
    }
    g_string_append_printf(out, "%s: %zu of %zu expectations hold\n", failed ? "FAILED" : "PASSED",
                           json_array_size(verdicts) - failed, json_array_size(verdicts));
}

char *summary_text(const json_t *results)
{
    const json_t *network = json_object_get(results, "network");
    const json_t *radio = json_object_get(results, "radio");
    GString *out = g_string_new("");
    g_string_append_printf(out, "%s: %.10g s simulated, seed %lld, %.0f of %.0f nodes on the network\n",
                           text_at(results, "scenario"), number_at(results, "duration_s"),
                           (long long)json_integer_value(json_object_get(results, "seed")),
                           number_at(network, "joined"), number_at(network, "nodes"));
    g_string_append_printf(out, "Radio: %.0f frames, %.0f collisions, channel busy %.1f %% of the time\n",
                           number_at(radio, "frames"), number_at(radio, "collisions"),
                           100 * number_at(radio, "airtime_ratio"));
    if (json_object_size(json_object_get(results, "flows")) > 0)
        append_flows(out, json_object_get(results, "flows"));
    if (json_array_size(json_object_get(results, "expectations")) > 0)
        append_verdict(out, json_object_get(results, "expectations"));
    return g_string_free(out, false);
}
