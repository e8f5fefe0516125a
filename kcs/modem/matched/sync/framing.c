#include "kcs/modem/matched/sync/framing.h"

#include "kcs/modem/vector.h"

enum {
    BEATS = 4,          /* ticks around the writer's period that count as in rhythm */
    STOP_SLACK = 3,     /* ticks by which a stop bit may be short */
    MAX_PAYLOAD = 9,    /* bits */
    RIVAL_DISTANCE = 5, /* ticks; any nearer, and a character has the same bits */
    STRIDE = 32,        /* ticks parsed at once; none can follow another of them */
};

static const float JITTER = 0.6f;   /* ticks: the deviation of a character that is in rhythm */
static const float GAP_PLACES = 60; /* ticks over which one that is not may start */
static const float MOST_REGULAR = 0.99999f;
static const float LEAST_REGULAR = 0.05f;
static const float ANCHOR_GAIN = 1000; /* more than any other parse could win */

/* Silence would serve as a start bit for nothing, so one that is heard clearly earns more. */
static const float CLEAR_START = 4;
static const float CLEAR_START_BONUS = 4;

/* The cadence, as distances in ticks and logarithms of probabilities. */
typedef struct {
    int payload;
    size_t bit_offset[MAX_PAYLOAD];
    float content_cost;
    size_t shortest;
    float gap_cost;
    size_t beat[BEATS];
    float beat_cost[BEATS];
} rhythm;

static rhythm rhythm_of(const kcs_cadence *cadence)
{
    float bit = (float)KCS_TICKS * cadence->stretch;
    float regularity = kcs_clamp(cadence->regularity, LEAST_REGULAR, MOST_REGULAR);
    rhythm rules = {
        .payload = cadence->payload,
        .content_cost = KCS_LN2 * (float)(cadence->payload - (cadence->parity != KCS_PARITY_NONE)),
        .shortest = (size_t)lrintf(bit * (float)(cadence->payload + 2)) - STOP_SLACK,
        .gap_cost = -logf((1 - regularity) / GAP_PLACES),
    };
    for (int i = 0; i < cadence->payload; i++) {
        rules.bit_offset[i] = (size_t)lrintf(bit * (float)(i + 1));
    }
    float period = kcs_clamp((float)KCS_TICKS * cadence->period, (float)rules.shortest + 1,
                             KCS_OVERHANG - BEATS);
    for (size_t i = 0; i < BEATS; i++) {
        rules.beat[i] = (size_t)period - 1 + i;
        rules.beat_cost[i] = kcs_square(((float)rules.beat[i] - period) / JITTER) / 2 -
                             logf(regularity / (JITTER * sqrtf(KCS_TURN)));
    }
    return rules;
}

/* What a character gains by starting at each tick. A data bit may be either value, so it gains
 * ln(1 + exp(-llr)), of which this is a close copy. */
KCS_HOT static void score_starts(const float *llrs, size_t count, const rhythm *rules, float *gain,
                                 float *score)
{
    KCS_EACH
    for (size_t i = 0; i < count + KCS_OVERHANG; i++) {
        float llr = llrs[i];
        gain[i] = kcs_max(-llr, 0) + KCS_LN2 * kcs_square(kcs_max(1 - 0.28f * fabsf(llr), 0));
    }
    const size_t *offset = rules->bit_offset;
    float eighth = rules->payload > 7 ? 1 : 0;
    float ninth = rules->payload > 8 ? 1 : 0;
    float content_cost = rules->content_cost;
    KCS_EACH
    for (size_t i = 0; i < count; i++) {
        const float *g = gain + i;
        float llr = llrs[i];
        score[i] = g[offset[0]] + g[offset[1]] + g[offset[2]] + g[offset[3]] + g[offset[4]] +
                   g[offset[5]] + g[offset[6]] + eighth * g[offset[7]] + ninth * g[offset[8]] -
                   llr + kcs_clamp(-llr - CLEAR_START, 0, CLEAR_START_BONUS) - content_cost;
    }
}

