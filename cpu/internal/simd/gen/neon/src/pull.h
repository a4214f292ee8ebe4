// Sums of signed rows of W.

// simd.Flip.
typedef struct {
  int32_t site;
  int8_t spins[2];
} Flip;

// Adds 8 times the signed rows on one panel to dst, and base, and twist where there is a parity and it is −1.
// It prefetches the same rows, next bytes on.
INLINE void pull_panel(int32_t *dst, const uint8_t *first, int64_t stride, int64_t next, const Flip *flips, int64_t n,
                       const int32_t *parity, uint32_t base, uint32_t twist) {
  ByteSums sums[8] = {0};
  ROLLED for (const Flip *f = flips, *end = f + n; f < end; f++) {
    const uint8_t *row = first + stride * f->site, negate = f->spins[1] >> 1;
    __builtin_prefetch(row + next, 0, 2);
    __builtin_prefetch(row + next + line_bytes, 0, 2);
    base -= 8 * negate;  // the complement of a byte is 255 more than its negative
    UNROLLED for (int v = 0; v < 8; v++) add_bytes(&sums[v], vld1q_u8(row + 16 * v) ^ negate);
  }
  // This undoes simd.GramIndex.
  UNROLLED for (int v = 0; v < 8; v++) {
    FINISH(sums[v].odd);
    UNROLLED for (int i = 0; i < 4; i++) {
      int column = 64 * (v / 4) + 4 * (v % 4) + 16 * i;
      uint16x8_t words = i % 2 ? sums[v].odd : even_sums(sums[v]);
      uint32x4_t rest = (uint32x4_t)vld1q_s32(dst + column) + base;
      if (parity) rest += (uint32x4_t)vld1q_s32(parity + column) & twist;
      vst1q_s32(dst + column, (int32x4_t)vmlal_n_u16(rest, i < 2 ? vget_low_u16(words) : vget_high_u16(words), 8));
    }
  }
}
