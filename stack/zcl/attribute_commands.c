/* The global commands that read, write and configure attributes (ZCL 2.5.1 to 2.5.11, 2.5.15 to 2.5.17). */
#include "stack/zcl/internal.h"

static zcl_status answer(zcl_cluster *cluster, const zcl_message *message, uint8_t command,
                         const void *records, size_t count)
{
    return zcl_answer(cluster->endpoint, message->cluster_id, &message->origin, &zcl_global_commands[command],
                      &(zcl_list){records, count}, NULL);
}

static size_t record_length(uint8_t command, const void *record)
{
    return zcl_encoded_length(zcl_global_commands[command].fields->fields, record);
}

static const zcl_attribute *own_attribute(const zcl_cluster *cluster, const zcl_message *message, uint16_t id)
{
    return zcl_addressed_attribute(cluster, cluster->side, &message->origin.header, id);
}

static zcl_status read_record(const zcl_cluster *cluster, const zcl_message *message,
                              zcl_attribute_record *record)
{
    const zcl_attribute *attribute = own_attribute(cluster, message, record->attribute);
    if (!attribute)
        return ZCL_UNSUPPORTED_ATTRIBUTE;
    if (attribute->access == ZCL_ACCESS_WRITE)
        return ZCL_WRITE_ONLY;
    record->value = zcl_attribute_value(cluster, attribute);
    return zcl_select(&record->value, &record->selector);
}

/* The response fills one packet. A value that is asked for alone may be longer, or it could never be read. */
zcl_status zcl_handle_read(zcl_cluster *cluster, const zcl_message *message)
{
    const zcl_list *asked = message->payload;
    g_autofree zcl_attribute_record *records = g_new0(zcl_attribute_record, asked->count);
    size_t room = asked->count == 1 ? SIZE_MAX : zcl_reply_room(cluster, &message->origin), count = 0;
    for (; count < asked->count; count++) {
        zcl_attribute_record *record = &records[count];
        if (message->command->id == ZCL_READ_ATTRIBUTES)
            record->attribute = ((const uint16_t *)asked->items)[count];
        else
            *record = ((const zcl_attribute_record *)asked->items)[count];
        record->status = (uint8_t)read_record(cluster, message, record);
        if (record_length(ZCL_READ_ATTRIBUTES_RESPONSE, record) > room)
            record->status = ZCL_INSUFFICIENT_SPACE;
        size_t length = record_length(ZCL_READ_ATTRIBUTES_RESPONSE, record);
        if (length > room)
            break;
        room -= length;
    }
    return answer(cluster, message, ZCL_READ_ATTRIBUTES_RESPONSE, records, count);
}

zcl_status zcl_handle_read_response(zcl_cluster *cluster, const zcl_message *message)
{
    const zcl_value *revision = zcl_value_in(message, ZCL_CLUSTER_REVISION);
    if (revision && revision->type == ZCL_UINT16 &&
        zcl_config_of(cluster)->revision_mode == ZCL_REVISION_COMPATIBILITY)
        zcl_set_peer_revision(cluster, message->origin.from, (uint16_t)revision->number);
    return ZCL_SUCCESS;
}

static zcl_status write_record(zcl_cluster *cluster, const zcl_message *message,
                               const zcl_attribute_record *record, bool commit)
{
    const zcl_attribute *attribute = own_attribute(cluster, message, record->attribute);
    if (!attribute)
        return ZCL_UNSUPPORTED_ATTRIBUTE;
    zcl_arena arena = {0};
    zcl_value value = zcl_attribute_value(cluster, attribute);
    zcl_status status = zcl_edit(&value, &record->selector, &record->value, &arena);
    /* Access is judged after the selector and the type, but before the contents (ZCL 2.5.16.3). */
    if (attribute->access == ZCL_ACCESS_READ && status != ZCL_INVALID_SELECTOR &&
        status != ZCL_INVALID_DATA_TYPE)
        status = ZCL_READ_ONLY;
    if (status == ZCL_SUCCESS)
        status = zcl_attribute_check(cluster, attribute, &value);
    if (status == ZCL_SUCCESS && commit)
        zcl_attribute_store(cluster, attribute, &value, STACK_NO_TAG);
    zcl_arena_clear(&arena);
    return zcl_status_to_send(zcl_stack(cluster), status);
}