KCS_HOT static void find_paths(const rhythm *given, const float *score, size_t count, float *ending,
                               float *so_far)
{
    const rhythm rules = *given;
    for (ptrdiff_t i = -KCS_OVERHANG; i < 0; i++) {
        ending[i] = -KCS_ENDLESS;
        so_far[i] = 0;
    }
    float best = 0;
    for (size_t first = 0; first < count; first += STRIDE) {
        size_t end = first + STRIDE; /* what lies past `count` is never looked at */
        KCS_EACH
        for (size_t i = first; i < end; i++) {
            float way_here = (so_far - rules.shortest)[i] - rules.gap_cost;
#pragma GCC unroll 4
            for (size_t beat = 0; beat < BEATS; beat++) {
                way_here =
                    kcs_max(way_here, (ending - rules.beat[beat])[i] - rules.beat_cost[beat]);
            }
            ending[i] = score[i] + way_here;
        }
        /* By fours, so that only one step in four waits for the last. */
        for (size_t i = first; i < end; i += 4) {
            float two = kcs_max(ending[i], ending[i + 1]);
            float three = kcs_max(two, ending[i + 2]);
            float four = kcs_max(three, ending[i + 3]);
            so_far[i] = kcs_max(best, ending[i]);
            so_far[i + 1] = kcs_max(best, two);
            so_far[i + 2] = kcs_max(best, three);
            so_far[i + 3] = best = kcs_max(best, four);
        }
    }
}

/* The start of the last character in the best parse up to `tick`, or -1 if the line is idle. */
static ptrdiff_t last_start(const float *so_far, ptrdiff_t tick)
{
    if (so_far[tick] <= 0) {
        return -1;
    }
    while (so_far[tick - 1] >= so_far[tick]) {
        tick--;
    }
    return tick;
}

static ptrdiff_t start_before(const rhythm *rules, const float *ending, const float *so_far,
                              ptrdiff_t start)
{
    ptrdiff_t latest = start - (ptrdiff_t)rules->shortest;
    float best = so_far[latest] - rules->gap_cost;
    ptrdiff_t in_rhythm = -1;
    for (size_t beat = 0; beat < BEATS; beat++) {
        ptrdiff_t tick = start - (ptrdiff_t)rules->beat[beat];
        if (ending[tick] - rules->beat_cost[beat] > best) {
            best = ending[tick] - rules->beat_cost[beat];
            in_rhythm = tick;
        }
    }
    return in_rhythm >= 0 ? in_rhythm : last_start(so_far, latest);
}

float kcs_frame_trace(const kcs_trace *trace, const kcs_cadence *cadence, float anchor,
                      kcs_framing_workspace *work, kcs_parse *parse)
{
    rhythm rules = rhythm_of(cadence);
    size_t count = trace->grid.count;
    float *ending = work->ending + KCS_OVERHANG;
    float *so_far = work->so_far + KCS_OVERHANG;
    score_starts(trace->llr, count, &rules, work->gain, work->score);
    size_t anchor_tick = anchor < 0 ? count : (size_t)lrintf(anchor / (float)trace->grid.tick);
    if (anchor_tick < count) {
        work->score[anchor_tick] += ANCHOR_GAIN;
    }
    find_paths(&rules, work->score, count, ending, so_far);

    float *first = parse->starts + KCS_MAX_CHARS;
    for (ptrdiff_t start = last_start(so_far, (ptrdiff_t)count - 1); start >= 0;
         start = start_before(&rules, ending, so_far, start)) {
        *--first = (float)start;
    }
    parse->cadence = *cadence;
    parse->count = (size_t)(parse->starts + KCS_MAX_CHARS - first);
    memmove(parse->starts, first, parse->count * sizeof *first);
    for (size_t i = 0; i < parse->count; i++) {
        parse->margins[i] = KCS_ENDLESS;
    }
    return so_far[count - 1];
}

void kcs_find_rivals(kcs_grid grid, kcs_framing_workspace *work, kcs_parse *parse)
{
    rhythm rules = rhythm_of(&parse->cadence);
    size_t last = grid.count - 1;
    float *reversed = work->reversed + KCS_OVERHANG;
    for (size_t i = 0; i <= last; i++) {
        reversed[i] = work->score[last - i];
    }
    find_paths(&rules, reversed, last + 1, reversed, work->so_far + KCS_OVERHANG);

    /* The best parse that has a character at each tick. */
    float *through = work->ending + KCS_OVERHANG;
    for (size_t i = 0; i <= last; i++) {
        through[i] += reversed[last - i] - work->score[i];
    }
    size_t reach = rules.shortest * 3 / 4;
    for (size_t i = 0; i < parse->count; i++) {
        size_t start = (size_t)parse->starts[i];
        float rival = -KCS_ENDLESS;
        for (size_t away = RIVAL_DISTANCE; away <= reach; away++) {
            rival = start >= away ? kcs_max(rival, through[start - away]) : rival;
            rival = start + away <= last ? kcs_max(rival, through[start + away]) : rival;
        }
        parse->margins[i] = through[start] - rival;
    }
}
