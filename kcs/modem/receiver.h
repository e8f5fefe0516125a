/* Samples in, characters out.
 *
 * Feed blocks of any size: the characters do not depend on how the samples were cut. Each is
 * handed to `on_char`, in order of time, about two seconds after it was fed, or up to twelve if
 * the sound near it has to be read twice. A dropout of up to five seconds between characters that
 * follow each other closely is filled, once the signal is back, with characters flagged
 * KCS_CHAR_UNHEARD. Nothing is allocated after creation. */
#ifndef KCS_MODEM_RECEIVER_H
#define KCS_MODEM_RECEIVER_H

#include <stdbool.h>
#include <stddef.h>

#include "kcs/common/character.h"
#include "kcs/common/modulation.h"
#include "kcs/common/sound.h"
#include "kcs/common/unread.h"
#include "kcs/error.h"

typedef enum {
    KCS_DEMOD_AUTO,
    KCS_DEMOD_PULSE,   /* times the cycles, against a threshold that follows the tape */
    KCS_DEMOD_MATCHED, /* correlates with the tones */
    KCS_DEMOD_KIT,     /* times the cycles against a fixed 1800 Hz, as an MEK6800D2 does */
} kcs_demod;

/* What the user has said about the signal. Zero values mean "find it". */
typedef struct {
    kcs_demod demod;
    int baud; /* one of the modulation's */
    kcs_frame frame;
    int channel;                      /* from 1 */
    const kcs_modulation *modulation; /* only the matched demodulator can find it */
} kcs_tuning;

typedef struct {
    int rate;     /* KCS_MIN_READ_RATE to KCS_MAX_RATE */
    int channels; /* 1 to KCS_MAX_CHANNELS */
    kcs_tuning tuning;
    void (*on_char)(void *context, const kcs_char *character);
    void *context;
    /* May be NULL. Gets sound that gave no characters, in order with them; a long stretch comes in
     * pieces that meet. The pulse demodulator gives only what is loud and adjoins a carrier. */
    void (*on_unread)(void *context, const kcs_unread *stretch);
    /* May be NULL. Likewise gets the idle line, if only one modulation is listened for. */
    void (*on_idle)(void *context, double start, double seconds);
} kcs_receiver_desc;

typedef struct {
    double settled; /* seconds; no character that was heard before this time is still to come */
    bool carrier;   /* whether the tones are there now, be it only as a leader */
    float speed;    /* while there is a carrier */
} kcs_receiver_state;

typedef struct kcs_receiver kcs_receiver;

kcs_receiver *kcs_receiver_create(const kcs_receiver_desc *desc, kcs_error *error);
void kcs_receiver_destroy(kcs_receiver *receiver);

/* `samples` holds `frames` interleaved frames; full scale is 1, and all are finite. */
void kcs_receiver_feed(kcs_receiver *receiver, const float *samples, size_t frames);

/* Says that the recording has ended, and delivers what was held back. Feed nothing after it. */
void kcs_receiver_finish(kcs_receiver *receiver);

kcs_receiver_state kcs_receiver_now(const kcs_receiver *receiver);

#endif
