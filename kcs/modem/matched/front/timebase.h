/* In: the mix and its speeds. Out: cells of tape time, added to the window.
 *
 * After this, wow and drift are gone, and each tone has one fixed frequency. */
#ifndef KCS_MODEM_MATCHED_FRONT_TIMEBASE_H
#define KCS_MODEM_MATCHED_FRONT_TIMEBASE_H

#include "kcs/modem/matched/batch.h"
#include "kcs/modem/matched/window.h"

enum {
    KCS_MAX_BATCH_CELLS = 374, /* at the highest speed, from the first, which is the longest */
    KCS_STEPS = 64,            /* the most speeds that a batch can have: one every 2.9 ms */
};

typedef struct kcs_timebase kcs_timebase;

kcs_timebase *kcs_timebase_create(const kcs_modulation *modulation, kcs_error *error);
void kcs_timebase_destroy(kcs_timebase *timebase);

/* Says which batch of the recording comes next. Call it first. */
void kcs_timebase_start(kcs_timebase *timebase, int64_t batch);

void kcs_timebase_add(kcs_timebase *timebase, const float mix[KCS_BATCH],
                      const float speeds[KCS_HOPS], uint8_t channel, kcs_window *window);

/* The last batch that was added. */
typedef struct {
    float speeds[KCS_HOPS];
    uint8_t channel;
    double time;       /* at which it begins in the recording */
    size_t first_cell; /* in the window, until that is advanced */
} kcs_laid_batch;

const kcs_laid_batch *kcs_timebase_last(const kcs_timebase *timebase);

/* Lays that batch's cells again, at `count` speeds that share its time equally. */
void kcs_timebase_lay(kcs_timebase *timebase, const float *speeds, size_t count,
                      kcs_window *window);

/* Forgets the first cells of the window. */
void kcs_window_advance(kcs_window *window, size_t cells);

#endif