/* Returns how many records failed, and lists those. */
static size_t write_records(zcl_cluster *cluster, const zcl_message *message, bool commit,
                            zcl_attribute_record *failures)
{
    const zcl_list *list = message->payload;
    size_t count = 0;
    for (size_t i = 0; i < list->count; i++) {
        failures[count] = ((const zcl_attribute_record *)list->items)[i];
        failures[count].status = (uint8_t)write_record(cluster, message, &failures[count], commit);
        count += failures[count].status != ZCL_SUCCESS;
    }
    return count;
}

zcl_status zcl_handle_write(zcl_cluster *cluster, const zcl_message *message)
{
    uint8_t command = message->command->id;
    g_autofree zcl_attribute_record *results =
        g_new0(zcl_attribute_record, ((const zcl_list *)message->payload)->count);
    size_t failed =
        command == ZCL_WRITE_ATTRIBUTES_UNDIVIDED ? write_records(cluster, message, false, results) : 0;
    if (failed == 0)
        failed = write_records(cluster, message, true, results);
    if (command == ZCL_WRITE_ATTRIBUTES_NO_RESPONSE)
        return ZCL_SUCCESS;
    /* Without failures the first record says SUCCESS, and stands for all. */
    return answer(cluster, message,
                  command == ZCL_WRITE_ATTRIBUTES_STRUCTURED ? ZCL_WRITE_ATTRIBUTES_STRUCTURED_RESPONSE
                                                             : ZCL_WRITE_ATTRIBUTES_RESPONSE,
                  results, MAX(failed, 1));
}

/* Reports that are received are of the other side's attributes. */
static const zcl_attribute *reported_attribute(const zcl_cluster *cluster, const zcl_message *message,
                                               const zcl_reporting_record *record)
{
    zcl_side side = record->direction == ZCL_REPORTS_SENT ? cluster->side : zcl_other_side(cluster->side);
    return zcl_addressed_attribute(cluster, side, &message->origin.header, record->attribute);
}

zcl_status zcl_handle_configure_reporting(zcl_cluster *cluster, const zcl_message *message)
{
    const zcl_list *list = message->payload;
    g_autofree zcl_reporting_record *results = g_new0(zcl_reporting_record, list->count);
    size_t failed = 0;
    for (size_t i = 0; i < list->count; i++) {
        zcl_reporting_record *result = &results[failed];
        *result = ((const zcl_reporting_record *)list->items)[i];
        result->status =
            (uint8_t)zcl_reporting_configure(cluster, reported_attribute(cluster, message, result), result);
        failed += result->status != ZCL_SUCCESS;
    }
    return answer(cluster, message, ZCL_CONFIGURE_REPORTING_RESPONSE, results, MAX(failed, 1));
}

zcl_status zcl_handle_read_reporting(zcl_cluster *cluster, const zcl_message *message)
{
    const zcl_list *list = message->payload;
    g_autofree zcl_reporting_record *records = g_memdup2(list->items, list->count * sizeof *records);
    size_t room = zcl_reply_room(cluster, &message->origin), count = 0;
    for (; count < list->count; count++) {
        zcl_reporting_record *record = &records[count];
        record->status =
            (uint8_t)zcl_reporting_read(cluster, reported_attribute(cluster, message, record), record);
        size_t length = record_length(ZCL_READ_REPORTING_CONFIGURATION_RESPONSE, record);
        if (length > room)
            break;
        room -= length;
    }
    return answer(cluster, message, ZCL_READ_REPORTING_CONFIGURATION_RESPONSE, records, count);
}

zcl_status zcl_handle_report(zcl_cluster *cluster, const zcl_message *message)
{
    const zcl_list *list = message->payload;
    const zcl_attribute_record *records = list->items;
    for (size_t i = 0; cluster->reporting && i < list->count; i++)
        zcl_reporting_heard(cluster, zcl_addressed_attribute(cluster, zcl_other_side(cluster->side),
                                                             &message->origin.header, records[i].attribute));
    return ZCL_SUCCESS;
}
