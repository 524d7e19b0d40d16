/* Attribute reporting (ZCL 2.5.7 and 2.5.11). A cluster's reports share one timer, set for the earliest. */
#include "stack/zcl/internal.h"

#include <math.h>

#define NEVER INT64_MAX

enum {
    STOP_REPORTING = 0xffff,
    PROFILE_MIN_INTERVAL = 1, /* TA 5.5 */
    PROFILE_MAX_INTERVAL = 60,
    MAX_RECORDS = 32 /* more than fit in a packet */
};

typedef struct {
    const zcl_attribute *attribute;
    zcl_reporting_record settings;
    zcl_value baseline;     /* what an analog change is measured from */
    stack_time quiet_until; /* the end of the minimum interval */
    stack_time deadline;    /* the end of the maximum interval, or of the timeout */
    bool changed;
    stack_tag tag;
} report;

struct zcl_reporting {
    GArray *reports;
    stack_timer timer;
};

static guint count_of(const zcl_cluster *cluster)
{
    return cluster->reporting ? cluster->reporting->reports->len : 0;
}

static report *report_at(const zcl_cluster *cluster, guint index)
{
    return &g_array_index(cluster->reporting->reports, report, index);
}

/* The attribute's side tells the direction. */
static report *find_report(const zcl_cluster *cluster, const zcl_attribute *attribute)
{
    for (guint i = 0; i < count_of(cluster); i++)
        if (report_at(cluster, i)->attribute == attribute)
            return report_at(cluster, i);
    return NULL;
}

static stack_time due_time(const report *entry)
{
    return entry->changed ? MIN(entry->quiet_until, entry->deadline) : entry->deadline;
}

static void restart_deadline(const zcl_cluster *cluster, report *entry)
{
    bool sent = entry->settings.direction == ZCL_REPORTS_SENT;
    uint16_t seconds = sent ? entry->settings.max_interval : entry->settings.timeout;
    entry->deadline = seconds ? stack_now(zcl_stack(cluster)) + STACK_SECONDS(seconds) : NEVER;
}

static void drop_tag(const zcl_cluster *cluster, report *entry, stack_drop_cause cause)
{
    if (entry->tag != STACK_NO_TAG)
        stack_drop(zcl_stack(cluster), cause, entry->tag);
    stack_release_tag(zcl_stack(cluster), entry->tag);
    entry->tag = STACK_NO_TAG;
}

/* One Report Attributes command in the making. It has one manufacturer code and at most one tag. */
typedef struct {
    zcl_request request;
    zcl_attribute_record records[MAX_RECORDS];
    size_t count, length;
} batch;

static void flush(zcl_cluster *cluster, batch *frame)
{
    zigbee_stack *stack = zcl_stack(cluster);
    if (frame->count > 0 &&
        aps_is_bound(stack, cluster->endpoint->descriptor.endpoint, cluster->definition->id)) {
        stack_observe(stack, OBSERVED_ZCL_REPORT, frame->request.tag, (uint32_t)frame->count);
        zcl_send_global(cluster, ZCL_REPORT_ATTRIBUTES, &(zcl_list){frame->records, frame->count},
                        &frame->request);
    } else if (frame->request.tag != STACK_NO_TAG) {
        stack_drop(stack, DROP_ZCL_NOT_REPORTED, frame->request.tag);
    }
    stack_release_tag(stack, frame->request.tag);
    frame->request.tag = STACK_NO_TAG;
    frame->count = frame->length = 0;
}

static void add_to_batch(zcl_cluster *cluster, batch *frame, report *entry)
{
    zcl_attribute_record record = {.attribute = entry->attribute->id,
                                   .value = zcl_attribute_value(cluster, entry->attribute)};
    size_t length = zcl_encoded_length(zcl_global_commands[ZCL_REPORT_ATTRIBUTES].fields->fields, &record);
    if (frame->count == MAX_RECORDS || frame->length + length > zcl_max_payload(cluster, &frame->request) ||
        frame->request.manufacturer != entry->attribute->manufacturer ||
        (frame->request.tag != STACK_NO_TAG && entry->tag != STACK_NO_TAG))
        flush(cluster, frame);
    frame->records[frame->count++] = record;
    frame->length += length;
    frame->request.manufacturer = entry->attribute->manufacturer;
    if (entry->tag != STACK_NO_TAG)
        frame->request.tag = entry->tag;

    entry->tag = STACK_NO_TAG;
    entry->changed = false;
    entry->baseline = record.value;
    entry->quiet_until = stack_now(zcl_stack(cluster)) + STACK_SECONDS(entry->settings.min_interval);
    restart_deadline(cluster, entry);
}

static void reschedule(zcl_cluster *cluster);

