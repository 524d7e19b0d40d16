/* What every walk over field rows shares: conditions, and access to the members that rows describe. */
#ifndef STACK_ZCL_ROWS_H
#define STACK_ZCL_ROWS_H

#include "stack/bytes.h"
#include "stack/zcl/definition.h"

enum {
    ZCL_MAX_ROWS = 64 /* in one record */
};

/* The numbers met so far in a record, and the record around it. */
typedef struct zcl_scope {
    const struct zcl_scope *outer;
    size_t count;
    const char *names[ZCL_MAX_ROWS];
    int64_t numbers[ZCL_MAX_ROWS];
} zcl_scope;

static inline void zcl_scope_open(zcl_scope *scope, const zcl_scope *outer)
{
    scope->outer = outer;
    scope->count = 0;
}

void zcl_scope_note(zcl_scope *scope, const zcl_field *field, const zcl_value *value);
bool zcl_scope_includes(const zcl_scope *scope, const zcl_field *field);
/* What the field's `count_field` says; zero if that is absent. */
size_t zcl_scope_count(const zcl_scope *scope, const zcl_field *field);
/* The type of the field's value: ZCL_UNKNOWN_TYPE if a type octet precedes it. */
zcl_type zcl_scope_type(const zcl_scope *scope, const zcl_field *field);
/* The later row that takes its count from this one, or NULL. */
const zcl_field *zcl_row_counted_by(const zcl_field *field);

/* For any field but a record or list. `member` points to the member itself. */
zcl_value zcl_member_load(const zcl_field *field, const void *member);
void zcl_member_store(const zcl_field *field, void *member, const zcl_value *value);
/* The row for one item of a list, at offset zero. */
zcl_field zcl_item_row(const zcl_field *list);
/* Whether the record's flag says that an optional field is left out. */
bool zcl_row_left_out(const zcl_field *field, const void *record);
/* Sets that flag, and gives a field that is left out its fallback. */
void zcl_row_mark(const zcl_field *field, void *record, bool present);

/* Whether a number, length or count is within limits that are both zero if there are none. */
bool zcl_value_allowed(const zcl_value *value, int64_t min, int64_t max, const zcl_name *only);

/* How one node encodes. */
typedef struct {
    uint16_t revision; /* fields that came later are left out */
    uint16_t filled;   /* fields that came later take their fallback */
    bool zcl8_statuses;
} zcl_dialect;

/* Returns the length, or SIZE_MAX if there is no encoding. Only measures if `writer` is NULL. */
size_t zcl_encode_as(const zcl_dialect *dialect, const zcl_field *fields, const void *record,
                     byte_writer *writer);
zcl_status zcl_status_in_zcl8(zcl_status status);

static inline zcl_form zcl_form_of(zcl_type type)
{
    const zcl_type_info *info = zcl_type_describe(type);
    return info ? info->form : ZCL_FORM_NONE;
}

static inline bool zcl_form_has_octets(zcl_form form)
{
    return form == ZCL_FORM_OCTETS || form == ZCL_FORM_TEXT || form == ZCL_FORM_COLLECTION;
}

static inline uint64_t zcl_all_ones(size_t width)
{
    return width >= 8 ? UINT64_MAX : (UINT64_C(1) << (8 * width)) - 1;
}

static inline int64_t zcl_sign_extend(uint64_t bits, size_t width)
{
    uint64_t sign = zcl_all_ones(width) / 2 + 1;
    return (int64_t)((bits ^ sign) - sign);
}

#endif
