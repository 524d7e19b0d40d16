#include "sim/calendar.h"

#define PAGE_US (INT64_C(1) << 18)
#define FARTHEST_US (INT64_C(1) << 36) /* 19 hours */

void calendar_init(event_calendar *calendar)
{
    *calendar = (event_calendar){.next_page = SIM_NEVER};
}

void calendar_clear(event_calendar *calendar)
{
    for (size_t page = 0; page < CALENDAR_PAGES; page++)
        g_free(calendar->pages[page].entries);
}

static event_list *page_of(event_calendar *calendar, sim_time time)
{
    return &calendar->pages[(uint64_t)time / PAGE_US % CALENDAR_PAGES];
}

bool calendar_file(event_calendar *calendar, event_entry entry, sim_time now)
{
    if (entry.time - now >= FARTHEST_US || now >= SIM_NEVER - 2 * FARTHEST_US)
        return false;
    sim_time next_page = calendar->count > 0 ? calendar->next_page : now - now % PAGE_US + PAGE_US;
    if (entry.time < next_page)
        return false;
    calendar->next_page = next_page;
    event_list *page = page_of(calendar, entry.time);
    uint32_t place = event_list_extend(page);
    page->entries[place] = entry;
    calendar->count++;
    return true;
}

void calendar_note_removed(event_calendar *calendar, size_t count)
{
    calendar->count -= count;
    if (calendar->count == 0)
        calendar->next_page = SIM_NEVER;
}

void calendar_turn_page(event_calendar *calendar, event_list *heap)
{
    event_list *page = page_of(calendar, calendar->next_page);
    calendar->next_page += PAGE_US;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < page->count; i++) {
        if (page->entries[i].time < calendar->next_page)
            heap_add(heap, page->entries[i]);
        else
            page->entries[kept++] = page->entries[i];
    }
    calendar_note_removed(calendar, page->count - kept);
    page->count = kept;
}
