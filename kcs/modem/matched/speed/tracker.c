#include "kcs/modem/matched/speed/tracker.h"

#include "kcs/modem/allocate.h"
#include "kcs/modem/vector.h"

enum {
    DEPTH = (KCS_SPEED_LAG + 1) * KCS_HOPS,
    OCTAVE = 69,       /* steps of speed */
    FIFTH = 41,        /* steps of speed that make it half as fast again */
    GLIDE = 4,         /* steps of speed in one hop; the worst wow needs 3 */
    WAVER = 12,        /* steps of speed by which wow may move it in a batch */
    LEADER_HOPS = 12,  /* how far back a new speed is given the leader that came before it */
    PROVING_HOPS = 24, /* at 1200 baud, a few characters can pass for data at half their speed */
};

/* Scores and costs are logarithms of power ratios. A healthy tape scores about 4 in each hop. */
static const float HEARD_SCORE = 0.7f;      /* a tone with this much is surely there */
static const float MEAN_HEARD_SCORE = 0.5f; /* and so is one that averages this in a batch */
static const float GLIDE_COST[GLIDE + 1] = {0, 0.4f, 0.9f, 1.6f, 2.5f};
static const float JUMP_COST = 12;
static const float OFF_SPEED_COST = 0.2f; /* times |ln speed|: a lone tone fits two speeds */

/* A speed that is expected may be this far off, as |ln ratio|, and pays this for each 1 beyond. */
static const float EXPECTED_WAVER = 0.06f;
static const float STRAY_COST = 40;

/* Keying fills a tone's surround, so a tone that scores more than this is steady. A steady tone is
 * likelier to be a leader than a space, and as a space it loses a share of the excess. */
static const float KEYED_SCORE = 1.85f;
static const float STEADY_DISCOUNT = 0.9f;

/* A distorted mark and its overtone pass for both tones at twice the speed, but that leaves the
 * true space unexplained. Its score is taken off, times this. */
static const float UNDERTONE_COST = 1;

/* A square space's third harmonic passes for the mark of a faster tape. Whatever that space scores
 * above this is taken off such a mark. */
static const float OVERTONE_SCORE = 0.5f;

/* A run of NULs is a steady space, and so passes for a leader at half the speed. While the tape
 * goes on at a speed whose mark has been heard, those an octave below pay this in each hop. */
static const float HALVING_COST = 0.6f;

typedef struct {
    float total[GLIDE + KCS_SPEEDS + GLIDE]; /* of the best path to each speed; the best is 0 */
} column;

struct kcs_speed_tracker {
    const kcs_modulation *modulation;
    kcs_speed_grid grid;
    float bias[KCS_SPEEDS];
    /* Rings, which turn together. */
    column columns[DEPTH];
    kcs_tone_map maps[DEPTH / KCS_HOPS];
    size_t oldest;    /* hop */
    int proven;       /* the present speed if its mark has been heard, or else 0 */
    float plain;      /* and if its space has been too, as a ratio */
    int settled;      /* the last speed that was given out */
    int trailer_left; /* hops for which the data at that speed is still recent */
};

kcs_speed_tracker *kcs_speed_create(const kcs_modulation *modulation, kcs_error *error)
{
    kcs_speed_tracker *tracker = kcs_allocate(1, sizeof *tracker, error);
    if (!tracker) {
        return NULL;
    }
    tracker->modulation = modulation;
    return tracker;
}

static float slowest_for(float speed)
{
    return speed > 0 && speed < (1 + EXPECTED_WAVER) * KCS_SLOWEST ? KCS_LOWEST_SPEED : KCS_SLOWEST;
}

static void start(kcs_speed_tracker *tracker, float slowest)
{
    kcs_tone_map_init(tracker->modulation, slowest, &tracker->grid);
    memset(tracker->columns, 0, sizeof tracker->columns);
    for (size_t hop = 0; hop < DEPTH; hop++) {
        float *total = tracker->columns[hop].total;
        for (size_t i = 0; i < GLIDE; i++) {
            total[i] = total[GLIDE + KCS_SPEEDS + i] = -KCS_ENDLESS;
        }
    }
    tracker->oldest = 0;
    tracker->proven = tracker->settled = tracker->trailer_left = 0;
}

void kcs_speed_start(kcs_speed_tracker *tracker, float speed)
{
    start(tracker, slowest_for(speed));
    kcs_speed_expect(tracker, speed);
}

void kcs_speed_expect(kcs_speed_tracker *tracker, float speed)
{
    if (speed <= 0 && tracker->grid.speed[0] < KCS_SLOWEST) {
        start(tracker, KCS_SLOWEST);
    }
    for (size_t i = 0; i < KCS_SPEEDS; i++) {
        float away = fabsf(logf(tracker->grid.speed[i] / (speed > 0 ? speed : 1)));
        float stray = speed > 0 ? kcs_max(away - EXPECTED_WAVER, 0) : 0;
        tracker->bias[i] = -OFF_SPEED_COST * away - STRAY_COST * stray;
    }
}

