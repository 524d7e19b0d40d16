#include "analysis/timing/check.h"

#include <inttypes.h>

typedef struct {
    const timing_check *check;
    timing_tally tally;
    bool passed;
    json_t *actual, *frames;
    GString *detail;
} verdict;

static void append_milliseconds(GString *text, int64_t microseconds)
{
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append_printf(text, "%s ms",
                           g_ascii_formatd(number, sizeof number, "%.3f", (double)microseconds / 1000));
}

static void name_frame(verdict *result, uint64_t number)
{
    for (size_t i = 0; i < json_array_size(result->frames); i++)
        if (json_integer_value(json_array_get(result->frames, i)) == (json_int_t)number)
            return;
    if (number != 0)
        json_array_append_new(result->frames, json_integer((json_int_t)number));
}

static void describe_fault(verdict *result, const timing_fault *fault)
{
    if (fault->earlier == 0) {
        g_string_append_printf(result->detail, "frame %" PRIu64 " follows none", fault->later);
    } else if (fault->later == 0) {
        g_string_append_printf(result->detail, "frame %" PRIu64 " is never %s", fault->earlier,
                               result->check->assertion->kind == TIMING_ANSWERED_BY ? "answered"
                                                                                    : "followed");
    } else {
        g_string_append_printf(result->detail, "frames %" PRIu64 " and %" PRIu64 " are ", fault->earlier,
                               fault->later);
        append_milliseconds(result->detail, fault->interval);
        g_string_append(result->detail, " apart");
    }
}

static void describe_nothing_judged(verdict *result)
{
    const timing_assertion *assertion = result->check->assertion;
    const char *subject = assertion->selector_texts[0];
    if (result->check->memories[0].count == 0)
        g_string_append_printf(result->detail, "no frame matches %s", subject);
    else if (result->check->waiting->len > 0)
        g_string_append_printf(result->detail, "the run ended too soon after %s to tell", subject);
    else if (assertion->kind == TIMING_GAP && g_hash_table_size(result->check->latest) > 0)
        g_string_append_printf(result->detail, "no two frames%s match %s",
                               assertion->per == TIMING_PER_PAIR     ? " between the same nodes"
                               : assertion->per == TIMING_PER_SENDER ? " of one sender"
                                                                     : "",
                               subject);
    else
        g_string_append_printf(result->detail, "no frame between 'start' and 'stop' matches %s", subject);
}

static void explain_missing(verdict *result)
{
    const timing_assertion *assertion = result->check->assertion;
    if (result->tally.missing < result->tally.judged)
        return;
    if (result->check->memories[1].count == 0)
        g_string_append_printf(result->detail, "; no frame matches %s", assertion->selector_texts[1]);
    else if (assertion->kind != TIMING_ANSWERED_BY && assertion->per != TIMING_PER_NETWORK)
        g_string_append(result->detail,
                        "; to relate broadcasts or frames of other nodes, add 'per: network'");
}

static void judge_intervals(verdict *result)
{
    const timing_assertion *assertion = result->check->assertion;
    const timing_tally *tally = &result->tally;
    if (tally->judged == 0) {
        describe_nothing_judged(result);
        return;
    }
    result->passed = tally->failed == 0;
    bool shortest = tally->least < assertion->at_least ||
                    (assertion->at_most == INT64_MAX && assertion->at_least != INT64_MIN);
    if (tally->missing == 0)
        result->actual = json_real((double)(shortest ? tally->least : tally->most) / 1000);
    if (result->passed) {
        g_string_append_printf(result->detail, "%" PRIu64 " timed, from ", tally->judged);
        append_milliseconds(result->detail, tally->least);
        g_string_append(result->detail, " to ");
        append_milliseconds(result->detail, tally->most);
        return;
    }
    g_string_append_printf(result->detail, "%" PRIu64 " of %" PRIu64 " fail: ", tally->failed, tally->judged);
    for (size_t i = 0; i < MIN(tally->failed, TIMING_FAULTS_KEPT); i++) {
        name_frame(result, tally->faults[i].earlier);
        name_frame(result, tally->faults[i].later);
        if (i < 2) {
            g_string_append(result->detail, i > 0 ? ", " : "");
            describe_fault(result, &tally->faults[i]);
        }
    }
    g_string_append(result->detail, tally->failed > 2 ? ", ..." : "");
    explain_missing(result);
}

static void judge_order(verdict *result)
{
    const timing_check *check = result->check;
    const char *const *steps = check->assertion->selector_texts;
    result->actual = json_integer((json_int_t)check->step);
    result->passed = check->step == check->assertion->selector_count;
    if (result->passed) {
        g_string_append_printf(result->detail, "complete at frame %" PRIu64, check->last_number);
    } else if (result->tally.failed > 0) {
        name_frame(result, result->tally.faults[0].later);
        g_string_append_printf(result->detail, "frame %" PRIu64 " is %s, while %s is due",
                               result->tally.faults[0].later, steps[check->early_step], steps[check->step]);
    } else {
        name_frame(result, check->last_number);
        g_string_append_printf(result->detail, "no frame matches %s", steps[check->step]);
        if (check->last_number != 0)
            g_string_append_printf(result->detail, " after frame %" PRIu64, check->last_number);
    }
}

static void judge_count(verdict *result)
{
    const timing_tally *tally = &result->tally;
    result->actual = json_integer((json_int_t)tally->judged);
    result->passed = tally->failed == 0 && (int64_t)tally->judged >= result->check->assertion->at_least;
    if (tally->judged == 0) {
        describe_nothing_judged(result);
        return;
    }
    g_string_append_printf(result->detail, "%" PRIu64 " counted", tally->judged);
    if (tally->failed > 0) {
        g_string_append_printf(result->detail, "; frame %" PRIu64 " is the first too many",
                               tally->faults[0].later);
        for (size_t i = 0; i < MIN(tally->failed, TIMING_FAULTS_KEPT); i++)
            name_frame(result, tally->faults[i].later);
    } else if (!result->passed) {
        g_string_append_printf(result->detail, "; frame %" PRIu64 " is the last", result->check->last_number);
        name_frame(result, result->check->last_number);
    }
}

static void append_display_filter(verdict *result)
{
    size_t count = json_array_size(result->frames);
    for (size_t i = 0; i < count; i++)
        g_string_append_printf(
            result->detail, "%s%" JSON_INTEGER_FORMAT "%s", i == 0 ? " (Wireshark: frame.number in {" : ",",
            json_integer_value(json_array_get(result->frames, i)), i + 1 == count ? "})" : "");
}

json_t *timing_verdict(const timing_check *check, sim_time now)
{
    g_autoptr(GString) detail = g_string_new("");
    verdict result = {
        .check = check, .tally = timing_check_tally(check, now), .frames = json_array(), .detail = detail};
    if (check->assertion->kind == TIMING_ORDER)
        judge_order(&result);
    else if (check->assertion->kind == TIMING_COUNT)
        judge_count(&result);
    else
        judge_intervals(&result);
    append_display_filter(&result);
    return json_pack("{ss sb so? ss so}", "expectation", check->assertion->name, "passed", result.passed,
                     "actual", result.actual, "detail", detail->str, "frames", result.frames);
}
