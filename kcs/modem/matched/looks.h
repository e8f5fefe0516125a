/* In: a window, and a baud at which to read it. Out: a reading.
 *
 * The first look is quick, and good enough to choose a baud by. The second knows the levels and the
 * noise, and the third the phase. Each is taken only if the one before left a bit in doubt. */
#ifndef KCS_MODEM_MATCHED_LOOKS_H
#define KCS_MODEM_MATCHED_LOOKS_H

#include "kcs/modem/matched/detect/equaliser.h"
#include "kcs/modem/matched/detect/llr.h"
#include "kcs/modem/matched/sync/correlator.h"
#include "kcs/modem/matched/sync/slips.h"

/* The window, read at one baud. */
typedef struct {
    kcs_scan scan;
    kcs_trace trace;
    kcs_reading reading;
} kcs_attempt;

typedef struct {
    bool frame_is_stated;
    float unrest;             /* as the last window left it */
    int lift;                 /* steps of treble */
    const kcs_window *window; /* the one given, or else `lifted` */
    kcs_window lifted;
    size_t clicked; /* samples that `cleaned` has had replaced */
    float cleaned[KCS_MAX_SAMPLES];
    kcs_phases phases[KCS_MAX_BITS];
    union {
        kcs_correlator_workspace correlator;
        kcs_slips_workspace slips;
        kcs_equaliser_workspace equaliser;
        kcs_phase_workspace phase;
        kcs_llr_workspace llr;
    } work;
} kcs_looks;

/* What the windows before say of this one. */
typedef struct {
    float anchor;     /* the position of the last good character, or negative */
    float regularity; /* of the file that it belongs to */
    bool goes_on;     /* whether that file fits as well as it did */
} kcs_precedent;

void kcs_looks_start(kcs_looks *looks, bool frame_is_stated);

/* The window must last until kcs_looks_close(), which is given the attempt that was kept. It may be
 * opened again with another `lift`, as in treble.h. */
void kcs_looks_open(kcs_looks *looks, const kcs_window *window, int lift);
void kcs_looks_close(kcs_looks *looks, kcs_attempt *attempt);

/* Frames the first `cells` of the window, and measures the fit. It does not weigh the bits. */
void kcs_first_look(kcs_looks *looks, size_t cells, kcs_cadence cadence, float anchor,
                    kcs_attempt *out);

/* Whether a first look found marks alone, with no room for a space at any baud. */
bool kcs_is_leader(const kcs_looks *looks, const kcs_attempt *attempt);

/* One of these follows the first look, and weighs the bits. */
void kcs_look_no_further(kcs_looks *looks, kcs_attempt *attempt);
void kcs_look_closer(kcs_looks *looks, kcs_precedent precedent, kcs_attempt *attempt);

#endif
