/* The search for a repair. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kcs/common/array.h"
#include "kcs/common/fail.h"
#include "kcs/verify/suspects.h"

enum {
    LEAST_RIVAL_WORK = 1000000,
    /* Many values of a missing byte make a program loop for ever. So all get this little work
     * first, and only those that run out of it get more. */
    FIRST_GUESS_WORK = 5000,
    VALUES = 256,
    ANY_VALUE = -1,
};

/* Other values for some of the suspects. */
typedef struct {
    struct {
        size_t suspect;
        int value; /* or ANY_VALUE, for a missing one whose values are all to be tried */
    } changes[KCS_REPAIR_MAX_CHANGES]; /* in the order of the suspects */
    size_t count;
    float cost; /* ln of how many times less likely it is than what was heard */
} reading;

typedef struct {
    kcs_loadable program; /* shares all but its image with the original */
    kcs_cassette tape;
    const kcs_cassette *original_tape;
    kcs_verify_desc desc;
    kcs_suspects suspects;
    bool *involved; /* for each suspect: in a failed run of the reading in hand */
    bool *counted;  /* likewise of any reading */

    /* By cost. Those before `next` have been dealt with; there is room for one more than can be. */
    reading readings[KCS_REPAIR_MAX_RUNS + 1];
    size_t next, count;
    reading passed[KCS_REPAIR_MAX_CANDIDATES];

    /* Guesses that have run out of work, and wait their turn for more. */
    struct {
        reading guess;
        uint64_t given;
    } * waiting;
    size_t next_waiting, waiting_count, waiting_capacity;

    uint64_t work, passing_work; /* of all runs, and of the first that passed */
    uint64_t first_guess_work;
    size_t guesses;
    bool is_cut_short;
    kcs_repair *repair;
    kcs_error *error;
} search;

static bool is_missing(const search *s, size_t suspect)
{
    return s->suspects.items[suspect].byte.state == JBF_BYTE_MISSING;
}

/* Its index among the changes; or their number, if it has none. */
static size_t find_change(const reading *r, size_t suspect)
{
    size_t i = 0;
    while (i < r->count && r->changes[i].suspect != suspect) {
        i++;
    }
    return i;
}

/* Of the missing bytes that it fills; with `only_open`, of those that have no value yet. */
static size_t count_guesses(const search *s, const reading *r, bool only_open)
{
    size_t count = 0;
    for (size_t i = 0; i < r->count; i++) {
        count +=
            only_open ? r->changes[i].value == ANY_VALUE : is_missing(s, r->changes[i].suspect);
    }
    return count;
}

static bool includes(const reading *whole, const reading *part)
{
    for (size_t i = 0; i < part->count; i++) {
        size_t k = find_change(whole, part->changes[i].suspect);
        if (k == whole->count || whole->changes[k].value != part->changes[i].value) {
            return false;
        }
    }
    return true;
}

static void offer(search *s, const reading *r)
{
    enum { ROOM = sizeof s->readings / sizeof *s->readings };
    size_t place = s->count;
    while (place > s->next && s->readings[place - 1].cost > r->cost) {
        place--;
    }
    if (place == ROOM) {
        return;
    }
    for (size_t i = 0; i < s->count; i++) {
        if (s->readings[i].count == r->count && includes(&s->readings[i], r)) {
            return;
        }
    }
    if (s->count < ROOM) {
        s->count++;
    }
    memmove(&s->readings[place + 1], &s->readings[place], (s->count - 1 - place) * sizeof *r);
    s->readings[place] = *r;
}

static reading extended(reading r, size_t suspect, int value, float cost)
{
    size_t place = r.count++;
    for (; place > 0 && r.changes[place - 1].suspect > suspect; place--) {
        r.changes[place] = r.changes[place - 1];
    }
    r.changes[place].suspect = suspect;
    r.changes[place].value = value;
    r.cost += cost;
    return r;
}

