#include "kcs/modem/matched/sync/timing.h"

#include "kcs/modem/vector.h"

enum {
    POOL_REACH = 3, /* characters to either side */
};

static const float IN_RHYTHM = 1.6f; /* ticks from the period */
static const float CLEAR_EDGE = 12;  /* of LLR; a smaller step says nothing about timing */
static const float MOST_STRETCH = 0.07f;
static const float STRETCH_INERTIA = 8000; /* in ticks squared: about ten characters' edges */
static const float RHYTHM_INERTIA = 4;     /* characters */

/* Sums for a straight line through the edges' lateness against their place in the character. There
 * is a lane for each of eight characters. */
typedef struct {
    float count[KCS_LANES], place[KCS_LANES], lateness[KCS_LANES];
    float place_squared[KCS_LANES], product[KCS_LANES];
} line_fits;

typedef struct {
    float edges, lateness; /* a count, and a sum in ticks */
    float spread, tilt;    /* tilt / spread is the error in the bit length */
} edge_report;

KCS_INLINE void add_edge(line_fits *fits, size_t lane, float weight, float place, float late)
{
    fits->count[lane] += weight;
    fits->place[lane] += weight * place;
    fits->lateness[lane] += weight * late;
    fits->place_squared[lane] += weight * place * place;
    fits->product[lane] += weight * place * late;
}

/* Adds the edge, if there is one, that lies `place` ticks into each character. Rising and falling
 * edges are fitted apart, since uneven tones move them opposite ways. */
KCS_INLINE void add_edges(const float *llrs, const float starts[KCS_LANES], float place,
                          line_fits *falling, line_fits *rising)
{
    int ticks[KCS_LANES];
    float before[KCS_LANES], across[KCS_LANES], after[KCS_LANES];
    for (size_t lane = 0; lane < KCS_LANES; lane++) {
        ticks[lane] = (int)(starts[lane] + place + 0.5f);
        bool is_inside = ticks[lane] >= KCS_TICKS;
        const float *llr = llrs + ticks[lane];
        before[lane] = is_inside ? llr[-KCS_TICKS] : 0;
        across[lane] = is_inside ? llr[-KCS_TICKS / 2] : 0;
        after[lane] = llr[0];
    }
    KCS_EACH
    for (size_t lane = 0; lane < KCS_LANES; lane++) {
        float step = before[lane] - after[lane];
        float late = (float)KCS_TICKS * (across[lane] - (before[lane] + after[lane]) / 2) /
                     copysignf(kcs_max(fabsf(step), CLEAR_EDGE), step);
        late = kcs_clamp(late, -3, 3) + ((float)ticks[lane] - starts[lane] - place);
        float is_edge = (float)((before[lane] * after[lane] < 0) & (fabsf(step) >= CLEAR_EDGE));
        float falls = 0.5f + copysignf(0.5f, step);
        add_edge(falling, lane, is_edge * falls, place, late);
        add_edge(rising, lane, is_edge * (1 - falls), place, late);
    }
}

KCS_INLINE void add_to_report(const line_fits *fits, size_t lane, edge_report *report)
{
    float mean_place = fits->place[lane] / kcs_max(fits->count[lane], 1);
    report->edges += fits->count[lane];
    report->lateness += fits->lateness[lane];
    report->spread += fits->place_squared[lane] - mean_place * fits->place[lane];
    report->tilt += fits->product[lane] - mean_place * fits->lateness[lane];
}

KCS_HOT static void report_edges(const kcs_trace *trace, const kcs_parse *parse,
                                 edge_report *reports)
{
    float bit = (float)KCS_TICKS * parse->cadence.stretch;
    for (size_t first = 0; first < parse->count; first += KCS_LANES) {
        size_t count = parse->count - first < KCS_LANES ? parse->count - first : KCS_LANES;
        float starts[KCS_LANES] = {0};
        memcpy(starts, parse->starts + first, count * sizeof *starts);
        line_fits falling = {0};
        line_fits rising = {0};
        for (int i = 0; i <= parse->cadence.payload + 1; i++) {
            add_edges(trace->llr, starts, bit * (float)i, &falling, &rising);
        }
        for (size_t lane = 0; lane < count; lane++) {
            reports[first + lane] = (edge_report){0};
            add_to_report(&falling, lane, &reports[first + lane]);
            add_to_report(&rising, lane, &reports[first + lane]);
        }
    }
}

static bool follows(const kcs_parse *parse, size_t i, float period)
{
    return fabsf(parse->starts[i] - parse->starts[i - 1] - period) < IN_RHYTHM;
}

