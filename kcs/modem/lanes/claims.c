#include "kcs/modem/lanes/claims.h"

#include <math.h>
#include <string.h>

#include "kcs/modem/matched/batch.h"

enum { RECENT = 4 }; /* characters among which a repeat is looked for */

static const float WEAK_LLR = 3;
static const float PLAIN_LLR = 10;
static const float AMPLE = 25; /* of an SNR in dB, or of an LLR: more is no better */

/* Factors on a character's worth. Whole cycles are valid biphase, but biphase with an odd number of
 * anything can only pass for whole cycles as NULs and FFs. So plain data in whole cycles is that,
 * whatever an equaliser can make of it. */
static const float ODD = 1.6f;
static const float EVEN = 0.55f;
static const float TWIN_NEARER = 0.65f; /* the same signal is nearer its speed in another lane */
static const float PLAIN = 4;     /* what plain data adds, times its share of the characters */
static const float FEW = 0.1f;    /* a share of the characters */
static const float USUAL = 1.12f; /* Kansas City wins a tie */

/* A kit with the wrong crystal sends 300 baud this fast. That is likelier than a slow UK101. */
static const float FASTEST_KIT = 1.62f;

/* One that may have been read in the wrong place has nothing but weak bits. */
static bool is_placed(const kcs_char *character)
{
    float surest = 0;
    for (int bit = 0; bit < character->frame.data_bits; bit++) {
        surest = fmaxf(surest, fabsf(character->bits[bit]));
    }
    return !character->flags && surest > WEAK_LLR;
}

/* Whether some run of spaces, the start bit included, is an odd number of bits long. A start bit
 * alone will not do: any splice that turns a leader over is one. */
static bool has_odd_run(const kcs_char *character)
{
    if (character->byte == UINT8_MAX) {
        return false;
    }
    unsigned spaces = ~(unsigned)kcs_frame_pack(character->frame, character->byte) &
                      ((1U << kcs_frame_bits(character->frame)) - 1);
    while (spaces && (spaces & 3) != 1) {
        spaces >>= spaces & 1 ? 2 : 1;
    }
    return spaces != 0;
}

static bool follows_odd_frame(const kcs_claims *claims, const kcs_char *character)
{
    int bits = kcs_frame_bits(character->frame);
    return bits % 2 && character > claims->chars && is_placed(character - 1) &&
           fabs((character->time - character[-1].time) / kcs_char_seconds(character) - 1) * bits <
               0.5;
}

static bool repeats_lately(const kcs_claims *claims, const kcs_char *character)
{
    bool repeats = false;
    for (const kcs_char *before = character;
         before > claims->chars && character - before < RECENT;) {
        repeats |= (--before)->byte == character->byte;
    }
    return repeats;
}

/* Two steady notes are a pattern of a few bits, over and over. That can fill a frame of ten bits,
 * but not one of eleven. */
static bool could_be_a_chord(const kcs_claims *claims, const kcs_char *character)
{
    return repeats_lately(claims, character) && !follows_odd_frame(claims, character);
}

static bool twin_is_nearer(const kcs_modulation *modulation, const kcs_char *character)
{
    if (modulation == &kcs_doubled || modulation == &kcs_half_cycle_2400) {
        return character->speed < 1 / KCS_MIDWAY_SPEED;
    }
    bool from_a_kit = character->baud == kcs_kansas_city.usual_baud;
    return character->speed > (from_a_kit ? FASTEST_KIT : KCS_MIDWAY_SPEED);
}

/* Sound that a lane misreads shows as its noise, and as weak bits. */
static float clarity(const kcs_char *character)
{
    return fminf(kcs_weakest_bit(character->bits), AMPLE) +
           fminf(fmaxf(character->snr_db, 1), AMPLE);
}

bool kcs_is_plain_data(const kcs_claims *claims, const kcs_char *character)
{
    int plain = 0;
    for (int bit = 0; bit < character->frame.data_bits; bit++) {
        plain += fabsf(character->bits[bit]) > PLAIN_LLR;
    }
    return character->byte != 0 && character->byte != UINT8_MAX &&
           plain + 1 >= character->frame.data_bits && !repeats_lately(claims, character);
}

static void weigh(const kcs_claims *claims, const kcs_char *character, kcs_evidence *evidence)
{
    if (character->flags & KCS_CHAR_UNHEARD) {
        return;
    }
    const kcs_modulation *modulation = kcs_modulation_at(character->modulation);
    bool odd =
        is_placed(character) && (has_odd_run(character) || follows_odd_frame(claims, character));
    bool proves = kcs_is_biphase(modulation) ? odd : is_placed(character);
    evidence->count++;
    evidence->leader = fmaxf(evidence->leader, character->leader);
    if (proves && !could_be_a_chord(claims, character)) {
        evidence->proofs++;
        evidence->proven += kcs_char_seconds(character);
    }
    evidence->snr_db += (character->snr_db - evidence->snr_db) / evidence->count;
    float space_hz = (float)modulation->space_hz * character->speed;
    evidence->space_hz += (space_hz - evidence->space_hz) / (float)evidence->count;
    if (character->flags & (KCS_CHAR_FRAMING_ERROR | KCS_CHAR_PARITY_ERROR)) {
        return;
    }
    evidence->clear += kcs_weakest_bit(character->bits) > PLAIN_LLR;
    float factor = modulation == &kcs_kansas_city ? USUAL : 1;
    if (kcs_is_biphase(modulation)) {
        factor = odd ? ODD : EVEN;
    } else {
        evidence->plain += kcs_is_plain_data(claims, character);
    }
    evidence->astray += twin_is_nearer(modulation, character);
    evidence->worth += kcs_char_seconds(character) * clarity(character) * factor;
}

kcs_evidence kcs_weigh_claims(const kcs_claims *claims, double time)
{
    const kcs_char *each = claims->chars + claims->judged;
    while (each > claims->chars && each[-1].time > time - KCS_CLAIM_REACH) {
        each--;
    }
    kcs_evidence evidence = {0};
    for (; each < claims->chars + claims->count && each->time < time + KCS_CLAIM_REACH; each++) {
        if (each->time > time - KCS_CLAIM_REACH) {
            weigh(claims, each, &evidence);
        }
    }
    /* A lane cannot follow wow beyond the end of its range, so a little of that counts for all. */
    evidence.worth *= (float)evidence.astray > FEW * (float)evidence.count ? TWIN_NEARER : 1;
    evidence.worth *= 1 + PLAIN * (float)evidence.plain / fmaxf((float)evidence.count, 1);
    return evidence;
}

bool kcs_claims_idle(const kcs_claims *claims, double start, double end)
{
    for (size_t i = 0; i < claims->idle.count; i++) {
        if (claims->idle.items[i].start < end && claims->idle.items[i].end > start) {
            return true;
        }
    }
    return false;
}

void kcs_drop_stretches(kcs_claimed_stretches *stretches, size_t count)
{
    stretches->count -= count;
    memmove(stretches->items, stretches->items + count,
            stretches->count * sizeof *stretches->items);
}

void kcs_forget_claims(kcs_claims *claims, double time)
{
    size_t stale = 0;
    while (stale < claims->judged && claims->chars[stale].time < time - KCS_CLAIM_REACH) {
        stale++;
    }
    if (stale > 0) {
        claims->count -= stale;
        claims->judged -= stale;
        memmove(claims->chars, claims->chars + stale, claims->count * sizeof *claims->chars);
    }
    while (claims->idle.count > 0 && claims->idle.items->end < time - KCS_CLAIM_REACH) {
        kcs_drop_stretches(&claims->idle, 1);
    }
}