static void offer_other_values(search *s, const reading *base, size_t suspect)
{
    const jbf_byte *byte = &s->suspects.items[suspect].byte;
    float weakest = kcs_weakest_bit(byte->bits);
    for (unsigned flips = 1; flips < VALUES; flips++) {
        float cost = 0;
        for (int bit = 0; bit < 8; bit++) {
            cost += (flips >> bit & 1) ? fabsf(byte->bits[bit]) : 0;
        }
        if (cost <= weakest + logf(KCS_REPAIR_ODDS) &&
            kcs_may_be(&s->suspects.items[suspect], (uint8_t)(byte->value ^ flips))) {
            reading other = extended(*base, suspect, (uint8_t)(byte->value ^ flips), cost);
            offer(s, &other);
        }
    }
}

/* Offers what a failed reading could become by its doubtful bytes, and forgets which those were. */
static void branch(search *s, const reading *base)
{
    for (size_t i = 0; i < s->suspects.count && base->count < KCS_REPAIR_MAX_CHANGES; i++) {
        if (s->involved[i] && !is_missing(s, i) && find_change(base, i) == base->count) {
            offer_other_values(s, base, i);
        }
    }
    memset(s->involved, 0, s->suspects.count * sizeof *s->involved);
}

/* Notes what a run of `r` involved, and offers `r` with any holes among that filled. Returns
 * whether the program leant on such a hole, so that the run proves nothing. */
static bool note_involved(search *s, const reading *r, const kcs_outcome *outcome)
{
    reading filled = *r;
    bool leans = false;
    for (size_t i = 0; i < s->suspects.count; i++) {
        const kcs_suspect *suspect = &s->suspects.items[i];
        bool is_hole = is_missing(s, i) && find_change(r, i) == r->count;
        if ((outcome->verdict != KCS_FAILED && (!is_hole || suspect->on_tape)) ||
            !kcs_is_involved(suspect, &s->desc.expected, outcome)) {
            continue;
        }
        if (!s->counted[i]) {
            ++*(is_missing(s, i) ? &s->repair->missing : &s->repair->doubtful);
        }
        s->involved[i] = s->counted[i] = true;
        leans = leans || is_hole;
        if (is_hole && filled.count < KCS_REPAIR_MAX_CHANGES &&
            count_guesses(s, &filled, false) < KCS_REPAIR_MAX_MISSING) {
            filled = extended(filled, i, ANY_VALUE, 0);
        }
    }
    if (filled.count > r->count) {
        offer(s, &filled);
    }
    return leans;
}

/* A reading that passes with one more change is no rival: that other byte just stays doubtful. */
static bool adds_to_a_candidate(const search *s, const reading *r)
{
    for (size_t i = 0; i < s->repair->candidate_count; i++) {
        if (includes(r, &s->passed[i])) {
            return true;
        }
    }
    return false;
}

/* Where an instruction begins is found by reading forward from the start of the executed code. */
static void disassemble(kcs_change *change, const jbf_image *image, const kcs_outcome *outcome)
{
    uint32_t address = (uint32_t)change->suspect.place, at = address;
    change->is_code =
        outcome->use[address] == KCS_EXECUTED || address == outcome->next.instruction.address;
    while (at > 0 && outcome->use[at - 1] == KCS_EXECUTED) {
        at--;
    }
    for (; at <= address; at += change->instruction.length) {
        change->instruction =
            m6800_disassemble((uint16_t)at, jbf_image_memory(image) + at, JBF_MEMORY_SIZE - at);
    }
}

static int compare_changes(const void *left, const void *right)
{
    const kcs_suspect *a = &((const kcs_change *)left)->suspect;
    const kcs_suspect *b = &((const kcs_change *)right)->suspect;
    if (!a->on_tape != !b->on_tape) {
        return a->on_tape ? 1 : -1;
    }
    return (a->place > b->place) - (a->place < b->place);
}

static void add_candidate(search *s, const reading *r, const kcs_outcome *outcome)
{
    s->passed[s->repair->candidate_count] = *r;
    kcs_candidate *candidate = &s->repair->candidates[s->repair->candidate_count++];
    for (size_t i = 0; i < r->count; i++) {
        kcs_change *change = &candidate->changes[candidate->count++];
        *change = (kcs_change){.suspect = s->suspects.items[r->changes[i].suspect],
                               .value = (uint8_t)r->changes[i].value};
        if (!change->suspect.on_tape) {
            disassemble(change, s->program.image, outcome);
        }
    }
    qsort(candidate->changes, candidate->count, sizeof *candidate->changes, compare_changes);
}

