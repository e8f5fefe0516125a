#include "kcs/modem/matched/audit/repeats.h"

#include <math.h>

enum {
    SHORTEST_RUN = 4,
    PATIENCE = 4,    /* a splice garbles one character fewer than this */
    LONGEST_GAP = 8, /* bits; after more, a character that is out of step is all marks */
};

static const float WEAK_LLR = 12;

/* In characters. */
static const double JOLT = 0.13;
static const double LONGEST_HOLE = 8; /* across which wow leaves the beat where it was */

/* Whether a run of `sent` gives `heard`, if one of its data bits is taken for the start bit. A
 * writer that is not regular leaves any amount of idle line between characters. */
static bool is_misframing(kcs_frame frame, bool is_regular, uint8_t sent, uint8_t heard)
{
    int longest_gap = is_regular ? 0 : LONGEST_GAP;
    frame.stop_bits = is_regular ? frame.stop_bits : 1;
    int length = kcs_frame_bits(frame);
    unsigned once = kcs_frame_pack(frame, sent);
    unsigned framed = kcs_frame_pack(frame, heard) | ~0U << length;
    for (int gap = 0; gap <= longest_gap; gap++) {
        unsigned line = once | ((1U << gap) - 1) << length | once << (length + gap);
        unsigned to_next = (1U << (length + gap)) - 1; /* so that no space is left out */
        for (int start = 1; start < length - frame.stop_bits; start++) {
            if (((line >> start ^ framed) & to_next) == 0) {
                return true;
            }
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
    bool is_weak = kcs_weakest_bit(character->bits) < WEAK_LLR;
    /* With no beat to break, all that shows of a slip is the weak character where it happened. */
    bool may_have_slipped = !is_placed || is_jolted || repeats->out_of_step ||
                            (!heard->regular && (repeats->was_weak || is_weak));
    repeats->was_weak = is_weak;
    bool breaks_run = repeats->patience > 0 && character->byte != repeats->run;
    bool is_misframed =
        breaks_run && may_have_slipped &&
        is_misframing(character->frame, heard->regular, repeats->run, character->byte);
    /* One that is garbled as well does not bring the framing back; only a change of beat does. */
    bool stays_out = breaks_run && repeats->out_of_step && heard->regular && !is_jolted;
    repeats->out_of_step = is_misframed || stays_out;
    if (is_misframed) {
        give_value(character, repeats->run);
    } else if (stays_out) {
        kcs_unplace(character);
    }
    bool goes_on = repeats->patience > 0 && character->byte == repeats->run;
    repeats->streak = is_placed && character->byte == repeats->last ? repeats->streak + 1 : 1;
    if (goes_on || repeats->streak >= SHORTEST_RUN) {
        repeats->run = character->byte;
        repeats->patience = PATIENCE;
    } else if (repeats->patience > 0) {
        repeats->patience--;
    }
    repeats->last = character->byte;
    repeats->last_time = character->time;
}
