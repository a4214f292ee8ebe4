// The pixel filter, and the packing of spins.

// simd.Pixels.
typedef struct {
  const float *observed;
  const int32_t *spread;
  const int8_t *spins;
  const uint16_t *draws;
  const float *neighbours;
  int64_t flips[10];  // from Early to EarlyStep, which the filter does not use
  float chip, gain, prior;
  Bound bound;
} Pixels;

typedef struct {
  int32_t *dst;
  const uint16_t *among;
  int64_t words;
  const Pixels *p;
  int64_t found;
} FilterArgs;

// A pixel passes if its spin and its gap have opposite signs. The gap is twice the field, less the spin times the bound.
INLINE void filter_words(FilterArgs *a, Pixels p, int lattice) {
  const uint8x16_t weights = bit_weights();
  const float weight = p.gain * p.chip;
  const uint16_t *among = a->among;
  int32_t *dst = a->dst;
  ROLLED for (int64_t first = 0, end = 64 * a->words; first < end; first += 16) {
    int8x16_t all = vld1q_s8(p.spins);
    int8x16x4_t spins = spread_spins(all);
    uint16x8_t gaps[4];
    UNROLLED for (int i = 0; i < 4; i++) {
      float32x4_t gap = lattice ? vld1q_f32(p.neighbours + 4 * i) * p.prior : vdupq_n_f32(p.prior);
      gap = vfmsq_n_f32(gap, signed_bits(p.bound, p.draws + 4 * i, spins.val[i]), p.bound.slope);
      gap = vfmaq_n_f32(gap, vld1q_f32(p.observed + 4 * i), p.gain);
      gaps[i] = (uint16x8_t)vfmsq_n_f32(gap, vcvtq_f32_s32(vld1q_s32(p.spread + 4 * i)), weight);
    }
    uint16x8_t low = vuzp2q_u16(gaps[0], gaps[1]), high = vuzp2q_u16(gaps[2], gaps[3]);
    HIDE_VECTOR(low);
    HIDE_VECTOR(high);
    uint8x16_t bits = weights & vcltzq_s8(all ^ vuzp2q_s8((int8x16_t)low, (int8x16_t)high));
    UNROLLED for (int i = 0; i < 3; i++) bits = vpaddq_u8(bits, bits);
    ROLLED for (uint32_t passed = *among++ & vgetq_lane_u16((uint16x8_t)bits, 0); passed; passed &= passed - 1)
      *dst++ = first + __builtin_ctz(passed);
    p.observed += 16, p.spread += 16, p.spins += 16, p.draws += 16, p.neighbours += lattice ? 16 : 0;
  }
  a->found = dst - a->dst;
}

KERNEL filterPixels(FilterArgs *a) {
  if (a->p->neighbours)
    filter_words(a, *a->p, 1);
  else
    filter_words(a, *a->p, 0);
}

typedef struct {
  int32_t *dst;
  uint64_t *signs;
  int64_t words;
  const int8_t *spins;
  int64_t found;
} RepackArgs;

KERNEL repack(RepackArgs *a) {
  const uint8x16_t weights = bit_weights();
  int32_t *dst = a->dst;
  ROLLED for (int64_t word = 0; word < a->words; word++) {
    uint8x16_t negative[4];
    UNROLLED for (int i = 0; i < 4; i++) negative[i] = vcltzq_s8(vld1q_s8(a->spins + 64 * word + 16 * i));
    uint64_t now = mask64(negative, weights);
    ROLLED for (uint64_t changed = now ^ a->signs[word]; changed; changed &= changed - 1) *dst++ = 64 * word + __builtin_ctzll(changed);
    a->signs[word] = now;
  }
  a->found = dst - a->dst;
}
