#include "kcs/modem/matched/detect/slots.h"

#include "kcs/modem/matched/sync/discriminator.h"

static const float WORST_MISFIT = 2; /* of one bit, so that a click counts as one bad bit */

/* A bit counts by its power over the noise, less what hiss alone gives, within these bounds. */
static const float HISS_POWER = 3;
static const float LEAST_WEIGHT = 0.3f;
static const float MOST_WEIGHT = 30;

static const float SILENT = 0.3f; /* of the weaker tone */

typedef struct {
    const kcs_trace *trace;
    float length; /* of a bit, in ticks */
    kcs_slot *slots;
    size_t count;
} row;

KCS_INLINE int first_guess(kcs_role role, float rough)
{
    return role == KCS_IDLE || (role != KCS_START && rough >= 0);
}

KCS_INLINE void add_bit(row *out, float tick, kcs_role role, float margin)
{
    if (tick >= (float)out->trace->grid.count || out->count == KCS_MAX_BITS) {
        return;
    }
    float rough = out->trace->llr[(size_t)kcs_max(tick + 0.5f, 0)];
    out->slots[out->count++] = (kcs_slot){
        .at = tick * (float)out->trace->grid.tick,
        .role = role,
        .value = first_guess(role, rough),
        .rough = rough,
        .margin = margin,
    };
}

KCS_INLINE void add_idle(row *out, float from, float to)
{
    int count = (int)((to - from + 1) / out->length);
    for (int i = 0; i < count; i++) {
        add_bit(out, from + (float)i * out->length, KCS_IDLE, 0);
    }
}

size_t kcs_lay_out_slots(const kcs_trace *trace, const kcs_parse *parse,
                         kcs_slot slots[KCS_MAX_BITS])
{
    row out = {trace, (float)KCS_TICKS * parse->cadence.stretch, slots, 0};
    int payload = parse->cadence.payload;
    float end = 0;
    for (size_t i = 0; i < parse->count; i++) {
        float start = parse->starts[i];
        add_idle(&out, end, start);
        add_bit(&out, start, KCS_START, parse->margins[i]);
        for (int bit = 1; bit <= payload; bit++) {
            add_bit(&out, start + (float)bit * out.length, KCS_DATA, 0);
        }
        add_bit(&out, start + (float)(payload + 1) * out.length, KCS_STOP, 0);
        end = start + (float)(payload + 2) * out.length;
    }
    add_idle(&out, end, (float)trace->grid.count);
    return out.count;
}

/* Finds the slot of each start bit. False if one has none, or the bits of a character are not in a
 * row. */
static bool find_starts(const kcs_parse *parse, const kcs_bits *bits, size_t *starts)
{
    size_t length = kcs_character_bits(&parse->cadence);
    float bit = (float)kcs_bit_samples(bits->grid) * parse->cadence.stretch;
    size_t slot = 0;
    for (size_t i = 0; i < parse->count; i++) {
        float at = parse->starts[i] * (float)bits->grid.tick;
        while (slot + 1 < bits->count && bits->slots[slot].at < at - bit / 2) {
            slot++;
        }
        size_t last = slot + length <= bits->count ? slot + length - 1 : bits->count - 1;
        float span = bits->slots[last].at - bits->slots[slot].at;
        if ((i > 0 && slot < starts[i - 1] + length) ||
            fabsf(span - (float)(last - slot) * bit) > bit / 2) {
            return false;
        }
        starts[i] = slot;
    }
    return true;
}

bool kcs_recast_slots(const kcs_trace *trace, const kcs_parse *parse, kcs_bits *bits)
{
    size_t starts[KCS_MAX_CHARS];
    if (!find_starts(parse, bits, starts)) {
        return false;
    }
    size_t stop = kcs_character_bits(&parse->cadence) - 1;
    bool changed = false;
    for (size_t i = 0, next = 0; i < bits->count; i++) {
        next += next < parse->count && starts[next] == i;
        size_t place = next > 0 ? i - starts[next - 1] : stop + 1;
        kcs_role role = place == 0      ? KCS_START
                        : place < stop  ? KCS_DATA
                        : place == stop ? KCS_STOP
                                        : KCS_IDLE;
        kcs_slot *slot = &bits->slots[i];
        float margin = role == KCS_START ? parse->margins[next - 1] : 0;
        /* A bit of several cells may also start a cell away, which only the first parse tried. */
        bool keeps_rivals = slot->role == role && kcs_bit_samples(bits->grid) > KCS_CELL;
        slot->margin = keeps_rivals ? kcs_min(margin, slot->margin) : margin;
        changed |= slot->role != role;
        slot->role = role;
        slot->rough = trace->llr[(size_t)kcs_max(slot->at / (float)bits->grid.tick + 0.5f, 0)];
        slot->value = first_guess(role, slot->rough);
    }
    return changed;
}

