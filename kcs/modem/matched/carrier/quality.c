#include "kcs/modem/matched/carrier/quality.h"

#include "kcs/modem/matched/detect/slots.h"
#include "kcs/modem/vector.h"

/* Each lies between what a tape at 8 dB gives and what hiss gives. */
static const float HEARD_SNR = 3;
static const float GOOD_MISFIT = 0.28f;
static const float GOOD_START = 2;          /* LLR */
static const float GOOD_STRENGTH = 15;      /* of all the bits */
static const float GOOD_SPACE_STRENGTH = 4; /* of the spaces */
static const float GOOD_PURITY = 0.2f;      /* the space tone's share of the sound in the spaces */

/* The least LLR in a good character that was equalised, and the best that it can score. */
static const float GOOD_EQUALISED = 12;
static const float BEST_EQUALISED = 1.6f;

/* What a tape at 12 dB gives, and music hardly ever. */
static const float TEXTBOOK_SNR = 12;
static const float TEXTBOOK_PURITY = 0.45f;
static const float TEXTBOOK_BIT = 3; /* LLR */

static const float CLEAR_SNR = 25; /* 14 dB */

/* What a cable gives, and neither a click nor a change of note. */
static const float FLAWLESS_SCORE = 1.95f;
static const float FLAWLESS_PURITY = 0.8f; /* a square wave has 0.9 */
static const float FLAWLESS_TILT = 0.3f;   /* nepers */

/* A click spoils no more bits than this, leaves this much of the mark, and scores no better. */
static const int CLICK_SPACES = 2;
static const float MARK_GOES_ON = 0.5f;
static const float CLICK_SCORE = 0.9f;
static const size_t KEYED_CYCLES = 3; /* of a pure space tone, which no click has */

bool kcs_is_heard_mark(const kcs_reading *reading, size_t bit)
{
    const kcs_soft *soft = &reading->soft[bit];
    return soft->presence > 0.5f && soft->llr > 0 &&
           kcs_snr(&reading->bits.levels[bit], KCS_MARK) > HEARD_SNR;
}

bool kcs_may_be_idle(const kcs_quality *quality)
{
    return quality->merit <= 0 && !quality->keyed &&
           (quality->spaces <= CLICK_SPACES || !quality->audible);
}

bool kcs_is_beyond_chance(const kcs_quality *quality)
{
    return quality->merit > 0 && quality->spaces > CLICK_SPACES && quality->audible;
}

/* The end of a long space is no start bit. */
static bool follows_a_space(const kcs_soft *soft, size_t start)
{
    return start >= 2 && soft[start - 1].llr < -KCS_SURE_ROLE &&
           soft[start - 2].llr < -KCS_SURE_ROLE;
}

/* A click on an idle line reads as a start bit, but the mark goes on through it. */
static bool is_a_click(const kcs_bits *bits, size_t start, size_t quiet, int spaces)
{
    if (spaces > CLICK_SPACES || start < quiet) {
        return false;
    }
    for (size_t i = start - quiet; i < start; i++) {
        if (bits->slots[i].role != KCS_IDLE) {
            return false;
        }
    }
    return bits->tones[start].size[KCS_MARK] > MARK_GOES_ON * bits->tones[start - 2].size[KCS_MARK];
}

