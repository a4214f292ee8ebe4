// The pixel filter. It forms the cost exactly as rule.PixelCost does; only the threshold is a bound.

typedef struct {
  const float *observed;
  const int32_t *spread;
  const int8_t *spins;
  const uint16_t *draws;
  const float *neighbours;
  float chip, gain, prior, fall;
} Pixels;

typedef struct {
  uint64_t *dst;
  int64_t words;
  const Pixels *p;
} FilterArgs;

// Returns slope·logitBits(draw, fall) + offset.
INLINE float32x4_t logit_bound(const uint16_t *draws, float fall, float slope, float offset) {
  float32x4_t u = vcvtq_f32_u32(vmovl_u16(vld1_u16(draws)));
  float32x4_t rest = vfmsq_n_f32(vdupq_n_f32(65536), u, fall);
  return vfmaq_n_f32(vdupq_n_f32(offset), vcvtq_f32_s32((int32x4_t)rest - (int32x4_t)u), slope);
}

// Multiplies by ±1 spins: each lane of spins has its spin in the top byte.
INLINE float32x4_t apply_signs(float32x4_t values, int8x16_t spins) {
  HIDE_VECTOR(spins);
  return (float32x4_t)((uint32x4_t)values ^ ((uint32x4_t)spins & 0x80000000));
}

// Spreads 16 spins over the top bytes of four vectors.
INLINE int8x16x4_t load_spins(const int8_t *spins) {
  int8x16_t all = vld1q_s8(spins);
  int16x8_t low = (int16x8_t)vzip1q_s8(all, all), high = (int16x8_t)vzip2q_s8(all, all);
  HIDE_VECTOR(low);
  HIDE_VECTOR(high);
  return (int8x16x4_t){{(int8x16_t)vzip1q_s16(low, low), (int8x16_t)vzip2q_s16(low, low),
                        (int8x16_t)vzip1q_s16(high, high), (int8x16_t)vzip2q_s16(high, high)}};
}

INLINE void filter_words(uint64_t *dst, int64_t words, Pixels p, int lattice) {
  const uint8x16_t weights = bit_weights();
  uint16_t *masks = (uint16_t *)dst;
  ROLLED for (int64_t left = 4 * words; left > 0; left--) {
    int8x16x4_t spins = load_spins(p.spins);
    uint16x8_t below[4];
    UNROLLED for (int i = 0; i < 4; i++) {
      float32x4_t prior = lattice ? vld1q_f32(p.neighbours + 4 * i) * p.prior : vdupq_n_f32(p.prior);
      float32x4_t field = vld1q_f32(p.observed + 4 * i) - vcvtq_f32_s32(vld1q_s32(p.spread + 4 * i)) * p.chip;
      float32x4_t bound = logit_bound(p.draws + 4 * i, p.fall, 0.6931471805599453 / (1 << 23), 0.0625f);
      below[i] = (uint16x8_t)vcltq_f32(apply_signs(field * p.gain + prior, spins.val[i]), bound);
    }
    uint16x8_t low = vuzp1q_u16(below[0], below[1]), high = vuzp1q_u16(below[2], below[3]);
    HIDE_VECTOR(low);
    HIDE_VECTOR(high);
    uint8x16_t bits = weights & vuzp1q_u8((uint8x16_t)low, (uint8x16_t)high);
    UNROLLED for (int i = 0; i < 3; i++) bits = vpaddq_u8(bits, bits);
    *masks++ = vgetq_lane_u16((uint16x8_t)bits, 0);
    p.observed += 16, p.spread += 16, p.spins += 16, p.draws += 16, p.neighbours += lattice ? 16 : 0;
  }
}

KERNEL filterPixels(const FilterArgs *a) {
  if (a->p->neighbours)
    filter_words(a->dst, a->words, *a->p, 1);
  else
    filter_words(a->dst, a->words, *a->p, 0);
}