void kcs_speed_destroy(kcs_speed_tracker *tracker)
{
    free(tracker);
}

KCS_HOT static void score_speeds(const kcs_speed_tracker *tracker, const kcs_tone_map *map,
                                 float scores[KCS_SPEEDS][KCS_HOPS])
{
    for (size_t i = 0; i < KCS_SPEEDS; i++) {
        const float *undertone = map->of[KCS_SPACE][i < OCTAVE ? 0 : i - OCTAVE];
        float undertone_cost = i < OCTAVE ? 0 : UNDERTONE_COST;
        const float *root = map->of[KCS_SPACE][i < FIFTH ? 0 : i - FIFTH];
        float root_allowance = i < FIFTH ? KCS_ENDLESS : OVERTONE_SCORE;
        bool halved = abs((int)i + OCTAVE - tracker->proven) <= WAVER;
        float bias = tracker->bias[i] - (halved ? HALVING_COST : 0);
        KCS_EACH
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            float space = map->of[KCS_SPACE][i][hop];
            float overtone = kcs_max(root[hop] - root_allowance, 0);
            float mark = kcs_max(map->of[KCS_MARK][i][hop] - overtone, 0);
            /* Two tones an octave apart are better proof than either is twice over. */
            scores[i][hop] = space + mark + kcs_min(space, mark) + bias -
                             STEADY_DISCOUNT * kcs_max(space - KEYED_SCORE, 0) -
                             undertone_cost * undertone[hop];
        }
    }
}

KCS_HOT static void enter_scores(const float *scores, column columns[KCS_HOPS])
{
    for (size_t speed = 0; speed < KCS_SPEEDS; speed += KCS_LANES) {
        for (size_t first = 0; first < KCS_HOPS; first += KCS_LANES) {
            kcs_lanes hops[KCS_LANES];
            kcs_read_columns(scores + speed * KCS_HOPS + first, KCS_HOPS, hops);
#pragma GCC unroll 8
            for (size_t i = 0; i < KCS_LANES; i++) {
                *(kcs_lanes *)(columns[first + i].total + GLIDE + speed) = hops[i];
            }
        }
    }
}

KCS_HOT static void extend_paths(const column *last, column *next)
{
    const float *before = last->total + GLIDE;
    float *total = next->total + GLIDE;
    float best = -KCS_ENDLESS;
#pragma omp simd reduction(max : best)
    for (int i = 0; i < KCS_SPEEDS; i++) {
        float way_here = kcs_max(before[i], -JUMP_COST);
#pragma GCC unroll 4
        for (int glide = 1; glide <= GLIDE; glide++) {
            way_here = kcs_max(way_here,
                               kcs_max(before[i - glide], before[i + glide]) - GLIDE_COST[glide]);
        }
        total[i] += way_here;
        best = kcs_max(best, total[i]);
    }
    KCS_EACH
    for (size_t i = 0; i < KCS_SPEEDS; i++) {
        total[i] -= best;
    }
}

static int best_speed(const column *at)
{
    int best = 0;
    while (best < KCS_SPEEDS - 1 && at->total[GLIDE + best] < 0) {
        best++;
    }
    return best;
}

/* The speed in `before` from which the best path came to `speed`. */
static int way_back(const column *before, int speed)
{
    const float *total = before->total + GLIDE + speed;
    if (total[0] > -GLIDE_COST[1]) { /* no other way can be better */
        return speed;
    }
    float best = -JUMP_COST;
    int from = -1;
    for (int glide = -GLIDE; glide <= GLIDE; glide++) {
        float score = total[glide] - GLIDE_COST[abs(glide)];
        from = score > best ? speed + glide : from;
        best = kcs_max(best, score);
    }
    return from < 0 ? best_speed(before) : from;
}

static bool is_heard(const kcs_speed_tracker *tracker, size_t hop, int tone, int speed)
{
    return tracker->maps[hop / KCS_HOPS].of[tone][speed][hop % KCS_HOPS] > HEARD_SCORE;
}

static bool is_idle(const kcs_speed_tracker *tracker, size_t hop, int speed)
{
    return is_heard(tracker, hop, KCS_MARK, speed) && !is_heard(tracker, hop, KCS_SPACE, speed);
}

/* A path that has taken a distorted tape for one at twice the speed still wavers with it, and is
 * right once it is halved. */
static bool is_doubled(int rival, int speed)
{
    return rival >= OCTAVE && abs(rival - OCTAVE - speed) <= WAVER;
}

/* path[0] is the oldest hop. */
static void trace_path(const kcs_speed_tracker *tracker, int path[DEPTH])
{
    path[DEPTH - 1] = best_speed(&tracker->columns[(tracker->oldest + DEPTH - 1) % DEPTH]);
    for (size_t hop = DEPTH - 1; hop-- > 0;) {
        path[hop] = way_back(&tracker->columns[(tracker->oldest + hop) % DEPTH], path[hop + 1]);
    }
}

