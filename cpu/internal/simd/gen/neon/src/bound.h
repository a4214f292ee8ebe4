// The bound on a draw's threshold, which both filters use.

// simd.Bound.
typedef struct {
  float top, fall, slope;
} Bound;

// Spreads 16 spins over the top bytes of four vectors.
INLINE int8x16x4_t spread_spins(int8x16_t all) {
  int16x8_t low = (int16x8_t)vzip1q_s8(all, all), high = (int16x8_t)vzip2q_s8(all, all);
  HIDE_VECTOR(low);
  HIDE_VECTOR(high);
  return (int8x16x4_t){{(int8x16_t)vzip1q_s16(low, low), (int8x16_t)vzip2q_s16(low, low),
                        (int8x16_t)vzip1q_s16(high, high), (int8x16_t)vzip2q_s16(high, high)}};
}

// Returns Bound.bits of four draws times their spins, as floats. Each lane of spins has its spin in the top byte.
INLINE float32x4_t signed_bits(Bound b, const uint16_t *draws, int8x16_t spins) {
  float32x4_t u = vcvtq_f32_u32(vmovl_u16(vld1_u16(draws)));
  float32x4_t rest = vfmsq_n_f32(vdupq_n_f32(b.top), u, b.fall);
  float32x4_t bits = vcvtq_f32_s32((int32x4_t)rest - (int32x4_t)u);
  HIDE_VECTOR(spins);
  return (float32x4_t)((uint32x4_t)bits ^ ((uint32x4_t)spins & 0x80000000));
}
