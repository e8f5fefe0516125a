#include "kcs/modem/matched/carrier/carrier.h"

/* Trust is counted in seconds of perfect characters. Marks alone never fill it, because a note is
 * a steady tone too; a run that was broken off keeps most of it. */
static const float FULL_TRUST = 0.25f;
static const float LEADER_TRUST = 0.15f;
static const float RUN_TRUST = 0.19f;
static const float IDLE_RATE = 0.5f; /* earned in a second of marks */
static const float SILENCE_RATE = 1; /* spent in a second of nothing */

static const float BREAK_RATE = 4;      /* seconds of leader undone by one of anything else */
static const float LEVEL_MEMORY = 0.5f; /* seconds */
static const float GHOST_LEVEL = 0.2f;  /* of the file that has just ended */
static const float HISS_DB = 7.5f;      /* the most that hiss gives as a signal-to-noise ratio */
static const float CLOSE = 0.7f;        /* periods of marks between fillers; buzz leaves more */
static const float SUDDEN_DB = 4;       /* more than that ratio falls between two characters */

static const double ON_THE_BEAT = 0.07;  /* periods */
static const double BEAT_MEMORY = 8;     /* periods, before wow has moved the beat */
static const double NEXT_TO = 2.5;       /* periods */
static const double ADJOINING = 1.6;     /* periods */
static const float LIKE_LOUDNESS = 0.4f; /* of the characters that earned the trust */

/* Seconds of perfect spaces that a short message needs: after a leader, and with none. Each
 * character that stands alone might be a click, and is allowed for as one. */
static const float LED_PROOF = 0.002f;
static const float BARE_PROOF = 0.02f;
static const float CLICK_SECONDS = 0.001f;

/* Flawless sound came down a cable, not off a slow tape. A short note can pass for a slower 00. */
static const float SLOWEST_CABLE = 0.7f;
static const float CABLE_LEADER = 0.1f; /* seconds */

/* Characters among which a repeat is looked for. */
static const size_t RECENT = 3;

static const float PLAIN_BIT = 9; /* LLR */

static bool on_the_beat(double seconds, double period)
{
    double beats = seconds / period;
    return beats < BEAT_MEMORY && fabs(beats - rint(beats)) < ON_THE_BEAT;
}

static bool follows_last(const kcs_run *run, const kcs_candidate *weak, float idle)
{
    double since = weak->character.time - run->last.character.time;
    if (!kcs_run_expects(run, &weak->character) || idle > KCS_LONG_IDLE) {
        return false;
    }
    if (!run->last.regular) {
        return since - idle < 2 * run->period;
    }
    return on_the_beat(since, run->period);
}

/* Hiss just before a tape begins is on its beat too, so the beat alone is not enough. */
static bool leads_up_to(const kcs_run *run, const kcs_waiting *weak, const kcs_candidate *good)
{
    const kcs_char *character = &weak->candidate.character;
    const kcs_quality *quality = &weak->candidate.quality;
    /* Clear marks all the way from it show that it was only a dropout in the leader. */
    double ahead = good->character.time - character->time;
    bool stands_apart = quality->marks_clear && ahead > NEXT_TO * good->period;
    bool may_open = ((weak->leader > KCS_LEADER_SECONDS && !stands_apart) || quality->audible) &&
                    !character->flags && kcs_same_speed(good->character.speed, character->speed);
    bool on_tape = kcs_run_expects(run, character) || may_open;
    return on_tape && character->baud == good->character.baud && on_the_beat(ahead, good->period);
}

/* Whether it may be a run's first character, though no beat vouches for it. */
static bool is_doubtful_start(const kcs_run *run, const kcs_waiting *first,
                              const kcs_candidate *next, bool believed)
{
    const kcs_candidate *own = &first->candidate;
    double beats = (next->character.time - own->character.time) / next->period;
    if (kcs_run_is_live(run, own->character.time) || !own->quality.audible ||
        own->character.baud != next->character.baud || beats > ADJOINING) {
        return false;
    }
    if (first->leader >= next->period) {
        bool is_misread = own->quality.merit <= 0 && !kcs_may_be_idle(&own->quality);
        return !believed && (is_misread || (!next->regular && own->quality.like_a_click));
    }
    /* With no leader, the hiss before a tape can draw it a bit or two out of place. */
    return own->quality.loudness > LIKE_LOUDNESS * next->quality.loudness &&
           (own->quality.merit <= 0 || (next->regular && fabs(beats - 1) > ON_THE_BEAT));
}

