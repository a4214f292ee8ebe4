// The sweep over a band of message bits, and the pull of all its panels.

typedef struct {
  int16_t margin[panel], gap[panel];
} Lanes;

typedef struct {
  uint32_t spins, parities;
} Terms;

typedef struct {
  int32_t next, held;
  Terms terms;
} Mark;

// simd.Scan.
typedef struct {
  Lanes *lanes;
  const float *matched;
  const int32_t *image;
  int32_t *crosstalk;
  const int32_t *parity;
  int8_t *spins;
  int32_t *early;
  const uint16_t *draws;
  const uint8_t *marked;
  const int16_t (*near)[panel];
  const uint8_t *bytes;
  int64_t stride;
  Mark *pulled;
  Flip *flips;
  Row *rows;
  int64_t count, backlog;
  Sums *sums;
  int64_t most_held;
  const float *thresholds;
  int64_t code[4];  // simd.Prefetch, which the NEON kernels do not use
  int64_t first, end;
  uint64_t ahead[2];
  int64_t band, image_sum, crosstalk_sum;
  Terms terms;
  uint32_t base_step;
  float chip, gram, gain, size;
  Bound bound;
  int32_t site, site_crosstalk, early_step;
} Scan;

typedef struct {
  Scan *s;
  int64_t stop;
} ScanArgs;

enum { finished, backlog, unsettled };
enum { first_cell = 127 << 7, max_scan_flips = 31, max_pull = 128 };
typedef enum { stays, flips, unsure } Decision;

// simd.LaneIndex.
INLINE int64_t lane_index(int64_t c) { return (c & ~56) | (c & 8) << 2 | (c & 48) >> 1; }

// Adds to the panel's crosstalk the rows and the terms of all flips since it was last up to date.
INLINE void catch_up(Scan *s, Mark *mark) {
  const int64_t first = s->first, from = mark->next, next = first + panel < s->end ? panel : -first;
  const uint32_t spins = s->terms.spins - mark->terms.spins, parities = s->terms.parities - mark->terms.parities;
  if (from == s->count && !mark->held && !spins && !parities) return;
  Sums *sums = s->sums + (uint64_t)first / panel;
  hold_rows(sums, mark->held, s->bytes + first, s->stride, next, s->flips + from, s->count - from);
  *mark = (Mark){s->count, 0, s->terms};
  const int32_t *parity = s->parity + first;
  __builtin_assume(parity);
  add_held_rows(s->crosstalk + first, sums, parity, s->base_step * spins - 2 * parities, 4 * parities);
}

INLINE void set_margins(const Scan *s) {
  const float *matched = s->matched + s->first, size = s->size, weight = s->chip * size;
  const int32_t *image = s->image + s->first, *crosstalk = s->crosstalk + s->first;
  const int8_t *spins = s->spins + s->first;
  const uint16_t *draws = s->draws + s->first;
  const Bound bound = s->bound;
  int16_t *margins = s->lanes->margin;
  ROLLED for (int64_t site = 0; site < panel; site += 16) {
    int8x16x4_t signs = spread_spins(vld1q_s8(spins));
    int32x4_t gaps[4];
    UNROLLED for (int i = 0; i < 4; i++) {
      float32x4_t gap = vld1q_f32(matched + 4 * i) * size - vcvtq_f32_s32(vld1q_s32(crosstalk + 4 * i));
      gap = vfmsq_n_f32(gap, vcvtq_f32_s32(vld1q_s32(image + 4 * i)), weight);
      gaps[i] = vcvtq_s32_f32(vfmsq_n_f32(gap, signed_bits(bound, draws + 4 * i, signs.val[i]), bound.slope));
    }
    UNROLLED for (int i = 0; i < 2; i++) {
      int16x8_t margin = vqmovn_high_s32(vqmovn_s32(gaps[2 * i]), gaps[2 * i + 1]) >> 1;
      int16_t *at = margins + lane_index(site) + lane_index(8 * i);
      vst1q_s16(at, margin);
      vst1q_s16(at + panel, margin);
    }
    matched += 16, image += 16, spins += 16, draws += 16, crosstalk += 16;
  }
}

// Finds the sites in one half of the panel whose gap and spin have opposite signs.
INLINE uint64_t filter_half(const Scan *s, int64_t half, uint8x16_t weights) {
  const int8_t *spins = s->spins + s->first + 64 * half;
  const int16_t *gaps = s->lanes->gap + 64 * half;
  uint8x16_t passed[4];
  UNROLLED for (int i = 0; i < 4; i++) {
    int8x16_t low = (int8x16_t)vld1q_s16(gaps + lane_index(16 * i)), high = (int8x16_t)vld1q_s16(gaps + lane_index(16 * i + 8));
    passed[i] = vcltzq_s8(vuzp2q_s8(low, high) ^ vld1q_s8(spins + 16 * i));
  }
  return mask64(passed, weights);
}