/* The commonest interval between characters that were heard, to the nearest tick. */
static float commonest_interval(const kcs_parse *parse, const edge_report *reports)
{
    int seen[KCS_OVERHANG + 1] = {0};
    for (size_t i = 1; i < parse->count; i++) {
        size_t interval = (size_t)(parse->starts[i] - parse->starts[i - 1]);
        if (interval < KCS_OVERHANG && reports[i].edges > 0) {
            seen[interval - 1]++;
            seen[interval] += 2;
            seen[interval + 1]++;
        }
    }
    size_t best = (size_t)lrintf(kcs_min((float)KCS_TICKS * parse->cadence.period, KCS_OVERHANG));
    seen[best] += 2;
    for (size_t interval = 0; interval < KCS_OVERHANG; interval++) {
        best = seen[interval] > seen[best] ? interval : best;
    }
    return (float)best;
}

static float by_edge(const kcs_parse *parse, const edge_report *reports, size_t i)
{
    return parse->starts[i] + reports[i].lateness / kcs_max(reports[i].edges, 1);
}

static void learn_rhythm(const kcs_parse *parse, const edge_report *reports, kcs_cadence *cadence)
{
    float commonest = commonest_interval(parse, reports);
    float old = (float)KCS_TICKS * cadence->period;
    float sum = RHYTHM_INERTIA * (fabsf(old - commonest) < 1 ? old : commonest);
    float regular = 0;
    float heard = 0;
    for (size_t i = 1; i < parse->count; i++) {
        if (reports[i].edges <= 0) {
            continue;
        }
        heard++;
        /* The parse keeps to the old period for as long as it can, and then jumps. Edges do not. */
        float by_edges = by_edge(parse, reports, i) - by_edge(parse, reports, i - 1);
        if (fabsf(by_edges - commonest) < IN_RHYTHM || follows(parse, i, commonest)) {
            regular++;
            sum += by_edges;
        }
    }
    cadence->period = sum / (regular + RHYTHM_INERTIA) / (float)KCS_TICKS;
    cadence->regularity =
        (regular + RHYTHM_INERTIA * cadence->regularity) / (heard + RHYTHM_INERTIA);
}

static float pooled_start(const kcs_parse *parse, const edge_report *reports, size_t own,
                          float period)
{
    size_t first = own;
    size_t last = own;
    while (first > 0 && own - first < POOL_REACH && follows(parse, first, period)) {
        first--;
    }
    while (last + 1 < parse->count && last - own < POOL_REACH && follows(parse, last + 1, period)) {
        last++;
    }
    float sum = 0;
    float weights = 1; /* for the tick that the parse chose */
    for (size_t i = first; i <= last; i++) {
        float away = (float)i - (float)own;
        float nearness = 1 - fabsf(away) / (POOL_REACH + 1);
        float offset = parse->starts[i] - away * period - parse->starts[own];
        sum += nearness * (offset * reports[i].edges + reports[i].lateness);
        weights += nearness * reports[i].edges;
    }
    return parse->starts[own] + sum / weights;
}

void kcs_refine_timing(const kcs_trace *trace, const kcs_parse *coarse, kcs_parse *fine)
{
    edge_report reports[KCS_MAX_CHARS];
    float spread = STRETCH_INERTIA;
    float tilt = 0;
    report_edges(trace, coarse, reports);
    for (size_t i = 0; i < coarse->count; i++) {
        spread += reports[i].spread;
        tilt += reports[i].tilt;
    }
    *fine = *coarse;
    kcs_cadence *cadence = &fine->cadence;
    learn_rhythm(coarse, reports, cadence);

    float stretch = cadence->stretch + tilt / spread;
    /* A period that is a whole number of bits gives their length far better than edges do. */
    float whole_bits = rintf(cadence->period / stretch);
    if (cadence->regularity > 0.8f && fabsf(cadence->period - whole_bits) < 0.04f) {
        stretch = cadence->period / whole_bits;
    }
    stretch = kcs_clamp(stretch, 1 - MOST_STRETCH, 1 + MOST_STRETCH);

    /* The edges placed the middle of each character, and that stays where it is. */
    float shift =
        (cadence->stretch - stretch) * (float)KCS_TICKS * (float)(cadence->payload + 1) / 2;
    for (size_t i = 0; i < coarse->count; i++) {
        fine->starts[i] =
            pooled_start(coarse, reports, i, (float)KCS_TICKS * cadence->period) + shift;
    }
    cadence->stretch = stretch;
}
