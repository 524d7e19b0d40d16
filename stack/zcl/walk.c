/* Reading and filling a command's struct for code that knows it only by its rows. */
#include "stack/zcl/codec.h"
#include "stack/zcl/rows.h"

typedef struct {
    const zcl_visitor *visitor;
    void *context;
} visit;

static void visit_record(const visit *visiting, const zcl_field *fields, const void *record,
                         const zcl_scope *outer);

/* `row` describes the member, and `field` is what the visitor is told: they differ for a list's items. */
static void visit_single(const visit *visiting, const zcl_field *field, const zcl_field *row,
                         const void *member, zcl_scope *scope)
{
    const zcl_visitor *visitor = visiting->visitor;
    if (row->kind == ZCL_FIELD_RECORD) {
        if (visitor->enter)
            visitor->enter(visiting->context, field, false);
        visit_record(visiting, row->fields, member, scope);
        if (visitor->leave)
            visitor->leave(visiting->context, field, false);
        return;
    }
    zcl_value value = zcl_member_load(row, member);
    zcl_scope_note(scope, row, &value);
    visitor->value(visiting->context, field, &value);
}

static void visit_list(const visit *visiting, const zcl_field *field, const zcl_list *list,
                       const zcl_scope *outer)
{
    zcl_field row = zcl_item_row(field);
    if (visiting->visitor->enter)
        visiting->visitor->enter(visiting->context, field, true);
    for (size_t i = 0; i < list->count; i++) {
        zcl_scope scope;
        zcl_scope_open(&scope, outer);
        visit_single(visiting, field, &row, (const char *)list->items + i * row.size, &scope);
    }
    if (visiting->visitor->leave)
        visiting->visitor->leave(visiting->context, field, true);
}

static void visit_record(const visit *visiting, const zcl_field *fields, const void *record,
                         const zcl_scope *outer)
{
    zcl_scope scope;
    zcl_scope_open(&scope, outer);
    for (const zcl_field *field = fields; field && field->name; field++) {
        const void *member = (const char *)record + field->offset;
        if (!zcl_scope_includes(&scope, field) || zcl_row_left_out(field, record))
            continue;
        if (field->kind == ZCL_FIELD_LIST)
            visit_list(visiting, field, member, &scope);
        else
            visit_single(visiting, field, field, member, &scope);
    }
}

void zcl_visit(const zcl_field *fields, const void *record, const zcl_visitor *visitor, void *context)
{
    visit_record(&(visit){visitor, context}, fields, record, NULL);
}

typedef struct {
    const zcl_source *source;
    void *context;
    zcl_arena *arena;
} builder;

static bool build_record(const builder *building, const zcl_field *fields, const void *place, void *record,
                         const zcl_scope *outer);

static bool refuse(const builder *building, const void *place, const zcl_field *field, bool missing)
{
    if (building->source->refuse)
        building->source->refuse(building->context, place, field, missing);
    return false;
}

static bool fits(const zcl_field *row, const zcl_value *value)
{
    if (row->kind == ZCL_FIELD_FIXED)
        return value->octets.length == row->size;
    return row->kind == ZCL_FIELD_BYTES || zcl_value_length(value) != SIZE_MAX;
}

/* `parent` is the place of the record that has `field`. `row` is as in visit_single. */
static bool build_single(const builder *building, const zcl_field *field, const zcl_field *row,
                         const void *parent, const void *place, void *member, zcl_scope *scope)
{
    if (row->kind == ZCL_FIELD_RECORD)
        return build_record(building, row->fields, place, member, scope);
    zcl_value value = {.type = zcl_scope_type(scope, row)};
    if (!building->source->value(building->context, place, field, &value))
        return false;
    if (!fits(row, &value))
        return refuse(building, parent, field, false);
    zcl_member_store(row, member, &value);
    zcl_scope_note(scope, row, &value);
    return true;
}

static bool build_list(const builder *building, const zcl_field *field, const void *parent, const void *place,
                       zcl_list *list, const zcl_scope *outer)
{
    zcl_field row = zcl_item_row(field);
    if (!building->source->count(building->context, place, field, &list->count))
        return false;
    char *items = zcl_arena_alloc(building->arena, list->count * row.size);
    list->items = items;
    for (size_t i = 0; i < list->count; i++) {
        const void *item = building->source->item(building->context, place, i);
        zcl_scope scope;
        zcl_scope_open(&scope, outer);
        if (!build_single(building, field, &row, parent, item, items + i * row.size, &scope))
            return false;
    }
    return true;
}

static bool may_be_left_out(const zcl_field *field)
{
    return field->optional || field->revision || field->kind == ZCL_FIELD_LIST || zcl_row_counted_by(field);
}

static bool build_record(const builder *building, const zcl_field *fields, const void *place, void *record,
                         const zcl_scope *outer)
{
    zcl_scope scope;
    zcl_scope_open(&scope, outer);
    for (const zcl_field *field = fields; field && field->name; field++) {
        if (!zcl_scope_includes(&scope, field))
            continue;
        const void *given = building->source->member(building->context, place, field);
        void *member = (char *)record + field->offset;
        if (!given && !may_be_left_out(field))
            return refuse(building, place, field, true);
        zcl_row_mark(field, record, given != NULL);
        if (given && !(field->kind == ZCL_FIELD_LIST
                           ? build_list(building, field, place, given, member, &scope)
                           : build_single(building, field, field, place, given, member, &scope)))
            return false;
    }
    return true;
}

bool zcl_build(const zcl_field *fields, const zcl_source *source, void *context, const void *place,
               void *record, zcl_arena *arena)
{
    return build_record(&(builder){source, context, arena}, fields, place, record, NULL);
}