/* Hiss in a leader can look good too, but it is not like the characters that then earn trust. */
static bool is_good(const kcs_run *run, const kcs_candidate *candidate, const kcs_candidate *newest)
{
    if (candidate->quality.merit <= 0 || kcs_run_expects(run, &candidate->character)) {
        return candidate->quality.merit > 0;
    }
    return kcs_same_speed(candidate->character.speed, newest->character.speed) &&
           (candidate->quality.textbook ||
            candidate->quality.loudness > LIKE_LOUDNESS * newest->quality.loudness);
}

/* The end of a run has no good character after it, and the hiss that follows keeps its beat. */
static bool is_last_words(const kcs_run *run, const kcs_candidate *candidate, bool trusted)
{
    return candidate->quality.audible && (trusted || !candidate->character.flags) &&
           kcs_same_speed(run->last.character.speed, candidate->opening_speed);
}

/* Empties the queue. If it is not `trusted`, only the end of the present run is sent on. Returns
 * the seconds of marks that lay before those that were dropped from its end. */
static float empty_queue(kcs_queue *queue, bool trusted, kcs_run *run)
{
    const kcs_waiting *end = queue->waiting + queue->count;
    const kcs_waiting *good = trusted ? queue->waiting + queue->first_trusted : end;
    float idle = 0;
    for (const kcs_waiting *each = queue->waiting; each < end; each++) {
        const kcs_candidate *candidate = &each->candidate;
        while (good < end && (good < each || !is_good(run, &good->candidate, &end[-1].candidate))) {
            good++;
        }
        idle += each->idle_before;
        bool follows = follows_last(run, candidate, idle);
        bool believed = good < end
                            ? each == good || follows || leads_up_to(run, each, &good->candidate)
                            : follows && is_last_words(run, candidate, trusted);
        const kcs_waiting *next = each == good ? each + 1 : good;
        kcs_candidate sent = *candidate;
        if (next < end && is_doubtful_start(run, each, &next->candidate, believed)) {
            believed = sent.disturbed = true;
        }
        if (believed && candidate->quality.present) {
            kcs_run_send(run, &sent, idle);
            idle = 0;
        }
    }
    queue->count = queue->first_trusted = 0;
    return idle;
}

/* Settles only those that are no longer trusted. Some must still be. */
static void shed(kcs_queue *queue, kcs_run *run)
{
    size_t dropped = queue->first_trusted;
    size_t kept = queue->count - dropped;
    queue->count = dropped;
    float idle = empty_queue(queue, false, run);
    memmove(queue->waiting, queue->waiting + dropped, kept * sizeof *queue->waiting);
    queue->waiting->idle_before += idle;
    queue->count = kept;
}

static float trusted_merit(const kcs_queue *queue)
{
    float merit = 0;
    for (size_t i = queue->first_trusted; i < queue->count; i++) {
        merit += queue->waiting[i].candidate.quality.merit;
    }
    return merit;
}

/* Whether they are a few perfect characters, too few to have earned trust by themselves. */
static bool is_short_message(const kcs_queue *queue, bool ended)
{
    const kcs_waiting *first = queue->waiting + queue->first_trusted;
    float proof = 0;
    for (const kcs_waiting *each = first; each < queue->waiting + queue->count; each++) {
        const kcs_quality *quality = &each->candidate.quality;
        if (each > first && each->idle_before > each->candidate.period) {
            proof -= CLICK_SECONDS;
        }
        if (quality->textbook || quality->merit < 0) {
            proof +=
                quality->merit * (float)quality->spaces / (float)each->candidate.character.baud;
        }
        if (quality->flawless && first->leader > CABLE_LEADER &&
            each->candidate.character.speed > SLOWEST_CABLE) {
            proof += BARE_PROOF;
        }
    }
    if (proof <= 0) {
        return false;
    }
    bool led = first->leader > KCS_LEADER_SECONDS;
    return (ended || led) && proof > (ended && led ? LED_PROOF : BARE_PROOF);
}