static kcs_outcome *run(search *s, uint64_t work)
{
    s->desc.work = work;
    kcs_outcome *outcome = kcs_verify(&s->program, &s->desc, s->error);
    s->work += outcome ? outcome->work : 0;
    return outcome;
}

/* `*ran_out` says whether it failed only for want of more `work`, perhaps. */
static bool try_reading(search *s, const reading *r, uint64_t work, bool *ran_out)
{
    for (size_t i = 0; i < r->count; i++) {
        kcs_set_suspect(&s->suspects.items[r->changes[i].suspect], (uint8_t)r->changes[i].value,
                        s->program.image, &s->tape);
    }
    kcs_outcome *outcome = run(s, work);
    uint64_t needed = outcome ? outcome->work : 0;
    s->repair->runs++;
    *ran_out = outcome && outcome->verdict == KCS_FAILED && outcome->stop == KCS_STOP_CYCLES;
    if (outcome && count_guesses(s, r, false) && outcome->verdict != KCS_FAILED &&
        outcome->stop == KCS_STOP_CYCLES) {
        kcs_outcome_destroy(outcome);
        outcome = run(s, 0); /* it was cut short, and might yet go wrong */
    }
    if (outcome && !note_involved(s, r, outcome) && outcome->verdict != KCS_FAILED) {
        s->passing_work = s->passing_work ? s->passing_work : needed + 1;
        add_candidate(s, r, outcome);
    }
    for (size_t i = 0; i < r->count; i++) {
        kcs_restore_suspect(&s->suspects.items[r->changes[i].suspect], s->program.image, &s->tape,
                            s->original_tape);
    }
    bool tried = outcome != NULL;
    kcs_outcome_destroy(outcome);
    return tried;
}

/* The work that a reading gets to pass in. */
static uint64_t patience(const search *s, uint64_t least)
{
    uint64_t work = s->passing_work * KCS_REPAIR_PATIENCE;
    if (work == 0 || work > KCS_DEFAULT_WORK) {
        return KCS_DEFAULT_WORK;
    }
    return work > least ? work : least;
}

static bool is_spent(const search *s)
{
    return s->work / KCS_DEFAULT_WORK >= KCS_REPAIR_MAX_LONG_RUNS ||
           s->guesses == KCS_REPAIR_MAX_GUESSES ||
           s->repair->candidate_count == KCS_REPAIR_MAX_CANDIDATES;
}

static reading with_guess(reading r, size_t guess)
{
    for (size_t i = 0; i < r.count; i++) {
        if (r.changes[i].value == ANY_VALUE) {
            r.changes[i].value = (int)(guess % VALUES);
            guess /= VALUES;
        }
    }
    return r;
}

static bool is_possible(const search *s, const reading *r)
{
    for (size_t i = 0; i < r->count; i++) {
        if (!kcs_may_be(&s->suspects.items[r->changes[i].suspect], (uint8_t)r->changes[i].value)) {
            return false;
        }
    }
    return true;
}

static bool try_guess(search *s, const reading *guess, uint64_t work)
{
    if (!is_possible(s, guess) || adds_to_a_candidate(s, guess)) {
        return true;
    }
    bool ran_out = false;
    work = work < patience(s, 0) ? work : patience(s, 0);
    s->guesses++;
    if (!try_reading(s, guess, work, &ran_out)) {
        return false;
    }
    if (!ran_out || s->desc.cycles) {
        return true;
    }
    void *room =
        kcs_grow(s->waiting, &s->waiting_capacity, s->waiting_count + 1, sizeof *s->waiting);
    if (!room) {
        return kcs_fail_memory(s->error);
    }
    s->waiting = room;
    s->waiting[s->waiting_count].guess = *guess;
    s->waiting[s->waiting_count++].given = work;
    return true;
}

