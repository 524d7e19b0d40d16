/* The clock and the event queue. Events run in order of time; equal times run in the order they were added.
 */
#ifndef SIM_SCHEDULER_H
#define SIM_SCHEDULER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Microseconds since the start of the run. */
typedef int64_t sim_time;
#define SIM_MS(count) ((sim_time)(count)*1000)
#define SIM_SECONDS(count) ((sim_time)(count)*1000000)
#define SIM_NEVER INT64_MAX

/* Names one scheduled event, and is never zero. */
typedef uint64_t sim_event;
#define SIM_NO_EVENT ((sim_event)0)

#define SIM_NO_SUBJECT UINT32_MAX

typedef void (*sim_callback)(void *context);
typedef struct scheduler scheduler;

scheduler *scheduler_new(void);
/* Pending events are forgotten without being called. */
void scheduler_free(scheduler *events);

sim_time scheduler_now(const scheduler *events);
/* At most SIM_NEVER. */
sim_time scheduler_time_after(const scheduler *events, sim_time delay);

/* A time in the past means now. */
sim_event scheduler_at(scheduler *events, sim_time time, sim_callback callback, void *context);
sim_event scheduler_after(scheduler *events, sim_time delay, sim_callback callback, void *context);
/* `subject` is any number that says what the event will work on, for the forecast. */
sim_event scheduler_at_for(scheduler *events, sim_time time, sim_callback callback, void *context,
                           uint32_t subject);
/* False, and harmless, for SIM_NO_EVENT and for an event that has run or been cancelled. */
bool scheduler_cancel(scheduler *events, sim_event event);

/* Tells the subjects of the next few long-awaited events, just before the first of them runs: a chance to
 * prefetch, and no more. */
typedef void (*sim_forecast)(void *context, const uint32_t *subjects, size_t count);
void scheduler_forecast(scheduler *events, sim_forecast forecast, void *context);

/* Runs every event up to and including `end`, then sets the clock to `end`. May be called again to go on. */
void scheduler_run_until(scheduler *events, sim_time end);

size_t scheduler_pending(const scheduler *events);
uint64_t scheduler_events_run(const scheduler *events);

#endif
