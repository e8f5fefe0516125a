/* The stretch of tape that is being read, in tape time: as if it had run at exactly its nominal
 * speed.
 *
 * A cell is one cycle of the space tone. On Kansas City tones that is one bit at 1200 baud, and
 * four make a bit at 300. In biphase it is half a cycle, and one bit. Positions in a window are
 * counted in its samples. */
#ifndef KCS_MODEM_MATCHED_WINDOW_H
#define KCS_MODEM_MATCHED_WINDOW_H

#include <stddef.h>
#include <stdint.h>

#include "kcs/common/modulation.h"

enum {
    KCS_CELL = 8, /* samples */
    KCS_MAX_CELLS = 2560,
    KCS_MAX_SAMPLES = KCS_MAX_CELLS * KCS_CELL,
};

typedef struct {
    double time;     /* in the recording, in seconds */
    float speed;     /* its hop's, which does not follow flutter */
    uint8_t channel; /* from 1 */
} kcs_cell;

typedef struct {
    const kcs_modulation *modulation;
    size_t cell_count;
    kcs_cell cells[KCS_MAX_CELLS];
    float samples[KCS_MAX_SAMPLES];
} kcs_window;

static inline int kcs_mark_cycles(const kcs_window *window)
{
    return window->modulation->mark_hz / window->modulation->space_hz;
}

static inline const kcs_cell *kcs_cell_at(const kcs_window *window, float position)
{
    size_t cell = (size_t)(int)(position > 0 ? position : 0) / KCS_CELL;
    size_t last = window->cell_count > 0 ? window->cell_count - 1 : 0;
    return &window->cells[cell < last ? cell : last];
}

/* The recording's time at a position in the window. */
static inline double kcs_window_time(const kcs_window *window, float position)
{
    const kcs_cell *cell = kcs_cell_at(window, position);
    float into_cell = position - (float)((cell - window->cells) * KCS_CELL);
    return cell->time +
           into_cell / ((float)(kcs_cell_hz(window->modulation) * KCS_CELL) * cell->speed);
}

#endif