static void on_timer(void *context)
{
    zcl_cluster *cluster = context;
    stack_time now = stack_now(zcl_stack(cluster));
    batch frame = {.request = {.to.mode = ZCL_TO_BINDINGS,
                               .aps_ack = zcl_config_of(cluster)->acknowledge_reports,
                               .disable_default_response = true}};
    for (guint i = 0; i < count_of(cluster); i++)
        if (report_at(cluster, i)->settings.direction == ZCL_REPORTS_SENT &&
            due_time(report_at(cluster, i)) <= now)
            add_to_batch(cluster, &frame, report_at(cluster, i));
    flush(cluster, &frame);
    for (guint i = 0; i < count_of(cluster); i++) {
        report *entry = report_at(cluster, i);
        if (entry->settings.direction == ZCL_REPORTS_RECEIVED && entry->deadline <= now) {
            entry->deadline = NEVER; /* until reports resume */
            stack_observe(zcl_stack(cluster), OBSERVED_ZCL_REPORT_OVERDUE, STACK_NO_TAG,
                          entry->attribute->id);
            zcl_raise(cluster, ZCL_EVENT_REPORT_OVERDUE, entry->attribute);
        }
    }
    reschedule(cluster);
}

static void reschedule(zcl_cluster *cluster)
{
    if (!cluster->reporting)
        return;
    zigbee_stack *stack = zcl_stack(cluster);
    stack_time next = NEVER, now = stack_now(stack);
    for (guint i = 0; i < count_of(cluster); i++)
        next = MIN(next, due_time(report_at(cluster, i)));
    if (next == NEVER)
        stack_timer_stop(stack, &cluster->reporting->timer);
    else
        stack_timer_start(stack, &cluster->reporting->timer, MAX(next - now, 0), on_timer, cluster);
}

static uint64_t distance(int64_t a, int64_t b, bool is_signed)
{
    bool ascending = is_signed ? a < b : (uint64_t)a < (uint64_t)b;
    return ascending ? (uint64_t)b - (uint64_t)a : (uint64_t)a - (uint64_t)b;
}

static bool is_reportable_change(const report *entry, const zcl_value *value)
{
    const zcl_type_info *info = zcl_type_describe(value->type);
    const zcl_value *change = &entry->settings.change;
    if (!info->analog)
        return true;
    if (zcl_values_equal(value, &entry->baseline))
        return false;
    if (info->form == ZCL_FORM_REAL) /* a change to or from NaN always counts */
        return !(fabs(value->real - entry->baseline.real) < fabs(change->real));
    bool is_signed = info->form == ZCL_FORM_SIGNED;
    return distance(value->number, entry->baseline.number, is_signed) >=
           distance(change->number, 0, is_signed);
}

void zcl_reporting_changed(zcl_cluster *cluster, const zcl_attribute *attribute, stack_tag tag)
{
    report *entry = find_report(cluster, attribute);
    if (entry && !entry->changed) {
        zcl_value value = zcl_attribute_value(cluster, attribute);
        entry->changed = is_reportable_change(entry, &value);
    }
    if (entry && entry->changed) {
        stack_hold_tag(zcl_stack(cluster), tag);
        drop_tag(cluster, entry, DROP_ZCL_OVERTAKEN);
        entry->tag = tag;
        reschedule(cluster);
    } else if (tag != STACK_NO_TAG) {
        stack_drop(zcl_stack(cluster), DROP_ZCL_NOT_REPORTED, tag);
    }
}

void zcl_reporting_heard(zcl_cluster *cluster, const zcl_attribute *attribute)
{
    report *entry = find_report(cluster, attribute);
    if (entry) {
        restart_deadline(cluster, entry);
        reschedule(cluster);
    }
}

static void remove_report(zcl_cluster *cluster, const zcl_attribute *attribute)
{
    report *entry = find_report(cluster, attribute);
    if (entry) {
        drop_tag(cluster, entry, DROP_ZCL_NOT_REPORTED);
        g_array_remove_index(cluster->reporting->reports, (guint)(entry - report_at(cluster, 0)));
    }
}

static void add_report(zcl_cluster *cluster, const zcl_attribute *attribute,
                       const zcl_reporting_record *settings)
{
    if (!cluster->reporting) {
        cluster->reporting = g_new0(struct zcl_reporting, 1);
        cluster->reporting->reports = g_array_new(FALSE, FALSE, sizeof(report));
    }
    report entry = {
        .attribute = attribute, .settings = *settings, .quiet_until = stack_now(zcl_stack(cluster))};
    if (settings->direction == ZCL_REPORTS_SENT)
        entry.baseline = zcl_attribute_value(cluster, attribute);
    restart_deadline(cluster, &entry);
    g_array_append_val(cluster->reporting->reports, entry);
}

static const zcl_field *settings_rows(void)
{
    return zcl_global_commands[ZCL_CONFIGURE_REPORTING].fields->fields;
}

/* Each entry is its attribute's row in the table, then its record as Configure Reporting has it. */
static void save(zcl_cluster *cluster)
{
    size_t length = 0;
    for (guint i = 0; i < count_of(cluster); i++)
        length += sizeof(uint16_t) + zcl_encoded_length(settings_rows(), &report_at(cluster, i)->settings);
    g_autofree uint8_t *bytes = g_malloc(length);
    byte_writer writer = writer_over(bytes, length);
    for (guint i = 0; i < count_of(cluster); i++) {
        write_u16(&writer, (uint16_t)(report_at(cluster, i)->attribute - cluster->definition->attributes));
        zcl_encode(settings_rows(), &report_at(cluster, i)->settings, &writer);
    }
    zcl_save_section(cluster, ZCL_SECTION_REPORTING, bytes, length);
}

