#include "kcs/modem/matched/carrier/candidate.h"

#include "kcs/modem/matched/detect/splice.h"
#include "kcs/modem/matched/sync/parity.h"
#include "kcs/modem/vector.h"

static const float LURCH = 0.08f; /* of the speed, in an instant; more than wow or flutter */
static const float JUMP_REACH = 4 * KCS_CELL; /* samples that the filters carry such a break over */
static const float REGULAR = 0.75f;           /* a share of the characters */

/* A character whose start bit is a mark, or whose stop bit is a space, may be read in the wrong
 * place, and then any of its bits may be wrong. This is the LLR that they are left with. */
static const float MISFRAMED_BIT = 2;

/* A narrow margin over a rival parse is a true likelihood. The parse caps what it takes from each
 * bit, so a wide one is worth more. */
static const float WIDE_MARGIN_GAIN = 2;

/* The least LLR of mark in the idle line before a start bit, as far back as one more
 * character would reach. */
static float weakest_idle_before(const kcs_reading *reading, size_t start)
{
    size_t reach = kcs_character_bits(&reading->cadence) + 1;
    size_t first = start > reach ? start - reach : 0;
    float weakest = KCS_ENDLESS;
    for (size_t i = start; i > first && reading->bits.slots[i - 1].role == KCS_IDLE; i--) {
        weakest = kcs_min(weakest, reading->soft[i - 1].llr);
    }
    return weakest;
}

void kcs_unplace(kcs_char *character)
{
    character->flags |= KCS_CHAR_UNPLACED;
    for (int i = 0; i < character->frame.data_bits; i++) {
        character->bits[i] = kcs_clamp(character->bits[i], -MISFRAMED_BIT, MISFRAMED_BIT);
    }
}

static void read_data(const kcs_reading *reading, size_t start, bool disturbed, kcs_char *character)
{
    const kcs_cadence *cadence = &reading->cadence;
    const kcs_soft *soft = reading->soft + start;
    float data[KCS_BYTE_BITS + 1] = {0};
    for (int i = 0; i < cadence->payload; i++) {
        data[i] = soft[1 + i].llr;
    }
    if (cadence->parity != KCS_PARITY_NONE &&
        !kcs_apply_parity(data, cadence->payload, cadence->parity)) {
        character->flags |= KCS_CHAR_PARITY_ERROR;
    }
    float stop = soft[1 + cadence->payload].llr;
    if (stop < -KCS_SURE_ROLE) {
        character->flags |= KCS_CHAR_FRAMING_ERROR;
    }
    /* No bit is surer than the character's place: its start bit, and its rivals. */
    float margin = reading->bits.slots[start].margin;
    float place = kcs_min(KCS_SURE_ROLE - soft->llr,
                          kcs_max(margin - 1, WIDE_MARGIN_GAIN * (margin - KCS_SURE_ROLE)));
    bool misplaced = disturbed || stop < -KCS_SURE_ROLE;
    float most = kcs_min(MISFRAMED_BIT + (misplaced ? 0 : kcs_max(place, 0)), KCS_MAX_LLR);
    for (int i = 0; i < KCS_BYTE_BITS; i++) {
        character->bits[i] =
            i < character->frame.data_bits ? kcs_clamp(data[i], -most, most) : -KCS_MAX_LLR;
        character->byte |= (uint8_t)((character->bits[i] > 0) << i);
    }
}

/* Whether the speed jumped between two positions, at a moment that is known only roughly. */
static bool lurches(const kcs_window *window, float from, float to)
{
    const kcs_cell *last = kcs_cell_at(window, to);
    for (const kcs_cell *cell = kcs_cell_at(window, from); cell < last; cell++) {
        if (fabsf(cell[1].speed - cell[0].speed) > LURCH * cell[0].speed) {
            return true;
        }
    }
    return false;
}

static kcs_frame frame_of(const kcs_cadence *cadence)
{
    float stop_bits = cadence->period / cadence->stretch - (float)(1 + cadence->payload);
    return (kcs_frame){
        .data_bits = (uint8_t)(cadence->payload - (cadence->parity != KCS_PARITY_NONE)),
        .parity = (uint8_t)cadence->parity,
        .stop_bits = stop_bits < 1.5f ? 1 : 2,
    };
}

kcs_candidate kcs_make_candidate(const kcs_reading *reading, size_t start, const kcs_window *window)
{
    const kcs_cadence *cadence = &reading->cadence;
    size_t count = kcs_character_bits(cadence);
    const kcs_slot *slots = reading->bits.slots + start;
    const kcs_levels *middle = &reading->bits.levels[start + count / 2];
    double time = kcs_window_time(window, slots->at);
    double bit_seconds =
        (kcs_window_time(window, slots[count - 1].at) - time) / (double)(count - 1);
    float idle = weakest_idle_before(reading, start);
    kcs_candidate candidate = {
        .character =
            {
                .time = fmax(time, 0),
                .speed = (float)(cadence->stretch / (bit_seconds * cadence->baud)),
                .mark_level = kcs_unlifted(&reading->bits, middle->level[KCS_MARK]),
                .space_level = middle->level[KCS_SPACE],
                .snr_db = 10 * log10f((kcs_snr(middle, KCS_SPACE) + kcs_snr(middle, KCS_MARK)) / 2),
                .modulation = kcs_modulation_index(window->modulation),
                .baud = (uint16_t)cadence->baud,
                .frame = frame_of(cadence),
                .channel = kcs_cell_at(window, slots[count / 2].at)->channel,
            },
        .opening_speed = kcs_cell_at(window, slots->at)->speed,
        .period = (float)bit_seconds * cadence->period / cadence->stretch,
        .regular = cadence->regularity > REGULAR,
        .whole_bits = kcs_has_whole_bits(cadence),
        .after_dip = idle < KCS_SURE_ROLE,
        .quality = kcs_judge_character(reading, start),
    };
    /* A jump in an idle line breaks the tone, and that alone can pass for a start bit. */
    float lead = candidate.quality.spaces == 1 ? JUMP_REACH : 0;
    bool lurched = lurches(window, slots->at - lead, slots[count - 1].at);
    if (lurched) {
        candidate.quality.merit = kcs_min(candidate.quality.merit, 0);
        candidate.quality.textbook = candidate.quality.flawless = false;
    }
    bool starts_late = idle < -KCS_SURE_ROLE; /* that space would be the true start bit */
    candidate.margin = slots->margin;
    candidate.disturbed = lurched || starts_late || kcs_is_spliced(reading, start);
    read_data(reading, start, candidate.disturbed, &candidate.character);
    return candidate;
}