/* Whether they are the same but for one bit at most, which is weak in one of them. */
static bool is_alike(const kcs_char *one, const kcs_char *other)
{
    unsigned differing = one->byte ^ other->byte;
    if (differing == 0 || (differing & (differing - 1))) {
        return differing == 0;
    }
    int bit = __builtin_ctz(differing);
    return kcs_min(fabsf(one->bits[bit]), fabsf(other->bits[bit])) < PLAIN_BIT;
}

static bool has_lately(const kcs_queue *queue, const kcs_char *character)
{
    for (size_t back = 1; back <= RECENT && back <= queue->count; back++) {
        if (is_alike(character, &queue->waiting[queue->count - back].candidate.character)) {
            return true;
        }
    }
    return false;
}

static void settle(kcs_carrier *carrier, bool trusted)
{
    double last_sent = carrier->run.last.character.time;
    carrier->idle += empty_queue(&carrier->queue, trusted, &carrier->run);
    if (carrier->run.last.character.time != last_sent) {
        carrier->idle_since_sent = 0;
    }
}

/* The newest may be the beginning of a run, and must not go down with the sound before it. */
static void give_up_oldest(kcs_carrier *carrier)
{
    if (carrier->queue.first_trusted > 0 && carrier->queue.first_trusted < carrier->queue.count) {
        shed(&carrier->queue, &carrier->run);
    } else {
        settle(carrier, false);
    }
}

static void earn(kcs_carrier *carrier, float trust, float least)
{
    carrier->trust = kcs_clamp(carrier->trust + trust, least, FULL_TRUST);
    if (carrier->trust >= FULL_TRUST) {
        settle(carrier, true);
    } else if (carrier->trust <= least) {
        carrier->queue.first_trusted = carrier->queue.count;
        /* What is audible may yet turn out to be the weak beginning of a run. */
        const kcs_candidate *newest =
            carrier->queue.count > 0 ? &carrier->queue.waiting[carrier->queue.count - 1].candidate
                                     : NULL;
        bool may_begin = newest && newest->quality.audible &&
                         carrier->now - newest->character.time < KCS_LONG_IDLE;
        if (!may_begin && !kcs_run_is_live(&carrier->run, carrier->now)) {
            settle(carrier, false);
        }
    }
}

void kcs_carrier_start(kcs_carrier *carrier, kcs_candidate_sink *sink, void *context)
{
    *carrier = (kcs_carrier){.run = {.sink = sink, .context = context}};
}

void kcs_carrier_wait(kcs_carrier *carrier, double time)
{
    if (time <= carrier->now) {
        return;
    }
    float silence = (float)(time - carrier->now);
    carrier->now = time;
    carrier->leader = kcs_max(carrier->leader - BREAK_RATE * silence, 0);
    if (silence * SILENCE_RATE >= carrier->trust && is_short_message(&carrier->queue, true)) {
        settle(carrier, true);
    }
    earn(carrier, -SILENCE_RATE * silence, 0);
    if (carrier->queue.count > 0 &&
        time - carrier->queue.waiting->candidate.character.time > KCS_LONGEST_HOLE) {
        give_up_oldest(carrier);
    }
}

static void hear(kcs_carrier *carrier, double time, float seconds, float speed)
{
    kcs_carrier_wait(carrier, time);
    if (!kcs_same_speed(speed, carrier->speed)) {
        carrier->leader = 0;
        earn(carrier, -FULL_TRUST, 0);
    }
    carrier->now = fmax(carrier->now, time + seconds);
    carrier->speed = speed;
}

/* Print-through: each turn of a reel leaves a faint copy on the next, and where a file has ended
 * nothing covers it. */
static bool is_ghost(const kcs_carrier *carrier, const kcs_candidate *candidate)
{
    float before = kcs_min(carrier->idle_level, carrier->run.last.quality.loudness);
    return kcs_run_is_live(&carrier->run, candidate->character.time) &&
           carrier->idle_since_sent > KCS_LONG_IDLE &&
           candidate->quality.loudness < GHOST_LEVEL * before;
}

/* A faint tape looks much like hiss, but a clear one does not become faint in an instant. */
static bool is_hiss_after_tape(const kcs_run *run, const kcs_char *character)
{
    return kcs_run_is_live(run, character->time) && character->snr_db < HISS_DB &&
           run->last.character.snr_db > HISS_DB + SUDDEN_DB;
}

