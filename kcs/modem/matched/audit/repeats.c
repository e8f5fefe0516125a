#include "kcs/modem/matched/audit/repeats.h"

#include <math.h>

enum { PATIENCE = 4 }; /* a splice garbles one character fewer than this */

/* In characters. */
static const double JOLT = 0.13;
static const double LONGEST_HOLE = 8; /* across which wow leaves the beat where it was */

/* Whether a run of `sent` gives `heard`, if one of its data bits is taken for the start bit. */
static bool is_misframing(kcs_frame frame, uint8_t sent, uint8_t heard)
{
    int length = kcs_frame_bits(frame);
    unsigned once = kcs_frame_pack(frame, sent);
    unsigned line = once | once << length;
    unsigned to_stop_bit = (1U << (length - frame.stop_bits + 1)) - 1;
    for (int start = 1; start < length - frame.stop_bits; start++) {
        if (((line >> start ^ kcs_frame_pack(frame, heard)) & to_stop_bit) == 0) {
            return true;
        }
    }
    return false;
}

static void give_value(kcs_char *character, uint8_t byte)
{
    kcs_unplace(character);
    character->byte = byte;
    for (int bit = 0; bit < character->frame.data_bits; bit++) {
        character->bits[bit] = copysignf(character->bits[bit], byte >> bit & 1 ? 1 : -1);
    }
}

void kcs_continue_run(kcs_repeats *repeats, const kcs_candidate *heard, kcs_char *character)
{
    double beats = (character->time - repeats->last_time) / heard->period;
    bool is_jolted = heard->regular && beats < LONGEST_HOLE && fabs(beats - rint(beats)) > JOLT;
    bool is_placed = !(character->flags & KCS_CHAR_UNPLACED);
    repeats->out_of_step = (!is_placed || is_jolted || repeats->out_of_step) &&
                           repeats->patience > 0 &&
                           is_misframing(character->frame, repeats->run, character->byte) &&
                           character->byte != repeats->run;
    if (repeats->out_of_step) {
        give_value(character, repeats->run);
    }
    bool goes_on = repeats->patience > 0 && character->byte == repeats->run;
    if (goes_on || (is_placed && character->byte == repeats->last)) {
        repeats->run = character->byte;
        repeats->patience = PATIENCE;
    } else if (repeats->patience > 0) {
        repeats->patience--;
    }
    repeats->last = character->byte;
    repeats->last_time = character->time;
}
