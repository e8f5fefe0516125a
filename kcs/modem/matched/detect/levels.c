#include "kcs/modem/matched/detect/levels.h"

#include "kcs/modem/vector.h"

enum {
    GROUP = 4,                /* bits that share their levels */
    STEP = GROUP * KCS_LANES, /* bits whose groups are worked on side by side */
    MAX_GROUPS = KCS_MAX_BITS / GROUP + KCS_LANES,
};

/* The reach of the averages, in bits: enough to beat the hiss, and no more. */
static const float LEVEL_BITS = 20;
static const float NOISE_BITS = 50;

/* A bit whose LLR is less than this may be in a dropout, and has less weight in the levels. */
static const float PLAIN_LLR = 8;
static const float LEAST_WEIGHT = 0.02f;

/* The weight, in bits, of what the mark's level suggests for a space that has not been heard. */
static const float GUESS_BITS = 0.02f;

/* The tones share one noise unless theirs differ by more than this many standard errors. */
static const float CHANCE_ERRORS = 1.5f;

/* The most by which ln(mean noise) is believed to exceed the mean of ln(noise); hiss gives 0.58.
 * More comes from clicks, or from a much louder stretch nearby. */
static const float MOST_SPREAD = 1.2f;

/* Of the tone's power: a bit that happens to be spotless does not drag that mean down further. */
static const float LEAST_TYPICAL = 0.003f;

/* An idle line has no echo or smear to show, so it says little about the noise in data. */
static const float OFF_WEIGHT[] = {
    [KCS_IDLE] = 0.5f, [KCS_START] = 1, [KCS_DATA] = 1, [KCS_STOP] = 1};

/* A space is taken to be at least this far above the noise (8 dB), so that hiss alone, which
 * would fit any lower level, reads as no signal. */
static const float LEAST_SPACE_SNR = 6;

/* No tape is cleaner than this (35 dB), and a test tone is not to be trusted further. */
static const float LEAST_NOISE = 3e-4f;

/* The share of the noise's power by which it raises the square of a tone's mean size. */
static const float NOISE_BIAS = 0.6f;

/* Keeps the sums from decaying into denormal numbers. */
static const float TRICKLE = 1e-20f;

/* The sums kept for each tone: two while it is on, and three while it is off. */
enum { ON_BITS, SIZES, OFF_BITS, POWERS, LOGS, SUMS = KCS_LANES };

typedef struct {
    float of[KCS_TONES][SUMS];
} sums;

/* The same for eight groups, side by side. */
typedef struct {
    float of[KCS_TONES][SUMS][KCS_LANES];
} rows;

/* The bits of eight groups, with a lane for each group. */
typedef struct {
    float size[KCS_TONES][GROUP][KCS_LANES];
    float on_weight[GROUP][KCS_LANES], off_weight[GROUP][KCS_LANES];
    float value[GROUP][KCS_LANES];
} bit_rows;

KCS_INLINE void lay_bits(const kcs_slot *slots, const kcs_tones *tones, size_t count, bit_rows *out)
{
    for (size_t i = 0; i < STEP; i++) {
        size_t bit = i % GROUP;
        size_t lane = i / GROUP;
        size_t own = i < count ? i : 0;
        /* Digital silence says nothing about the sound next to it. */
        float heard = i < count && tones[own].power > kcs_square(KCS_FAINT) ? 1 : 0;
        out->size[KCS_SPACE][bit][lane] = tones[own].size[KCS_SPACE];
        out->size[KCS_MARK][bit][lane] = tones[own].size[KCS_MARK];
        out->on_weight[bit][lane] =
            heard * kcs_clamp(fabsf(slots[own].rough) * (1 / PLAIN_LLR), LEAST_WEIGHT, 1);
        out->off_weight[bit][lane] = heard * OFF_WEIGHT[slots[own].role];
        out->value[bit][lane] = (float)slots[own].value;
    }
}

KCS_INLINE void add_bits(const bit_rows *bits, int tone, sums groups[KCS_LANES])
{
    float added[SUMS][KCS_LANES] = {{0}};
    for (size_t bit = 0; bit < GROUP; bit++) {
        KCS_EACH
        for (size_t lane = 0; lane < KCS_LANES; lane++) {
            float is_on = 1 - fabsf(bits->value[bit][lane] - (float)tone);
            float on = is_on * bits->on_weight[bit][lane];
            float off = (1 - is_on) * bits->off_weight[bit][lane];
            float noise = kcs_square(bits->size[tone][bit][lane] + KCS_FAINT);
            float other = kcs_square(bits->size[!tone][bit][lane]);
            added[ON_BITS][lane] += on;
            added[SIZES][lane] += on * bits->size[tone][bit][lane];
            added[OFF_BITS][lane] += off;
            added[POWERS][lane] += off * noise;
            added[LOGS][lane] += off * kcs_log(noise + LEAST_TYPICAL * other);
        }
    }
    kcs_lanes columns[KCS_LANES];
    kcs_read_columns(added[0], KCS_LANES, columns);
    for (size_t lane = 0; lane < KCS_LANES; lane++) {
        *(kcs_lanes *)groups[lane].of[tone] = columns[lane] + TRICKLE;
    }
}

