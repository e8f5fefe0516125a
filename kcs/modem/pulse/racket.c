#include "kcs/modem/pulse/racket.h"

#include <math.h>

static const float ALIKE = 2; /* a ratio of levels */

/* In seconds. A window at the edge of the tones holds some of both. */
static const double SHORTEST = 0.25;
static const double EDGE = 0.15;

static void report(const kcs_racket *racket, const kcs_receiver_desc *desc, double end,
                   float next_tape)
{
    bool follows = racket->tape > 0 && racket->level * ALIKE > racket->tape;
    bool leads = next_tape > 0 && racket->level * ALIKE > next_tape;
    if ((follows || leads) && end - racket->since > SHORTEST && desc->on_unread) {
        kcs_unread stretch = {fmax(racket->since - (follows ? EDGE : 0), 0),
                              end + (leads ? EDGE : 0), KCS_UNREAD_NOISE};
        desc->on_unread(desc->context, &stretch);
    }
}

void kcs_racket_hear(kcs_racket *racket, const kcs_receiver_desc *desc, double time, float level,
                     bool has_carrier)
{
    bool is_alike = fmaxf(level, racket->level) <= ALIKE * fminf(level, racket->level);
    if (!has_carrier && !racket->has_carrier && is_alike) {
        racket->level = (racket->level + level) / 2;
        return;
    }
    if (!racket->has_carrier) {
        report(racket, desc, time, has_carrier ? level : 0);
    }
    *racket = (kcs_racket){time, level, racket->has_carrier ? racket->level : 0, has_carrier};
}