void zcl_reporting_restore(zcl_cluster *cluster)
{
    zcl_octets saved = zcl_load_section(cluster, ZCL_SECTION_REPORTING);
    for (byte_reader reader = reader_over(saved.bytes, saved.length); reader.left > 0;) {
        const zcl_attribute *attribute = &cluster->definition->attributes[read_u16(&reader)];
        zcl_reporting_record settings = {0};
        if (zcl_decode(settings_rows(), &reader, &settings, NULL) == ZCL_SUCCESS &&
            !find_report(cluster, attribute))
            add_report(cluster, attribute, &settings);
    }
    reschedule(cluster);
}

static zcl_status check_attribute(const zcl_attribute *attribute)
{
    if (!attribute)
        return ZCL_UNSUPPORTED_ATTRIBUTE;
    bool reportable = attribute->reportable && zcl_form_of(attribute->type) != ZCL_FORM_COLLECTION;
    return reportable ? ZCL_SUCCESS : ZCL_UNREPORTABLE_ATTRIBUTE;
}

/* The default configuration, which one pair of intervals asks for, is to report nothing. */
static bool ends_reporting(const zcl_reporting_record *record)
{
    return record->direction == ZCL_REPORTS_SENT &&
           (record->max_interval == STOP_REPORTING ||
            (record->max_interval == 0 && record->min_interval == STOP_REPORTING));
}

static zcl_status check_settings(const zcl_cluster *cluster, const zcl_attribute *attribute,
                                 const zcl_reporting_record *record)
{
    zcl_status status = check_attribute(attribute);
    if (record->direction == ZCL_REPORTS_RECEIVED)
        return status == ZCL_SUCCESS ? status : ZCL_UNREPORTABLE_ATTRIBUTE;
    if (status != ZCL_SUCCESS)
        return status;
    if (record->type != attribute->type)
        return ZCL_INVALID_DATA_TYPE;
    if (ends_reporting(record))
        return ZCL_SUCCESS;
    unsigned min = record->min_interval, max = record->max_interval;
    bool within_profile =
        min >= PROFILE_MIN_INTERVAL && (max == 0 || (max >= PROFILE_MAX_INTERVAL && max > min));
    if ((max != 0 && max < min) || (zcl_config_of(cluster)->profile_reporting_limits && !within_profile))
        return ZCL_INVALID_VALUE;
    return zcl_encoded_length(settings_rows(), record) == SIZE_MAX ? ZCL_INVALID_VALUE : ZCL_SUCCESS;
}

zcl_status zcl_reporting_configure(zcl_cluster *cluster, const zcl_attribute *attribute,
                                   const zcl_reporting_record *record)
{
    zcl_status status = check_settings(cluster, attribute, record);
    if (status != ZCL_SUCCESS)
        return status;
    remove_report(cluster, attribute);
    if (!ends_reporting(record))
        add_report(cluster, attribute, record);
    save(cluster);
    reschedule(cluster);
    return ZCL_SUCCESS;
}

zcl_status zcl_configure_reporting(zcl_cluster *cluster, uint16_t attribute, uint16_t min_interval,
                                   uint16_t max_interval, zcl_value change)
{
    const zcl_attribute *row = zcl_find_attribute(cluster->definition, cluster->side, attribute);
    zcl_reporting_record record = {.direction = ZCL_REPORTS_SENT,
                                   .attribute = attribute,
                                   .type = row ? (uint8_t)row->type : 0,
                                   .min_interval = min_interval,
                                   .max_interval = max_interval,
                                   .change = change};
    return zcl_reporting_configure(cluster, row, &record);
}

zcl_status zcl_reporting_read(const zcl_cluster *cluster, const zcl_attribute *attribute,
                              zcl_reporting_record *record)
{
    zcl_status status = check_attribute(attribute);
    const report *entry = find_report(cluster, attribute);
    if (status != ZCL_SUCCESS || !entry)
        return status != ZCL_SUCCESS ? status : ZCL_NOT_FOUND;
    *record = entry->settings;
    return ZCL_SUCCESS;
}

void zcl_reporting_reset(zcl_cluster *cluster)
{
    while (count_of(cluster) > 0)
        remove_report(cluster, report_at(cluster, 0)->attribute);
    save(cluster);
    reschedule(cluster);
}

void zcl_reporting_free(zcl_cluster *cluster)
{
    if (!cluster->reporting)
        return;
    for (guint i = 0; i < count_of(cluster); i++)
        stack_release_tag(zcl_stack(cluster), report_at(cluster, i)->tag);
    g_array_unref(cluster->reporting->reports);
    g_clear_pointer(&cluster->reporting, g_free);
}
