#include "jbugfmt/recovery/step.h"

#include <math.h>

#include "jbugfmt/soft.h"
#include "jbugfmt/support.h"

#define LEAST_STEP 5.5e-4 /* seconds; the timing of a worn tape can jump by a mark cycle */
#define STANDS_OUT 3.0    /* times any other departure from the beat */

/* In bits. */
#define WHOLE 0.06
#define LONGEST_STEP 16.0 /* more is idle line, and no buffer */

enum {
    SPAN = 4,    /* characters that have an interval in their midst, and one on either side */
    FEWEST = 20, /* characters that show a beat */
};

/* Seconds by which the middle interval of a span is longer than those beside it. Wow changes all
 * three alike. 0 if that is not known. */
static double lag_of(const kcs_char *span)
{
    for (int i = 0; i < SPAN; i++) {
        if (!jbf_is_heard(&span[i]) || span[i].retimed || span[i].baud != span->baud) {
            return 0;
        }
    }
    return (3 * (span[2].time - span[1].time) - (span[3].time - span[0].time)) / 2;
}

typedef struct {
    size_t at;
    double lag;
} departure;

/* The span that begins in [first, end) and is furthest off the beat. */
static departure widest(const kcs_char *chars, size_t first, size_t end)
{
    departure found = {first, 0};
    for (size_t i = first; i < end; i++) {
        double lag = lag_of(&chars[i]);
        found = fabs(lag) > fabs(found.lag) ? (departure){i, lag} : found;
    }
    return found;
}

static bool could_be_a_buffer(const kcs_char *before, double lag)
{
    kcs_frame frame = kcs_frame_is_stated(before->frame) ? before->frame : KCS_DEFAULT_FRAME;
    double bits = lag / before->duration * kcs_frame_bits(frame);
    bool is_whole = bits > 1 - WHOLE && fabs(bits - rint(bits)) < WHOLE;
    return fabs(lag) > LEAST_STEP && bits < LONGEST_STEP && !is_whole;
}

jbf_step jbf_find_lone_step(const kcs_char *chars, size_t count)
{
    size_t spans = count < FEWEST ? 0 : count - SPAN + 1;
    departure own = widest(chars, 0, spans);
    double other = fmax(fabs(widest(chars, 0, own.at - jbf_min(own.at, SPAN)).lag),
                        fabs(widest(chars, own.at + SPAN + 1, spans).lag));
    if (fabs(own.lag) <= STANDS_OUT * other || !could_be_a_buffer(&chars[own.at], own.lag)) {
        return (jbf_step){0};
    }
    /* A run of one value that is framed wrongly stays so. */
    jbf_step step = {own.at, own.at + SPAN};
    while (step.end < count && chars[step.end].byte == chars[step.end - 1].byte) {
        step.end++;
    }
    return step;
}
