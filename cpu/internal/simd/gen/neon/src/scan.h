// The update of one panel of message bits.

typedef struct {
  int16_t margin[panel], change[panel];
} Lanes;

typedef struct {
  uint16_t least, width;
} Doubt;

// simd.Scan.
typedef struct {
  Lanes *lanes;
  const float *matched;
  const int32_t *image;
  const int8_t *spins;
  const uint16_t *draws;
  const int16_t (*near)[panel];
  const Doubt *doubtful;
  float chip, gram, gain, size, slope, offset;
  uint64_t signs[2], ahead[2];
  int64_t count;
  struct {
    int16_t site, change;
  } flips[31];
  const uint8_t *code, *bytes;
  int64_t stride;
  float fall;
} Scan;

typedef struct {
  Scan *s;
  const int32_t *crosstalk;
  int64_t first, mode, most, unsettled;
} ScanArgs;

enum { fresh, resume, accept };
enum { cost_range = 12, cost_steps = 64 };
typedef enum { stays, flips, unsure } Decision;

// A margin is how far the crosstalk is from where a flip becomes possible.
INLINE void start_afresh(Scan *s, const int32_t *crosstalk, int64_t first) {
  const float *matched = s->matched + first, chip = s->chip, size = s->size, fall = s->fall, slope = s->slope, offset = s->offset;
  const int32_t *image = s->image + first;
  const int8_t *spins = s->spins + first;
  const uint16_t *draws = s->draws + first;
  int16_t *margin = s->lanes->margin;
  ROLLED for (int left = panel; left > 0; left -= 16) {
    int8x16x4_t signs = load_spins(spins);
    int32x4_t gaps[4];
    UNROLLED for (int i = 0; i < 4; i++) {
      float32x4_t bound = apply_signs(logit_bound(draws + 4 * i, fall, slope, offset), signs.val[i]);
      float32x4_t field = vfmsq_n_f32(vld1q_f32(matched + 4 * i), vcvtq_f32_s32(vld1q_s32(image + 4 * i)), chip);
      gaps[i] = vcvtq_s32_f32(field * size - bound - vcvtq_f32_s32(vld1q_s32(crosstalk + 4 * i)));
    }
    UNROLLED for (int i = 0; i < 2; i++) {
      vst1q_s16(margin + 8 * i, vqmovn_high_s32(vqmovn_s32(gaps[2 * i]), gaps[2 * i + 1]));
      vst1q_s16(margin + panel + 8 * i, vdupq_n_s16(0));
    }
    matched += 16, image += 16, spins += 16, draws += 16, crosstalk += 16, margin += 16;
  }
  s->count = 0;
}

// Sets the bits of one word where the change is above the margin.
INLINE uint64_t above_margins(const Lanes *lanes, int64_t word, uint8x16_t weights) {
  uint8x16_t above[4];
  UNROLLED for (int i = 0; i < 4; i++) {
    const int16_t *change = lanes->change + 64 * word + 16 * i, *margin = lanes->margin + 64 * word + 16 * i;
    above[i] = vuzp1q_u8((uint8x16_t)vcgtq_s16(vld1q_s16(change), vld1q_s16(margin)),
                         (uint8x16_t)vcgtq_s16(vld1q_s16(change + 8), vld1q_s16(margin + 8)));
  }
  return mask64(above, weights);
}

// rule.MessageCost and Doubtful.Decide.
INLINE Decision decide(const Scan *s, int64_t k, int32_t crosstalk) {
  float field = s->matched[k] - (float)s->image[k] * s->chip - (float)crosstalk * s->gram;
  float step = (float)s->spins[k] * (field * s->gain) * cost_steps + cost_range * cost_steps;
  Doubt doubt = s->doubtful[(int32_t)__builtin_fminf(__builtin_fmaxf(step, 0), 2 * cost_range * cost_steps - 1)];
  if (s->draws[k] < doubt.least) return flips;
  return s->draws[k] - doubt.least > doubt.width ? stays : unsure;
}

// Adds −2·spin times the site's row to the changes, and asks for the start of its long rows.
INLINE void flip(Scan *s, int64_t first, int64_t site) {
  int16_t *change = s->lanes->change;
  const int16_t *row = s->near[first + site], twice = 2 * s->spins[first + site];
  s->flips[s->count].site = site, s->flips[s->count].change = change[site];
  s->count++;
  __builtin_prefetch(s->code + site * line_bytes, 0, 2);
  __builtin_prefetch(s->bytes + site * panel * s->stride, 0, 2);
  UNROLLED for (int j = 0; j < panel; j += 16) {
    int16x8_t low = vld1q_s16(change + j) - vld1q_s16(row + j) * twice, high = vld1q_s16(change + j + 8) - vld1q_s16(row + j + 8) * twice;
    vst1q_s16(change + j, low);
    vst1q_s16(change + j + 8, high);
  }
}

KERNEL scan(ScanArgs *a) {
  Scan *s = a->s;
  const uint8x16_t weights = bit_weights();
  int64_t mode = a->mode;
  if (mode == fresh) start_afresh(s, a->crosstalk, a->first);
  a->unsettled = -1;
  ROLLED for (int64_t word = 0; word < 2; word++) {
    uint64_t passed = s->ahead[word] & (above_margins(s->lanes, word, weights) ^ s->signs[word]);
    while (passed) {
      int64_t site = 64 * word + __builtin_ctzll(passed);
      Decision decision = mode == accept ? flips : decide(s, a->first + site, a->crosstalk[site] + s->lanes->change[site]);
      mode = resume;
      s->ahead[word] &= passed | -passed;  // the sites before this one have been visited
      if (decision == unsure) {
        a->unsettled = site;
        return;
      }
      s->ahead[word] &= s->ahead[word] - 1;
      passed &= passed - 1;
      if (decision == stays) continue;
      flip(s, a->first, site);
      if (s->count >= a->most) return;
      passed = s->ahead[word] & (above_margins(s->lanes, word, weights) ^ s->signs[word]);
    }
    s->ahead[word] = 0;
  }
}