/* Turns each group's own sums into sums that fade with distance, by one pass each way. */
KCS_INLINE void spread(sums *groups, size_t count)
{
    const float level = expf(-GROUP / LEVEL_BITS);
    const float noise = expf(-GROUP / NOISE_BITS);
    const kcs_lanes fading = {level, level, noise, noise, noise};
    for (int tone = 0; tone < KCS_TONES; tone++) {
        kcs_lanes earlier[MAX_GROUPS];
        kcs_lanes running = {0};
        for (size_t i = 0; i < count; i++) {
            earlier[i] = running = running * fading + *(kcs_lanes *)groups[i].of[tone];
        }
        running = (kcs_lanes){0};
        for (size_t i = count; i-- > 0;) {
            kcs_lanes *own = (kcs_lanes *)groups[i].of[tone];
            kcs_lanes later = running * fading;
            running = later + *own;
            *own = earlier[i] + later;
        }
    }
}

KCS_INLINE float log_noise(const rows *around, int tone, size_t lane, float count)
{
    const float(*of)[KCS_LANES] = around->of[tone];
    return kcs_min(kcs_log(of[POWERS][lane] / count), of[LOGS][lane] / count + MOST_SPREAD);
}

KCS_INLINE void find_levels(const rows *around, size_t lane, kcs_levels *found)
{
    const float(*spaces)[KCS_LANES] = around->of[KCS_SPACE];
    const float(*marks)[KCS_LANES] = around->of[KCS_MARK];
    float mark = marks[SIZES][lane] / (marks[ON_BITS][lane] + KCS_FAINT);
    float space = (spaces[SIZES][lane] + GUESS_BITS * mark) / (spaces[ON_BITS][lane] + GUESS_BITS);

    float no_spaces = spaces[OFF_BITS][lane] + KCS_FAINT;
    float no_marks = marks[OFF_BITS][lane] + KCS_FAINT;
    float space_log = log_noise(around, KCS_SPACE, lane, no_spaces);
    float mark_log = log_noise(around, KCS_MARK, lane, no_marks);
    float chance = CHANCE_ERRORS * sqrtf(1 / no_spaces + 1 / no_marks);
    float closing = kcs_clamp(mark_log - space_log, -chance, chance) / (no_spaces + no_marks);
    float least = LEAST_NOISE * kcs_square(kcs_max(mark, space)) + kcs_square(KCS_FAINT);
    float space_noise = kcs_max(kcs_antilog(space_log + closing * no_marks), least);
    float mark_noise = kcs_max(kcs_antilog(mark_log - closing * no_spaces), least);

    found->level[KCS_SPACE] =
        sqrtf(kcs_max(space * space - NOISE_BIAS * space_noise, LEAST_SPACE_SNR * space_noise));
    found->level[KCS_MARK] = sqrtf(kcs_max(mark * mark - NOISE_BIAS * mark_noise, 0));
    found->noise[KCS_SPACE] = space_noise;
    found->noise[KCS_MARK] = mark_noise;
}

/* Gives their levels to the bits of eight groups, or to the `count` that there are. */
KCS_INLINE void give_levels(const sums *groups, size_t count, kcs_levels *levels)
{
    rows around;
    for (int tone = 0; tone < KCS_TONES; tone++) {
        kcs_read_columns(groups->of[tone], sizeof(sums) / sizeof(float),
                         (kcs_lanes *)around.of[tone]);
    }
    kcs_levels found[KCS_LANES];
    KCS_EACH
    for (size_t lane = 0; lane < KCS_LANES; lane++) {
        find_levels(&around, lane, &found[lane]);
    }
    for (size_t i = 0; i < count && i < STEP; i++) {
        levels[i] = found[i / GROUP];
    }
}

KCS_HOT static void follow(const kcs_slot *slots, const kcs_tones *tones, size_t count,
                           kcs_levels *levels)
{
    sums groups[MAX_GROUPS];
    for (size_t i = 0; i < count; i += STEP) {
        bit_rows bits;
        lay_bits(slots + i, tones + i, count - i, &bits);
        add_bits(&bits, KCS_SPACE, groups + i / GROUP);
        add_bits(&bits, KCS_MARK, groups + i / GROUP);
    }
    spread(groups, (count + GROUP - 1) / GROUP);
    for (size_t i = 0; i < count; i += STEP) {
        give_levels(groups + i / GROUP, count - i, levels + i);
    }
}

void kcs_follow_levels(const kcs_slot *slots, const kcs_tones *tones, size_t count,
                       kcs_levels *levels)
{
    follow(slots, tones, count, levels);
}
