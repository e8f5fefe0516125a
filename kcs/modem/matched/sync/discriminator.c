#include "kcs/modem/matched/sync/discriminator.h"

#include "kcs/modem/vector.h"

enum {
    BIT_REACH = 2, /* ticks by which a parse may miss a bit that has been laid out */
    HALF_BIT = KCS_TICKS / 2,
    BLOCK = 4 * KCS_TICKS, /* ticks that share their levels */
    MAX_BLOCKS = KCS_MAX_TICKS / BLOCK,
    PEAK_REACH = 3, /* blocks to either side: any character nearby shows both tones */
};

/* The LLR of a clear bit. Any more, and one click would outweigh a writer's steady rhythm. */
static const float CLEAR_LLR = 24;

/* Of both tones, before the noise is known. A bit at a third of the peaks is still clear. */
static const float ASSUMED_SNR = 9 * 24;

/* While no space is heard, one is expected at least this loud, against the mark. */
static const float LEAST_SPACE = 0.6f;

/* A gain that is a dip however uneven the tones are, because noise alone would give more. */
static const float HUSH = 0.1f;

typedef struct {
    float level[KCS_TONES];
    float snr[KCS_TONES];      /* level squared over noise */
    float hiss_snr[KCS_TONES]; /* and over the part of the noise that a dropout leaves */
} balance;

KCS_INLINE void discriminate(const kcs_scan *scan, size_t first, const balance *tones,
                             kcs_trace *trace)
{
    const float *space = scan->size[KCS_SPACE];
    const float *mark = scan->size[KCS_MARK];
    float per_space = 1 / (tones->level[KCS_SPACE] + KCS_FAINT);
    float per_mark = 1 / (tones->level[KCS_MARK] + KCS_FAINT);
    float snr = tones->snr[KCS_SPACE] + tones->snr[KCS_MARK] + KCS_FAINT;
    float mark_share = tones->snr[KCS_MARK] / snr;
    const float *hiss_snr = tones->hiss_snr;
    float dip_snr = hiss_snr[KCS_SPACE] + hiss_snr[KCS_MARK];
    float deepest =
        kcs_deepest_dip(mark_share, kcs_min(tones->snr[KCS_SPACE], tones->snr[KCS_MARK]));
    size_t last = scan->grid.count - HALF_BIT;
    size_t end = first + BLOCK < last ? first + BLOCK : last;
    KCS_EACH
    for (size_t i = first ? first : HALF_BIT; i < end; i++) {
        float u = mark[i] * per_mark;
        float v = space[i] * per_space;
        /* The tones can cancel where a bit straddles an edge, and that is no dip. */
        float before = mark[i - HALF_BIT] * per_mark + space[i - HALF_BIT] * per_space;
        float after = mark[i + HALF_BIT] * per_mark + space[i + HALF_BIT] * per_space;
        float sound = kcs_max(u + v, kcs_min(before, after));
        float gain = sound < HUSH ? sound + KCS_FAINT : kcs_clamp(sound, deepest, 1);
        float vote = kcs_vote(v, u, mark_share, gain);
        float llr = vote * kcs_min(dip_snr * gain, kcs_min(snr, CLEAR_LLR) / gain);
        trace->llr[i] = kcs_clamp(llr, -1.5f * CLEAR_LLR, 1.5f * CLEAR_LLR);
    }
}

static void finish(const kcs_scan *scan, kcs_trace *trace)
{
    float *last = trace->llr + scan->grid.count - 1 - HALF_BIT;
    for (size_t i = 0; i < HALF_BIT; i++) {
        trace->llr[i] = trace->llr[HALF_BIT];
        last[1 + i] = *last;
    }
    trace->grid = scan->grid;
    memset(trace->llr + scan->grid.count, 0, KCS_OVERHANG * sizeof *trace->llr);
}

KCS_INLINE void find_peaks(const float *size, size_t ticks, float *peaks)
{
    size_t blocks = (ticks + BLOCK - 1) / BLOCK;
    float own[PEAK_REACH + MAX_BLOCKS + PEAK_REACH] = {0};
    for (size_t block = 0; block < blocks; block++) {
        const float *from = size + (block + 1 < blocks ? block * BLOCK : ticks - BLOCK);
        float peak = 0;
#pragma omp simd reduction(max : peak)
        for (size_t i = 0; i < BLOCK; i++) {
            peak = kcs_max(peak, from[i]);
        }
        own[PEAK_REACH + block] = peak;
    }
    KCS_EACH
    for (size_t block = 0; block < blocks; block++) {
        float peak = 0;
#pragma GCC unroll 7
        for (size_t i = 0; i <= 2 * (size_t)PEAK_REACH; i++) {
            peak = kcs_max(peak, own[block + i]);
        }
        peaks[block] = peak;
    }
}

KCS_HOT static void by_peaks(const kcs_scan *scan, kcs_trace *trace)
{
    float peaks[KCS_TONES][MAX_BLOCKS];
    for (int tone = 0; tone < KCS_TONES; tone++) {
        find_peaks(scan->size[tone], scan->grid.count, peaks[tone]);
    }
    for (size_t block = 0; block * BLOCK < scan->grid.count; block++) {
        float mark = peaks[KCS_MARK][block];
        float space = kcs_max(peaks[KCS_SPACE][block], LEAST_SPACE * mark);
        float per_noise = ASSUMED_SNR / (space * space + mark * mark + kcs_square(KCS_FAINT));
        balance tones = {{space, mark}, {space * space * per_noise, mark * mark * per_noise}, {0}};
        memcpy(tones.hiss_snr, tones.snr, sizeof tones.snr);
        discriminate(scan, block * BLOCK, &tones, trace);
    }
}

void kcs_discriminate_by_peaks(const kcs_scan *scan, kcs_trace *trace)
{
    by_peaks(scan, trace);
    finish(scan, trace);
}

KCS_HOT static void by_levels(const kcs_scan *scan, const kcs_bits *bits, kcs_trace *trace)
{
    size_t i = 0;
    for (size_t first = 0; first < scan->grid.count; first += BLOCK) {
        float middle = ((float)first + (float)BLOCK / 2.0f) * (float)scan->grid.tick;
        while (i + 1 < bits->count && bits->slots[i].at < middle) {
            i++;
        }
        balance tones;
        for (int tone = 0; tone < KCS_TONES; tone++) {
            tones.level[tone] = bits->levels[i].level[tone];
            tones.snr[tone] = kcs_snr(&bits->levels[i], tone);
            tones.hiss_snr[tone] =
                kcs_square(tones.level[tone]) / kcs_hiss(&bits->levels[i], &bits->distortion, tone);
        }
        discriminate(scan, first, &tones, trace);
    }
}

void kcs_discriminate_by_levels(const kcs_scan *scan, const kcs_bits *bits, kcs_trace *trace)
{
    by_levels(scan, bits, trace);
    finish(scan, trace);
}

void kcs_discriminate_by_bits(const kcs_bits *bits, const kcs_soft *soft, kcs_trace *trace)
{
    for (size_t tick = 0; tick < bits->grid.count; tick++) {
        trace->llr[tick] = CLEAR_LLR;
    }
    for (size_t i = 0; i < bits->count; i++) {
        ptrdiff_t middle = lrintf(bits->slots[i].at / (float)bits->grid.tick);
        for (ptrdiff_t tick = middle - BIT_REACH; tick <= middle + BIT_REACH; tick++) {
            if (tick >= 0 && (size_t)tick < bits->grid.count) {
                trace->llr[tick] = kcs_clamp(soft[i].llr, -CLEAR_LLR, CLEAR_LLR);
            }
        }
    }
}
