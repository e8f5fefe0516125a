#include "jbugfmt/soft.h"

#include <math.h>

#include "jbugfmt/support.h"

#define SURE 9.0f          /* an LLR that is wrong once in 8000 times */
#define CLEAR_DB 15.0f     /* a signal-to-noise ratio that no other sound gives */
#define FLAGGED 4.0        /* the most that a bit counts for in a badly framed character */
#define NEGLIGIBLE 20.0    /* an LLR whose doubt is too small to need an exp() */
#define WORST_SCORE (-7.0) /* one character in 1000 may be anything at all */
#define LOWER_CASE 0.01    /* how often a digit on tape is in lower case; MIKBUG refuses those */
#define GARBLED 1e-6       /* the chance that a digit became some quite other character */

bool jbf_keeps_beat(const kcs_char *before, const kcs_char *after, double tolerance)
{
    return jbf_is_heard(before) && jbf_is_heard(after) && fabs(jbf_slip(before, after)) < tolerance;
}

bool jbf_is_jolt(const kcs_char *before, const kcs_char *after)
{
    double slip = jbf_slip(before, after);
    return jbf_is_heard(before) && jbf_is_heard(after) && (slip < -JBF_STEADY || slip > JBF_JOLT) &&
           slip < 1;
}

bool jbf_is_sure(const kcs_char *character)
{
    return character && !character->flags && kcs_weakest_bit(character->bits) >= SURE;
}

bool jbf_is_from_tape(const kcs_char *character)
{
    return jbf_is_sure(character) ||
           (character->flags == KCS_CHAR_UNPLACED && character->snr_db > CLEAR_DB);
}

bool jbf_reads_as(const kcs_char *character, int letter)
{
    return jbf_is_heard(character) && (character->byte & 0x7F) == letter;
}

double jbf_llr(const kcs_char *character, int bit)
{
    if (!jbf_is_heard(character)) {
        return 0;
    }
    double llr = character->bits[bit];
    return character->flags ? fmax(-FLAGGED, fmin(llr, FLAGGED)) : llr;
}

int jbf_bits_against(const kcs_char *character, unsigned byte)
{
    int count = 0;
    for (int bit = 0; bit < JBF_BYTE_BITS; bit++) {
        count += (byte >> bit & 1 ? -jbf_llr(character, bit) : jbf_llr(character, bit)) >= SURE;
    }
    return count;
}

double jbf_chance(const kcs_char *character, unsigned byte, int bits)
{
    double odds = 1;
    for (int bit = 0; bit < bits; bit++) {
        double support = byte >> bit & 1 ? jbf_llr(character, bit) : -jbf_llr(character, bit);
        if (support < NEGLIGIBLE) {
            odds *= 1 + exp(-support);
        }
    }
    return 1 / odds;
}

static double bounded_score(double ratio)
{
    return fmax(log(ratio), WORST_SCORE);
}

double jbf_score(const kcs_char *character, unsigned byte, int bits)
{
    if (!jbf_is_heard(character)) {
        return 0;
    }
    return bounded_score(jbf_chance(character, byte, bits) * (1 << bits));
}

/* Fills in the chance of each digit as against any character, and returns their sum. */
static double weigh_digits(const kcs_char *character, double chances[16])
{
    double ones[JBF_TEXT_BITS], zeros[JBF_TEXT_BITS], sum = 0;
    for (int bit = 0; bit < JBF_TEXT_BITS; bit++) {
        double odds = exp(jbf_llr(character, bit));
        zeros[bit] = 1 / (1 + odds);
        ones[bit] = odds * zeros[bit];
    }
    for (unsigned digit = 0; digit < 16; digit++) {
        const int case_bit = 5;
        double chance = 1;
        for (int bit = 0; bit < JBF_TEXT_BITS; bit++) {
            if (bit == case_bit && digit > 9) {
                chance *= zeros[bit] + LOWER_CASE * ones[bit];
            } else {
                chance *= jbf_hex_digit(digit) >> bit & 1 ? ones[bit] : zeros[bit];
            }
        }
        sum += chances[digit] = chance;
    }
    return sum;
}

double jbf_score_hex(const kcs_char *character)
{
    const double digits_among_all = (1 << JBF_TEXT_BITS) / 16.0;
    if (!jbf_is_heard(character)) {
        return 0;
    }
    if (jbf_is_sure(character)) {
        return jbf_hex_value(character->byte & 0x7F) >= 0 ? log(digits_among_all) : WORST_SCORE;
    }
    double chances[16];
    return bounded_score(weigh_digits(character, chances) * digits_among_all);
}

bool jbf_is_padding(uint8_t byte)
{
    byte &= 0x7F;
    return byte == 0 || byte == '\r' || byte == '\n' || byte == ' ' || byte == 0x7F ||
           (byte >= 0x11 && byte <= 0x15);
}

void jbf_digit_chances(const kcs_char *character, double chances[16])
{
    double sum = weigh_digits(character, chances);
    double garbled = sum < LOWER_CASE / 2 ? GARBLED : 0;
    for (int digit = 0; digit < 16; digit++) {
        chances[digit] = (chances[digit] + garbled / 16) / (sum + garbled);
    }
}