/* Where a bit lies between a clear space, -1, and a clear mark, 1. */
KCS_INLINE float position_of(const kcs_tones *tones, const kcs_levels *levels)
{
    float space = levels->level[KCS_SPACE];
    float mark = levels->level[KCS_MARK] + KCS_FAINT;
    float mark_share = mark * mark / (mark * mark + space * space);
    float u = tones->size[KCS_MARK] / mark;
    float v = tones->size[KCS_SPACE] / space;
    float gain = kcs_clamp(u + v, kcs_deepest_dip(mark_share, 0), 1);
    return kcs_clamp(kcs_vote(v, u, mark_share, gain) / gain, -1, 1);
}

/* Where sound starts or stops, it splashes into both correlators at any baud. */
KCS_INLINE bool borders_silence(const kcs_tones *tones, const kcs_levels *levels)
{
    float quietest = KCS_ENDLESS;
#pragma GCC unroll 3
    for (int side = -1; side <= 1; side++) {
        quietest = kcs_min(quietest, tones[side].size[KCS_SPACE] + tones[side].size[KCS_MARK]);
    }
    return quietest < SILENT * kcs_min(levels->level[KCS_SPACE], levels->level[KCS_MARK]);
}

KCS_INLINE void fit_bit(const kcs_slot *slot, const kcs_tones *tones, const kcs_levels *levels,
                        bool at_edge, kcs_fit *fit)
{
    float position = position_of(tones, levels);
    int ideal = slot->value | (slot->role == KCS_STOP);
    int idle = slot->role == KCS_IDLE;
    float power = (kcs_square(tones->size[KCS_SPACE]) + kcs_square(tones->size[KCS_MARK])) * 2 /
                  (levels->noise[KCS_SPACE] + levels->noise[KCS_MARK]);
    float weight =
        kcs_clamp(at_edge ? 0 : power - HISS_POWER, (float)(1 - idle) * LEAST_WEIGHT, MOST_WEIGHT);
    fit->misfit = kcs_min(kcs_square(position - (float)(2 * ideal - 1)), WORST_MISFIT);
    /* A space outside a character is one that this reading fails to explain. */
    fit->weight[KCS_MARK] = weight * (float)(ideal & (1 - idle));
    fit->weight[KCS_SPACE] = weight * (float)((1 - ideal) | (idle & (position <= 0)));
}

KCS_HOT static void fit_bits(const kcs_slot *slots, const kcs_tones *tones,
                             const kcs_levels *levels, size_t count, kcs_fit *fits)
{
    if (count == 0) {
        return;
    }
    size_t last = count - 1;
    fit_bit(slots, tones, levels, true, fits);
    KCS_EACH
    for (size_t i = 1; i < last; i++) {
        fit_bit(&slots[i], &tones[i], &levels[i], borders_silence(&tones[i], &levels[i]), &fits[i]);
    }
    fit_bit(&slots[last], &tones[last], &levels[last], true, &fits[last]);
}

void kcs_measure_fits(const kcs_slot *slots, const kcs_tones *tones, const kcs_levels *levels,
                      size_t count, kcs_fit *fits)
{
    fit_bits(slots, tones, levels, count, fits);
}

float kcs_misfit(const kcs_fit *fits, size_t count)
{
    float error[KCS_TONES] = {0};
    float weight[KCS_TONES] = {0};
    for (const kcs_fit *fit = fits; fit < fits + count; fit++) {
        for (int side = 0; side < KCS_TONES; side++) {
            error[side] += fit->weight[side] * fit->misfit;
            weight[side] += fit->weight[side];
        }
    }
    if (weight[KCS_SPACE] <= 0 || weight[KCS_MARK] <= 0) {
        return 1;
    }
    return (error[KCS_SPACE] / weight[KCS_SPACE] + error[KCS_MARK] / weight[KCS_MARK]) / 2;
}