static bool try_next_reading(search *s)
{
    reading r = s->readings[s->next++];
    size_t open = count_guesses(s, &r, true), count = open == 1 ? VALUES : (size_t)VALUES * VALUES;
    bool tried = true, ran_out = false;
    if (open == 0 && !adds_to_a_candidate(s, &r)) {
        tried = try_reading(s, &r, patience(s, LEAST_RIVAL_WORK), &ran_out);
    }
    for (size_t i = 0; open > 0 && tried && i < count && !s->is_cut_short; i++) {
        reading guess = with_guess(r, i);
        s->is_cut_short = is_spent(s);
        tried = s->is_cut_short || try_guess(s, &guess, s->first_guess_work);
    }
    branch(s, &r);
    return tried;
}

static bool try_next_waiting(search *s)
{
    reading guess = s->waiting[s->next_waiting].guess;
    uint64_t given = s->waiting[s->next_waiting++].given;
    bool tried = given >= patience(s, 0) || try_guess(s, &guess, given * KCS_REPAIR_PATIENCE);
    branch(s, &guess);
    return tried;
}

static bool is_finished(const search *s)
{
    return s->next == s->count ||
           (s->repair->candidate_count > 0 &&
            s->readings[s->next].cost > s->passed[0].cost + logf(KCS_REPAIR_ODDS));
}

static bool try_all(search *s)
{
    bool tried = true;
    while (tried && !s->is_cut_short && (!is_finished(s) || s->next_waiting < s->waiting_count)) {
        bool has_waited =
            s->next_waiting < s->waiting_count &&
            (is_finished(s) || s->waiting[s->next_waiting].guess.cost < s->readings[s->next].cost);
        s->is_cut_short = is_spent(s) || (!has_waited && s->next == KCS_REPAIR_MAX_RUNS);
        if (!s->is_cut_short) {
            tried = has_waited ? try_next_waiting(s) : try_next_reading(s);
        }
    }
    s->repair->complete = !s->is_cut_short;
    return tried;
}

static bool prepare(search *s, const kcs_loadable *program, const kcs_verify_desc *desc)
{
    s->program = *program;
    s->program.image = jbf_image_clone(program->image);
    s->original_tape = desc->setup.tape;
    for (size_t i = 0; s->original_tape && i < s->original_tape->count; i++) {
        kcs_cassette_add(&s->tape, &s->original_tape->chars[i]);
    }
    s->desc = *desc;
    s->desc.setup.skip_loaders = true;
    s->desc.setup.tape = s->original_tape ? &s->tape : NULL;
    s->desc.setup.punch = NULL;
    s->desc.on_step = NULL;
    s->desc.is_trial = true;
    if (!kcs_list_suspects(program, &desc->setup, &s->suspects, s->error)) {
        return false;
    }
    s->involved = calloc(s->suspects.count + 1, sizeof *s->involved);
    s->counted = calloc(s->suspects.count + 1, sizeof *s->counted);
    return (s->program.image && s->involved && s->counted && !s->tape.out_of_memory) ||
           kcs_fail_memory(s->error);
}

bool kcs_repair_search(const kcs_loadable *program, const kcs_verify_desc *desc,
                       const kcs_outcome *failure, kcs_repair *repair, kcs_error *error)
{
    *repair = (kcs_repair){0};
    search *s = calloc(1, sizeof *s);
    if (!s) {
        return kcs_fail_memory(error);
    }
    s->repair = repair;
    s->error = error;
    kcs_machine *at_prompt = NULL;
    bool searched = prepare(s, program, desc);
    if (searched) {
        s->desc.setup.machine.model = failure->boot.model;
        s->desc.setup.at_prompt = at_prompt = kcs_boot_to_prompt(&s->desc.setup.machine, error);
        note_involved(s, &(reading){0}, failure);
        s->first_guess_work =
            FIRST_GUESS_WORK + (failure->stop == KCS_STOP_CYCLES ? 0 : 2 * failure->work);
        branch(s, &(reading){0});
        searched = at_prompt && try_all(s);
    }
    kcs_machine_destroy(at_prompt);
    jbf_image_destroy(s->program.image);
    kcs_cassette_free(&s->tape);
    free(s->suspects.items);
    free(s->involved);
    free(s->counted);
    free(s->waiting);
    free(s);
    return searched;
}
