#include "tests/support/listen.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    test_heard heard;
    size_t capacity;
    double settled;
} listener;

static void require(bool holds, const char *promise)
{
    if (!holds) {
        fprintf(stderr, "the receiver broke a promise: %s\n", promise);
        abort();
    }
}

static void keep(void *context, const kcs_char *character)
{
    listener *self = context;
    test_heard *heard = &self->heard;
    bool unheard = character->flags & KCS_CHAR_UNHEARD;
    require(isfinite(character->time) && isfinite(character->speed) && isfinite(character->snr_db),
            "measurements are finite");
    require(unheard || character->time >= self->settled, "nothing comes before `settled`");
    require(!heard->count || character->time > heard->chars[heard->count - 1].time,
            "characters come in order");
    for (int i = 0; i < 8; i++) {
        float agreement = (character->byte >> i & 1) ? character->bits[i] : -character->bits[i];
        require(agreement >= 0 && agreement <= KCS_MAX_LLR, "the bits spell the byte");
    }
    if (heard->count == self->capacity) {
        self->capacity = 2 * self->capacity + 64;
        heard->chars = test_resize(heard->chars, self->capacity, sizeof *character);
    }
    heard->chars[heard->count++] = *character;
}

static void keep_unread(void *context, const kcs_unread *stretch)
{
    listener *self = context;
    require(stretch->start >= 0 && stretch->end > stretch->start, "unread sound takes time");
    require(kcs_unread_add(&self->heard.unread, *stretch), "there is memory");
}

test_heard test_listen(const test_sound *sound, kcs_tuning tuning, size_t block)
{
    listener self = {.settled = -INFINITY};
    kcs_receiver_desc desc = {sound->rate, sound->channels, tuning, keep, &self, keep_unread, NULL};
    kcs_error error = {0};
    kcs_receiver *receiver = kcs_receiver_create(&desc, &error);
    require(receiver != NULL, error.message);
    for (size_t at = 0, count; at < sound->frames; at += count) {
        count = block && block < sound->frames - at ? block : sound->frames - at;
        kcs_receiver_feed(receiver, sound->samples + at * (size_t)sound->channels, count);
        double settled = kcs_receiver_now(receiver).settled;
        if (settled > 0) {
            self.settled = fmax(self.settled, settled);
        }
    }
    kcs_receiver_finish(receiver);
    kcs_receiver_destroy(receiver);
    return self.heard;
}

void test_heard_free(test_heard *heard)
{
    free(heard->chars);
    kcs_unread_free(&heard->unread);
    *heard = (test_heard){0};
}

bool test_heard_equal(const test_heard *one, const test_heard *other)
{
    bool equal = one->count == other->count;
    for (size_t i = 0; equal && i < one->count; i++) {
        const kcs_char *a = &one->chars[i], *b = &other->chars[i];
        equal = a->time == b->time && a->byte == b->byte && a->flags == b->flags;
        for (int bit = 0; bit < 8; bit++) {
            equal = equal && a->bits[bit] == b->bits[bit];
        }
    }
    return equal;
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

size_t test_byte_errors(const test_heard *heard, const uint8_t *sent, size_t count)
{
    size_t *row = test_resize(NULL, count + 1, sizeof *row);
    for (size_t j = 0; j <= count; j++) {
        row[j] = j;
    }
    for (size_t i = 0; i < heard->count; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= count; j++) {
            size_t replaced = diagonal + (heard->chars[i].byte != sent[j - 1]);
            diagonal = row[j];
            row[j] = least(replaced, least(row[j], row[j - 1]) + 1);
        }
    }
    size_t errors = row[count];
    free(row);
    return errors;
}

size_t test_doubtful(const test_heard *heard)
{
    const float sure = 9;
    size_t count = 0;
    for (size_t i = 0; i < heard->count; i++) {
        count += heard->chars[i].flags || kcs_weakest_bit(heard->chars[i].bits) < sure;
    }
    return count;
}
