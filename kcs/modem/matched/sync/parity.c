#include "kcs/modem/matched/sync/parity.h"

#include <limits.h>

/* A ninth bit must add this much to the parse's log-likelihood, and its parity must hold in this
 * share of at least this many characters. */
static const float PARITY_GAIN = 15;
static const float PARITY_SHARE = 0.8f;
static const float PARITY_PROOF = 4;

/* In half of all bytes it is a space, which a second stop bit never is. This share must show it. */
static const float PARITY_SPACES = 0.15f;

static const float PARITY_TRUST = 8; /* the most likelihood that parity adds: writers err too */

/* The parity that nearly all of the parsed characters have, if they have one. A run of one value
 * that a splice has put out of step may have any, so in the midst of a file it counts once. */
static kcs_parity shared_parity(const kcs_trace *trace, const kcs_parse *parse, kcs_parity known,
                                bool in_file)
{
    unsigned last_value = UINT_MAX;
    float odd = 0;
    float heard = 0;
    float spaces = 0; /* in the place of a stop bit: what tells parity from a second one */
    for (size_t i = 0; i < parse->count; i++) {
        float llr[KCS_BYTE_BITS + 2]; /* the data, the parity bit and the stop bit */
        bool is_odd = false;
        unsigned value = 0;
        float weakest = KCS_ENDLESS;
        for (int bit = 0; bit < KCS_BYTE_BITS + 2; bit++) {
            float offset = (float)((bit + 1) * KCS_TICKS) * parse->cadence.stretch;
            llr[bit] = trace->llr[lrintf(parse->starts[i] + offset)];
            is_odd ^= bit <= KCS_BYTE_BITS && llr[bit] > 0;
            value = 2 * value + (llr[bit] > 0);
            weakest = kcs_min(weakest, fabsf(llr[bit]));
        }
        if (weakest < 1 || llr[KCS_BYTE_BITS + 1] < 0 || (in_file && value == last_value)) {
            continue;
        }
        last_value = value;
        heard++;
        odd += is_odd ? 1.0f : 0.0f;
        spaces += llr[KCS_BYTE_BITS] < -KCS_SURE_ROLE ? 1.0f : 0.0f;
    }
    if (heard < PARITY_PROOF ||
        (known == KCS_PARITY_NONE && spaces < kcs_max(PARITY_PROOF / 2, PARITY_SPACES * heard))) {
        return known;
    }
    if (odd > PARITY_SHARE * heard) {
        return KCS_PARITY_ODD;
    }
    return heard - odd > PARITY_SHARE * heard ? KCS_PARITY_EVEN : KCS_PARITY_NONE;
}

/* Gives the characters a parity bit if they are the better for it, and keeps one that holds. */
kcs_cadence kcs_choose_parity(const kcs_trace *trace, kcs_cadence cadence, float anchor,
                              kcs_framing_workspace *work)
{
    kcs_parse parse;
    kcs_parity known = anchor >= 0 ? cadence.parity : KCS_PARITY_NONE;
    float needed = known == KCS_PARITY_NONE ? PARITY_GAIN : -PARITY_GAIN;
    cadence.payload = KCS_BYTE_BITS;
    cadence.parity = KCS_PARITY_NONE;
    float without = kcs_frame_trace(trace, &cadence, anchor, work, &parse);
    cadence.payload = KCS_BYTE_BITS + 1;
    cadence.parity = KCS_PARITY_EVEN;
    float with = kcs_frame_trace(trace, &cadence, anchor, work, &parse);
    cadence.parity = with - without > needed ? shared_parity(trace, &parse, known, anchor >= 0)
                                             : KCS_PARITY_NONE;
    cadence.payload = KCS_BYTE_BITS + (cadence.parity != KCS_PARITY_NONE);
    return cadence;
}

/* Each bit gains what the others say of it, which is about as sure as the weakest of them. */
bool kcs_apply_parity(float *bits, int count, kcs_parity parity)
{
    bool odd = false;
    float weakest = KCS_ENDLESS;
    float second = KCS_ENDLESS;
    for (int i = 0; i < count; i++) {
        odd ^= bits[i] > 0;
        second = kcs_min(second, kcs_max(weakest, fabsf(bits[i])));
        weakest = kcs_min(weakest, fabsf(bits[i]));
    }
    bool holds = odd == (parity == KCS_PARITY_ODD);
    for (int i = 0; i < count; i++) {
        float others = kcs_min(fabsf(bits[i]) > weakest ? weakest : second, PARITY_TRUST);
        bits[i] += (bits[i] > 0) == holds ? others : -others;
    }
    return holds || weakest < PARITY_TRUST;
}