// rule.MessageCost and Thresholds.Decide.
INLINE Decision decide(const Scan *s, int64_t k, int32_t crosstalk) {
  if (s->marked[k]) return unsure;
  float field = s->matched[k] - (float)s->image[k] * s->chip - (float)crosstalk * s->gram;
  float cost = (float)s->spins[k] * (field * s->gain);
  const float *greatest = s->thresholds + (__builtin_bit_cast(uint32_t, (float)(s->draws[k] + 1)) >> 16) - first_cell;
  if (cost < greatest[1]) return flips;
  return cost < greatest[0] ? unsure : stays;
}

// Scan.Note. It also asks for the first bytes of the site's row that will be pulled.
INLINE void note(Scan *s, int64_t k, int32_t crosstalk) {
  const int32_t spin = -s->spins[k];
  s->spins[k] = spin;
  s->rows[s->count] = (Row){(s->band + k) * line_bytes, spin >> 1};
  Flip *f = s->flips + s->count++;
  f[0].site = k, f[0].spins[1] = spin;
  f[1].site = k, f[1].spins[0] = spin, f[1].spins[1] = 0;
  s->early[k] -= spin * s->early_step;
  s->image_sum += (int64_t)spin * s->image[k];
  s->crosstalk_sum += (int64_t)spin * crosstalk;
  s->terms.spins += spin;
  s->terms.parities += spin * (s->parity[k] | 1);
  __builtin_prefetch(s->bytes + k * s->stride + s->first + panel, 0, 2);
}

// Adds the row of a site that has flipped, times its old spin, to the gaps from one half on.
INLINE void move_gaps(const Scan *s, int64_t k, int64_t half) {
  const int16_t *row = s->near[k] + 64 * half, spin = -s->spins[k];
  ROLLED for (int16_t *gaps = s->lanes->gap + 64 * half, *end = s->lanes->gap + panel; gaps < end; gaps += 64, row += 64) {
    UNROLLED for (int j = 0; j < 64; j += 16) {
      int16x8_t low = vld1q_s16(gaps + j) + vld1q_s16(row + j) * spin, high = vld1q_s16(gaps + j + 8) + vld1q_s16(row + j + 8) * spin;
      vst1q_s16(gaps + j, low);
      vst1q_s16(gaps + j + 8, high);
    }
  }
}

// Decides the panel's remaining sites in order, until none is left or max_scan_flips have flipped.
// It returns 0 at a site that the caller of Scan must decide.
INLINE int visit(Scan *s) {
  const uint8x16_t weights = bit_weights();
  const int64_t limit = s->count + max_scan_flips;
  ROLLED for (int64_t half = 0; half < 2; half++) {
    uint64_t passed = s->ahead[half] & filter_half(s, half, weights);
    while (passed) {
      const int64_t site = 64 * half + __builtin_ctzll(passed), k = s->first + site, lane = lane_index(site);
      const int32_t crosstalk = s->crosstalk[k] + 2 * (s->lanes->margin[lane] - s->lanes->gap[lane]);
      s->ahead[half] &= passed ^ -passed;
      passed &= passed - 1;
      Decision decision = decide(s, k, crosstalk);
      if (decision == stays) continue;
      if (decision == unsure) {
        s->site = k, s->site_crosstalk = crosstalk;
        return 0;
      }
      note(s, k, crosstalk);
      if (s->count >= limit) return 1;
      move_gaps(s, k, half);
      passed = s->ahead[half] & filter_half(s, half, weights);
    }
    s->ahead[half] = 0;
  }
  return 1;
}

KERNEL pull(Scan *const *argument) {
  const Scan *s = *argument;
  Mark *mark = s->pulled;
  Sums *sums = s->sums;
  ROLLED for (int64_t first = 0; first < s->end; first += panel, mark++, sums++) {
    const int64_t lacking = s->count - mark->next, room = (max_pull - mark->held) & ~1, n = lacking < room ? lacking : room;
    if (n) hold_rows(sums, mark->held, s->bytes + first, s->stride, 3 * panel, s->flips + mark->next, n);
    mark->next += n, mark->held += n;
    if (mark->held <= s->most_held) continue;
    add_held_rows(s->crosstalk + first, sums, 0, 0, 0);
    mark->held = 0;
  }
}

KERNEL scan(ScanArgs *a) {
  Scan *s = a->s;
  while (s->first < s->end) {
    Mark *mark = s->pulled + (uint64_t)s->first / panel;
    if (s->count - mark->next > s->backlog) {
      a->stop = backlog;
      return;
    }
    catch_up(s, mark);
    set_margins(s);
    if (!visit(s)) {
      a->stop = unsettled;
      return;
    }
    if (!s->ahead[0] && !s->ahead[1]) s->first += panel, s->ahead[0] = s->ahead[1] = -1;
  }
  a->stop = finished;
}
