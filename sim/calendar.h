/* Distant events, filed by their time without being sorted, so that filing one costs the same however many
 * there are. A page is a quarter of a second, and holds that stretch of every lap. Private to sim/. */
#ifndef SIM_CALENDAR_H
#define SIM_CALENDAR_H

#include "sim/event_heap.h"

enum {
    CALENDAR_PAGES = 128
};

typedef struct {
    sim_time next_page; /* when it starts: no event here is earlier. SIM_NEVER if there is none. */
    size_t count;
    event_list pages[CALENDAR_PAGES];
} event_calendar;

void calendar_init(event_calendar *calendar);
void calendar_clear(event_calendar *calendar);
/* False if the event is on the present page, or so far off that turning to it would take long. */
bool calendar_file(event_calendar *calendar, event_entry entry, sim_time now);
/* After that many events have been taken out of its pages. */
void calendar_note_removed(event_calendar *calendar, size_t count);
/* Moves the next page's events to the heap. */
void calendar_turn_page(event_calendar *calendar, event_list *heap);

#endif