/* A leader can lose to a whistle, or pass for a space at twice the speed, until the data proves
 * it. The jump then comes too late for the first start bit, so it is moved back into the leader,
 * and from twice the speed through any data that lay before it. */
static void restore_leader(const kcs_speed_tracker *tracker, int path[DEPTH])
{
    int speed = path[DEPTH - 1];
    int leader_speed = 0;
    int leader_left = 0;
    int hops_to_data = 0;
    size_t stay_end = DEPTH - 1; /* the last hop before the path's next jump */
    bool has_lasted = false;
    for (size_t hop = DEPTH - 1; hop-- > 0;) {
        size_t at = (tracker->oldest + hop) % DEPTH;
        int earlier = path[hop];
        if (abs(earlier - speed) > GLIDE) {
            has_lasted = stay_end - hop >= PROVING_HOPS;
            stay_end = hop;
            if (hops_to_data < LEADER_HOPS / 2) {
                leader_speed = speed;
                leader_left = LEADER_HOPS;
            }
        }
        hops_to_data = is_heard(tracker, at, KCS_SPACE, earlier) ? 0 : hops_to_data + 1;
        if (leader_left > 0 && has_lasted && is_doubled(earlier, leader_speed)) {
            path[hop] = leader_speed = earlier - OCTAVE;
        } else if (leader_left > 0 && is_idle(tracker, at, leader_speed)) {
            path[hop] = leader_speed;
            leader_left--;
        } else {
            leader_left = 0;
        }
        speed = earlier;
    }
}

/* A speed is proven by its mark, and stays so for as long as its space goes on. */
static void follow_proof(kcs_speed_tracker *tracker, const kcs_tone_map *map, const column *newest)
{
    int speed = best_speed(newest);
    float mean[KCS_TONES] = {0};
    for (int tone = 0; tone < KCS_TONES; tone++) {
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            mean[tone] += map->of[tone][speed][hop] / (float)KCS_HOPS;
        }
    }
    bool goes_on = mean[KCS_SPACE] > MEAN_HEARD_SCORE && abs(speed - tracker->proven) <= WAVER;
    tracker->proven = mean[KCS_MARK] > MEAN_HEARD_SCORE || goes_on ? speed : 0;
    bool both = kcs_min(mean[KCS_SPACE], mean[KCS_MARK]) > HEARD_SCORE;
    tracker->plain = both ? tracker->grid.speed[speed] : 0;
}

void kcs_speed_hear(kcs_speed_tracker *tracker, const kcs_batch *newest, size_t channels)
{
    kcs_tone_map *map = &tracker->maps[tracker->oldest / KCS_HOPS];
    column *columns = &tracker->columns[tracker->oldest];
    float scores[KCS_SPEEDS][KCS_HOPS];
    kcs_tone_map_draw(&tracker->grid, newest, channels, map);
    score_speeds(tracker, map, scores);
    enter_scores(scores[0], columns);
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        extend_paths(&tracker->columns[(tracker->oldest + hop + DEPTH - 1) % DEPTH], &columns[hop]);
    }
    follow_proof(tracker, map, &columns[KCS_HOPS - 1]);
    tracker->oldest = (tracker->oldest + KCS_HOPS) % DEPTH;
}

float kcs_speed_if_plain(const kcs_speed_tracker *tracker)
{
    return tracker->plain;
}

/* Likewise the marks after the data can lose at once, and take the last character with them. So a
 * jump away from data is put off while the line idles, or if it only doubles the speed. */
static void hold_trailer(kcs_speed_tracker *tracker, int path[KCS_HOPS])
{
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        size_t at = tracker->oldest + hop;
        bool leaves_data = tracker->trailer_left > 0 && abs(path[hop] - tracker->settled) > GLIDE;
        bool doubled = leaves_data && is_doubled(path[hop], tracker->settled);
        if (doubled) {
            path[hop] -= OCTAVE;
        } else if (leaves_data && is_idle(tracker, at, tracker->settled)) {
            path[hop] = tracker->settled;
        }
        tracker->settled = path[hop];
        /* The higher speed may be the true one, so halving it must not go on for ever. */
        if (!doubled && is_heard(tracker, at, KCS_SPACE, path[hop])) {
            tracker->trailer_left = LEADER_HOPS;
        } else if (tracker->trailer_left > 0) {
            tracker->trailer_left--;
        }
    }
}

void kcs_speed_settle(kcs_speed_tracker *tracker, float speeds[KCS_HOPS])
{
    int path[DEPTH];
    trace_path(tracker, path);
    restore_leader(tracker, path);
    hold_trailer(tracker, path);
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        /* A hop lies between two spectra. */
        int before = hop > 0 && abs(path[hop - 1] - path[hop]) <= GLIDE ? path[hop - 1] : path[hop];
        speeds[hop] = (tracker->grid.speed[before] + tracker->grid.speed[path[hop]]) / 2;
    }
}
