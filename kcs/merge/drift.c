#include "kcs/merge/drift.h"

#include <math.h>

#include "jbugfmt/soft.h"

#define SAME_PAUSE 0.3f /* of its length, by which two playings of a pause may differ */

enum {
    DEBT = 4,      /* characters of varied data that a receiver usually takes to get back in step */
    CONFIRMED = 2, /* what one is worth that is also the value expected */
};

/* Whether another copy has a reliable symbol between a copy's symbol in a column and its last. */
static bool passes_over_data(const kcs_alignment *alignment, size_t copy, size_t column)
{
    while (column-- > 0 && !kcs_alignment_symbol(alignment, copy, column)) {
        if (alignment->sum.symbols[column].reliable) {
            return true;
        }
    }
    return false;
}

bool kcs_slips_at(const kcs_alignment *alignment, size_t copy, size_t column)
{
    const kcs_symbol *own = kcs_alignment_symbol(alignment, copy, column);
    if (own->heard.flags & KCS_CHAR_UNPLACED) {
        return true;
    }
    /* Another copy may have a hole there, in which it could not tell idle line from characters. */
    if (own->slip > KCS_IDLE && !passes_over_data(alignment, copy, column)) {
        return false;
    }
    bool is_shared = false, is_denied = false;
    for (size_t k = 0; own->slip != 0 && k < alignment->count; k++) {
        const kcs_symbol *other = kcs_alignment_symbol(alignment, k, column);
        if (k != copy && other) {
            is_shared |= fabsf(other->slip - own->slip) < SAME_PAUSE * fabsf(own->slip);
            is_denied |= other->reliable && !other->near_slip && other->slip == 0 &&
                         !alignment->copies[k]->is_from_disk;
        }
    }
    return own->slip != 0 && (!is_shared || is_denied);
}

static void pay(kcs_drift *drift, const kcs_symbol *symbol, const kcs_symbol *witness)
{
    uint8_t value = symbol->heard.byte;
    if (witness ? value == witness->heard.byte : drift->in_run && value == drift->run) {
        drift->debt -= CONFIRMED;
    } else if (witness) {
        drift->debt = DEBT;
    } else {
        drift->debt -= !symbol->repeats;
    }
}

void kcs_follow_drift(const kcs_alignment *alignment, size_t column, kcs_drift *drifts)
{
    const kcs_symbol *witness = NULL;
    for (size_t k = 0; k < alignment->count; k++) {
        const kcs_symbol *symbol = kcs_alignment_symbol(alignment, k, column);
        if (symbol && (symbol->heard.flags || kcs_slips_at(alignment, k, column))) {
            drifts[k].debt = DEBT;
        } else if (symbol && symbol->reliable && drifts[k].debt <= 0) {
            witness = symbol;
        }
    }
    for (size_t k = 0; k < alignment->count; k++) {
        const kcs_symbol *symbol = kcs_alignment_symbol(alignment, k, column);
        if (!symbol || !kcs_symbol_is_heard(symbol)) {
            continue;
        }
        if (witness && !symbol->reliable &&
            jbf_bits_against(&witness->heard, symbol->heard.byte) > 1) {
            drifts[k].debt = DEBT;
        } else if (drifts[k].debt > 0) {
            pay(&drifts[k], symbol, witness);
        } else if (symbol->repeats) {
            drifts[k] = (kcs_drift){.in_run = true, .run = symbol->heard.byte};
        }
    }
}
