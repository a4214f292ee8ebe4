// Sums of signed rows of W.

// simd.Flip.
typedef struct {
  int32_t site;
  int8_t spins[2];
} Flip;

// simd.Sums: for each 16 bytes of a row, the sums of the even ones and of the odd ones.
typedef struct {
  uint16x8_t of[panel / 16][2];
} Sums;

// Adds one panel's part of n signed rows to the panel's sums. If holds is 0, the old sums are stale and
// are replaced. It prefetches the same rows, next bytes further on.
INLINE void hold_rows(Sums *held, int64_t holds, const uint8_t *first, int64_t stride, int64_t next, const Flip *flips, int64_t n) {
  ByteSums sums[8] = {0};
  uint16_t excess = 0;
  ROLLED for (const Flip *f = flips, *end = f + n; f < end; f++) {
    const uint8_t *row = first + stride * f->site, negate = f->spins[1] >> 1;
    __builtin_prefetch(row + next, 0, 2);
    __builtin_prefetch(row + next + line_bytes, 0, 2);
    excess += negate;  // to subtract a byte b, add its complement 255 − b, and take off the 255 later
    UNROLLED for (int v = 0; v < 8; v++) add_bytes(&sums[v], vld1q_u8(row + 16 * v) ^ negate);
  }
  uint16x8_t keep = vdupq_n_u16(holds ? 0xffff : 0);
  HIDE_VECTOR(keep);
  UNROLLED for (int v = 0; v < 8; v++) {
    FINISH(sums[v].odd);
    held->of[v][0] = (held->of[v][0] & keep) + even_sums(sums[v]) - excess;
    held->of[v][1] = (held->of[v][1] & keep) + sums[v].odd - excess;
  }
}

// Adds 8 times the sums to dst, in the order of the columns. Unless parity is null, it also adds
// base to every column, and twist to the columns whose parity is −1.
INLINE void add_held_rows(int32_t *dst, const Sums *held, const int32_t *parity, uint32_t base, uint32_t twist) {
  UNROLLED for (int v = 0; v < 8; v++) {
    UNROLLED for (int i = 0; i < 4; i++) {
      int column = 64 * (v / 4) + 4 * (v % 4) + 16 * i;
      int16x8_t words = (int16x8_t)held->of[v][i % 2];
      uint32x4_t rest = (uint32x4_t)vld1q_s32(dst + column);
      if (parity) rest += base + ((uint32x4_t)vld1q_s32(parity + column) & twist);
      vst1q_s32(dst + column, vmlal_n_s16((int32x4_t)rest, i < 2 ? vget_low_s16(words) : vget_high_s16(words), 8));
    }
  }
}
