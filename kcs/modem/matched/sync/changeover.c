#include "kcs/modem/matched/sync/changeover.h"

/* The mean misfit that each reading may have in its own part, and by how much, times that and then
 * besides, it must be worse in the other's. */
static const float OWN_MISFIT = 0.1f;
static const float WORSE = 3;
static const float WORSE_BESIDES = 0.02f;

static const float LEAST_PART = 120 * KCS_CELL; /* samples: three of the slowest characters */
static const float HEARD_WEIGHT = 5;            /* of a bit that stands well out of the hiss */

/* Slow data is also valid fast data, so a faster reading starts with this misfit. */
static const float FASTER_MISFIT = 0.03f;

static const int LEAST_ODD_RUNS = 5; /* in the faster part; a splice makes one or two */

static const float ONE_TONE = 16; /* a rough LLR: two thirds of a clear bit's */

/* Sums over a reading's bits up to some position. */
typedef struct {
    const kcs_bits *bits;
    size_t next;
    float misfit, length; /* both in samples */
    int spaces;           /* in a row, at the end */
    int odd_runs;         /* of spaces, which slower data does not give */
} tally;

static void tally_until(tally *sums, float position)
{
    float length = (float)kcs_bit_samples(sums->bits->grid);
    for (;
         sums->next < sums->bits->count && sums->bits->slots[sums->next].at + length / 2 < position;
         sums->next++) {
        const kcs_fit *fit = &sums->bits->fits[sums->next];
        float heard = kcs_min((fit->weight[KCS_SPACE] + fit->weight[KCS_MARK]) / HEARD_WEIGHT, 1);
        sums->misfit += heard * length * fit->misfit;
        sums->length += heard * length;
        bool is_space = sums->bits->slots[sums->next].value == KCS_SPACE;
        sums->odd_runs += !is_space && sums->spaces % 2;
        sums->spaces = is_space ? sums->spaces + 1 : 0;
    }
}

static bool fits_better(float own_misfit, float own_length, float other_misfit)
{
    return own_length > LEAST_PART && own_misfit < OWN_MISFIT * own_length &&
           other_misfit > WORSE * own_misfit + WORSE_BESIDES * own_length;
}

/* Whether the trace shows a character at `tick`, and every bit of it is all one tone. */
static bool is_plain_character(const kcs_trace *trace, const kcs_cadence *cadence, float tick)
{
    size_t count = kcs_character_bits(cadence);
    for (size_t bit = 0; bit < count; bit++) {
        size_t at = (size_t)(tick + (float)(bit * KCS_TICKS) * cadence->stretch + 0.5f);
        float llr = at < trace->grid.count ? trace->llr[at] : 0;
        if (fabsf(llr) < ONE_TONE || (bit == 0 && llr > 0) || (bit + 1 == count && llr < 0)) {
            return false;
        }
    }
    return true;
}

float kcs_last_of_slow_characters(const kcs_trace *trace, const kcs_cadence *cadence,
                                  float changeover)
{
    float period = cadence->period * (float)KCS_TICKS;
    float length = (float)(kcs_character_bits(cadence) * KCS_TICKS) * cadence->stretch;
    float end = changeover / (float)trace->grid.tick;
    while (is_plain_character(trace, cadence, end - length + period)) {
        end += period;
    }
    return end * (float)trace->grid.tick;
}

float kcs_find_changeover(const kcs_reading *early, const kcs_reading *late, bool early_is_known)
{
    tally one = {.bits = &early->bits};
    tally other = {.bits = &late->bits};
    tally best_one = one;
    tally best_other = other;
    float bias = early->cadence.baud > late->cadence.baud ? FASTER_MISFIT : -FASTER_MISFIT;
    float least = 0;
    float change = 0;
    for (const kcs_slot *slot = early->bits.slots; slot < early->bits.slots + early->bits.count;
         slot++) {
        if (slot->role != KCS_STOP) {
            continue;
        }
        float end = slot->at + (float)kcs_bit_samples(early->bits.grid);
        tally_until(&one, end);
        tally_until(&other, end);
        float cost = one.misfit - other.misfit + bias * one.length;
        if (cost < least) {
            least = cost;
            change = end;
            best_one = one;
            best_other = other;
        }
    }
    tally_until(&one, KCS_ENDLESS);
    tally_until(&other, KCS_ENDLESS);
    bool begins = early_is_known ? best_one.misfit <= OWN_MISFIT * best_one.length
                                 : fits_better(best_one.misfit, best_one.length, best_other.misfit);
    bool ends = fits_better(other.misfit - best_other.misfit, other.length - best_other.length,
                            one.misfit - best_one.misfit);
    int odd_runs = early->cadence.baud > late->cadence.baud ? best_one.odd_runs
                                                            : other.odd_runs - best_other.odd_runs;
    bool is_proven = odd_runs >= LEAST_ODD_RUNS || (early_is_known && bias > 0);
    return begins && ends && is_proven ? change : 0;
}
