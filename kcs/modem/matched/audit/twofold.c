#include "kcs/modem/matched/audit/twofold.h"

#include "kcs/modem/matched/carrier/erasures.h"

enum { LEAST_TWOFOLD = 3, ONE_SPOILT_IN = 10 }; /* characters */

static const double BAUD_LAG =
    2.5; /* seconds that a pass may take to find that its baud is wrong */

/* Two characters with one stop bit can spell one at half the baud. */
static bool fits_twice_the_baud(const kcs_char *character)
{
    const unsigned stop_and_start = 0x18;
    const unsigned mark_then_space = 0x08;
    return (character->byte & stop_and_start) == mark_then_space && character->frame.stop_bits == 1;
}

void kcs_find_twofold(const kcs_account *account, const kcs_past *past, kcs_audit *audit)
{
    const kcs_candidate *first = account->chars;
    const kcs_candidate *end = first + account->count;
    for (double until = past->heard_until;
         first < end && first->character.time - until < KCS_LONG_IDLE; first++) {
        until = kcs_end_of(first);
    }
    const kcs_candidate *next = first;
    while (next < end && next->character.baud == first->character.baud &&
           (fits_twice_the_baud(&next->character) || next->quality.merit <= 0 ||
            kcs_is_erasure(next))) {
        next++;
    }
    audit->twofold = audit->end;
    if (next - first < LEAST_TWOFOLD && (next == first || next < end)) {
        return;
    }
    double wait_until = next[-1].character.time + BAUD_LAG;
    while (next < end && next->character.baud == first->character.baud) {
        next++;
    }
    int64_t from =
        (int64_t)fmax(kcs_hops_until(account, first->character.time), (double)audit->first);
    if (next < end && next->character.time < wait_until &&
        next->character.baud > first->character.baud) {
        double to = fmin(kcs_hops_until(account, next->character.time), (double)audit->end);
        memset(audit->verdicts + (from - audit->first), KCS_HOP_GARBLED,
               (size_t)fmax(to - (double)from, 0));
    } else if (kcs_hop_time(account, audit->end) < wait_until && from < audit->end) {
        audit->twofold = from;
    }
}

bool kcs_is_all_twofold(const kcs_account *account, size_t first)
{
    const kcs_candidate *chars = account->chars;
    size_t end = first + 1;
    while (end < account->count && chars[end].character.baud == chars[first].character.baud &&
           chars[end].character.time - kcs_end_of(&chars[end - 1]) < KCS_LONG_IDLE) {
        end++;
    }
    /* The last may be half a pair, and noise spoils a few. */
    size_t others = 0;
    for (size_t i = first; i + 1 < end; i++) {
        others += chars[i].character.byte != chars[first].character.byte;
    }
    return fits_twice_the_baud(&chars[first].character) && end - first > LEAST_TWOFOLD &&
           others * ONE_SPOILT_IN < end - first;
}