kcs_quality kcs_judge_character(const kcs_reading *reading, size_t start)
{
    const kcs_bits *bits = &reading->bits;
    const kcs_soft *soft = reading->soft + start;
    size_t count = kcs_character_bits(&reading->cadence);
    int spaces = 0;
    size_t pure_spaces = 0;
    float presence = 0;
    float weakest = KCS_ENDLESS;
    float surest = 0;
    float overtone = 0;
    bool equalised = true;
    float strength[KCS_TONES] = {0};
    float tone_power[KCS_TONES] = {0};
    float all_power[KCS_TONES] = {kcs_square(KCS_FAINT), kcs_square(KCS_FAINT)};
    for (size_t i = 0; i < count; i++) {
        const kcs_tones *tones = &bits->tones[start + i];
        int value = bits->slots[start + i].value;
        spaces += value == KCS_SPACE;
        pure_spaces += soft[i].llr < -KCS_SURE_LLR &&
                       kcs_square(tones->size[KCS_SPACE]) > FLAWLESS_PURITY * tones->power;
        presence += bits->slots[start + i].role == KCS_DATA ? soft[i].presence : 0;
        weakest = kcs_min(weakest, fabsf(soft[i].llr));
        surest = kcs_max(surest, fabsf(soft[i].llr));
        equalised &= soft[i].equalised;
        strength[value] += soft[i].strength;
        tone_power[value] += kcs_square(tones->size[value]);
        all_power[value] += tones->power;
        overtone += value == KCS_SPACE ? tones->overtone : 0;
    }
    float purity = tone_power[KCS_SPACE] / all_power[KCS_SPACE];
    float mark_purity = tone_power[KCS_MARK] / all_power[KCS_MARK];
    /* A square wave through too much treble is mostly overtone, and a tape for all that. */
    float own_share =
        tone_power[KCS_SPACE] /
        kcs_max(all_power[KCS_SPACE] - overtone, tone_power[KCS_SPACE] + kcs_square(KCS_FAINT));
    float audibility = kcs_min((strength[KCS_SPACE] + strength[KCS_MARK]) / GOOD_STRENGTH,
                               strength[KCS_SPACE] / GOOD_SPACE_STRENGTH);
    float worst_test =
        kcs_min(kcs_min(2 - kcs_misfit(bits->fits + start, count) / GOOD_MISFIT, audibility),
                kcs_min(own_share / GOOD_PURITY, -soft->llr / GOOD_START));
    /* Smeared bits fail those tests, which suppose sines, and may still be beyond doubt. */
    if (equalised && soft->llr < 0 && soft[count - 1].llr > 0) {
        worst_test = kcs_max(worst_test, kcs_min(weakest / GOOD_EQUALISED, BEST_EQUALISED));
    }
    bool like_a_click = worst_test > CLICK_SCORE && is_a_click(bits, start, count, spaces);
    if (like_a_click) {
        worst_test = CLICK_SCORE;
    }
    const kcs_levels *middle = &bits->levels[start + count / 2];
    float mark_snr = kcs_snr(middle, KCS_MARK);
    float mark_power = kcs_square(kcs_unlifted(bits, 1)) * tone_power[KCS_MARK];
    return (kcs_quality){
        .merit = follows_a_space(reading->soft, start) ? -1 : kcs_max(worst_test - 1, -1),
        .loudness = sqrtf((tone_power[KCS_SPACE] + mark_power) / (float)count),
        .spaces = spaces,
        .present = presence > 0.5f && surest > KCS_SURE_ROLE,
        .audible = (audibility > 2 || soft->llr < -KCS_SURE_ROLE) &&
                   (own_share > GOOD_PURITY || weakest > KCS_SURE_ROLE),
        .like_a_click = like_a_click,
        .keyed = pure_spaces * kcs_bit_samples(bits->grid) >= KEYED_CYCLES * KCS_CELL,
        .sure = weakest > KCS_SURE_LLR && soft[count - 1].llr > 0,
        .marks_clear = mark_snr > CLEAR_SNR,
        .marks_audible = mark_snr > HEARD_SNR,
        .flawless = bits->lift == 0 && worst_test > FLAWLESS_SCORE &&
                    kcs_min(purity, mark_purity) > FLAWLESS_PURITY &&
                    fabsf(logf(middle->level[KCS_SPACE] / (middle->level[KCS_MARK] + KCS_FAINT))) <
                        FLAWLESS_TILT,
        .textbook = kcs_min(mark_snr, kcs_snr(middle, KCS_SPACE)) > TEXTBOOK_SNR &&
                    kcs_min(purity, mark_purity) > TEXTBOOK_PURITY && weakest > TEXTBOOK_BIT,
    };
}