/* A voice, two notes beating, or mains buzz over a leader reads as one character over and over. A
 * repeat is no more proof, unless it is what a kit would send: close together, and either pure or
 * sure tones after a leader, or a filler on an exact beat. */
static bool is_mere_repeat(const kcs_carrier *carrier, const kcs_candidate *candidate)
{
    uint8_t byte = candidate->character.byte;
    const kcs_quality *quality = &candidate->quality;
    bool is_filler = byte == 0 || byte == 0xFF;
    bool close_together = quality->spaces > 1 || carrier->idle < CLOSE * candidate->period;
    bool plain = (candidate->regular && quality->sure) ||
                 (carrier->expects_tape && kcs_is_beyond_chance(quality));
    bool led = (quality->textbook && carrier->leader > 0) ||
               (plain && carrier->leader > KCS_LEADER_SECONDS);
    bool like_a_kit = led || (is_filler && (quality->textbook || candidate->whole_bits));
    return !quality->flawless && !(close_together && like_a_kit) &&
           has_lately(&carrier->queue, &candidate->character);
}

void kcs_carrier_character(kcs_carrier *carrier, const kcs_candidate *candidate)
{
    const kcs_char *character = &candidate->character;
    if (is_ghost(carrier, candidate) || is_hiss_after_tape(&carrier->run, character)) {
        return;
    }
    hear(carrier, character->time, candidate->period, character->speed);
    if (carrier->queue.count == KCS_MAX_WAITING) {
        give_up_oldest(carrier);
    }
    bool same_run = kcs_run_expects(&carrier->run, character) &&
                    kcs_same_speed(carrier->run.last.character.speed, character->speed) &&
                    carrier->idle_since_sent < KCS_LONG_IDLE;
    bool new_baud = character->baud != carrier->baud;
    float least = same_run ? RUN_TRUST : 0;
    if (carrier->trust <= least || new_baud || (!same_run && trusted_merit(&carrier->queue) <= 0)) {
        carrier->queue.first_trusted = carrier->queue.count;
    }
    carrier->trust = kcs_clamp(carrier->trust, least, new_baud ? LEADER_TRUST : FULL_TRUST);
    carrier->baud = character->baud;

    kcs_candidate held = *candidate;
    float merit = candidate->quality.merit;
    if (!same_run && is_mere_repeat(carrier, candidate)) {
        merit = kcs_min(merit, 0);
        held.quality.textbook = false;
    }
    carrier->queue.waiting[carrier->queue.count++] =
        (kcs_waiting){held, carrier->idle, carrier->leader};
    carrier->idle = 0;
    if (merit <= 0) {
        carrier->leader = kcs_max(carrier->leader - BREAK_RATE * candidate->period, 0);
    }
    earn(carrier, merit * candidate->period, least);
}

void kcs_carrier_idle(kcs_carrier *carrier, double time, float seconds, float speed, float level)
{
    hear(carrier, time, seconds, speed);
    carrier->idle += seconds;
    carrier->idle_since_sent += seconds;
    carrier->leader = kcs_min(carrier->leader + seconds, 2 * KCS_LEADER_SECONDS);
    carrier->idle_level += (level - carrier->idle_level) * seconds / LEVEL_MEMORY;
    float change = IDLE_RATE * seconds;
    if (kcs_run_is_live(&carrier->run, time) && carrier->baud == carrier->run.last.character.baud &&
        carrier->idle_since_sent < KCS_LONG_IDLE) {
        /* A stop bit vouches for nothing: a weak character waits for what comes next. */
        if (carrier->queue.count == 0 || carrier->idle > carrier->run.period) {
            earn(carrier, change, 0);
        }
        return;
    }
    carrier->trust += kcs_clamp(LEADER_TRUST - carrier->trust, -change, change);
    bool ended = carrier->idle > KCS_LONG_IDLE;
    if (is_short_message(&carrier->queue, ended)) {
        earn(carrier, FULL_TRUST, 0);
    } else if (ended) {
        settle(carrier, false);
    }
}

kcs_receiver_state kcs_carrier_state(const kcs_carrier *carrier)
{
    bool waiting = carrier->queue.count > 0;
    return (kcs_receiver_state){
        .settled = waiting ? fmin(carrier->queue.waiting->candidate.character.time, carrier->now)
                           : carrier->now,
        .carrier = carrier->trust > LEADER_TRUST / 2,
        .speed = carrier->speed,
    };
}
