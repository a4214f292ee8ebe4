// Products of the code with a vector, by table lookup. A table holds 16 subset sums as 16 low digits
// and then 16 high ones. A digit has 7 bits, so that two entries still add within a byte.

enum { table_bytes = 32, nibble_plane = 257 * line_bytes };

typedef struct {
  uint8_t *dst;
  const int32_t *values;
  int64_t groups, shift;
  uint32_t sum, top;
} TabulateArgs;

KERNEL tabulate(TabulateArgs *a) {
  uint64_t order = 0x0706050403020100;
  HIDE(order);
  const uint16x8_t entry = vmovl_u8(vcreate_u8(order));
  uint32x4_t sum = {0}, top = {0};
  const int32x4_t shift = vdupq_n_s32(-a->shift);
  uint8_t *dst = a->dst;
  ROLLED for (const int32_t *v = a->values, *end = v + 4 * a->groups; v < end; v += 4, dst += table_bytes) {
    int32x4_t values = vshlq_s32(vld1q_s32(v), shift);
    uint32x4_t sizes = (uint32x4_t)vabsq_s32(values);
    sum += sizes, top = vmaxq_u32(top, sizes);
    // A positive value is added to the entries whose bit for it is set. For a negative value, its absolute
    // value is added to the other entries instead, which keeps every entry at or above 0.
    uint32x4_t set = (uint32x4_t)vmaxq_s32(values, vdupq_n_s32(0)), clear = sizes - set;
    uint16x8_t three = {0};
    UNROLLED for (int b = 0; b < 3; b++) three += vbslq_u16(vtstq_u16(entry, vdupq_n_u16(1 << b)), vdupq_n_u16(set[b]), vdupq_n_u16(clear[b]));
    uint16x8_t first = three + (uint16_t)clear[3], second = three + (uint16_t)set[3];
    vst1q_u8(dst, vuzp1q_u8((uint8x16_t)first, (uint8x16_t)second) & 127);
    vst1q_u8(dst + 16, vshrn_high_n_u16(vshrn_n_u16(first, 7), second, 7));
  }
  a->sum = vaddvq_u32(sum), a->top = vmaxvq_u32(top);
}

typedef struct {
  uint8_t *dst;
  const uint8_t *first;
  int64_t groups;
} RegroupArgs;

KERNEL regroup(const RegroupArgs *a) {
  uint8_t *dst = a->dst;
  ROLLED for (const uint8_t *lines = a->first, *end = lines + 4 * line_bytes * a->groups; lines < end; lines += 4 * line_bytes, dst += line_bytes) {
    ROLLED for (int part = 0; part < line_bytes; part += 16) {
      uint8x16_t rows[4];
      UNROLLED for (int b = 0; b < 4; b++) rows[b] = vld1q_u8(lines + b * line_bytes + part);
      transpose_nibbles(rows);
      UNROLLED for (int j = 0; j < 4; j++) {
        vst1q_u8(dst + j * nibble_plane + part, rows[j] & 15);
        vst1q_u8(dst + (j + 4) * nibble_plane + part, rows[j] >> 4);
      }
    }
  }
}

typedef struct {
  uint32_t *dst;
  const uint8_t *plane, *tables;
  int64_t groups;
  const uint8_t *ahead;
  int64_t pace;
} LookupArgs;

// Returns the sums of byte q of every 32-bit lane.
INLINE uint32x4_t lane_sums(ByteSums s, int q) {
  uint32x4_t words = (uint32x4_t)(q % 2 ? s.odd : even_sums(s));
  return q < 2 ? words & 0xffff : words >> 16;
}

KERNEL lookup(const LookupArgs *a) {
  ByteSums sums[4][2] = {0};  // by vector, then digit
  const uint8_t *nibbles = a->plane, *tables = a->tables, *ahead = a->ahead;
  ROLLED for (int64_t left = a->groups; left > 0; left -= 2, nibbles += 2 * line_bytes, tables += 2 * table_bytes, ahead += a->pace) {
    __builtin_prefetch(ahead, 0, 2);
    UNROLLED for (int v = 0; v < 4; v++) {
      UNROLLED for (int d = 0; d < 2; d++) {
        uint8x16_t first = vqtbl1q_u8(vld1q_u8(tables + 16 * d), vld1q_u8(nibbles + 16 * v));
        add_bytes(&sums[v][d], first + vqtbl1q_u8(vld1q_u8(tables + table_bytes + 16 * d), vld1q_u8(nibbles + line_bytes + 16 * v)));
      }
    }
  }
  uint32_t *dst = a->dst;
  UNROLLED for (int v = 0; v < 4; v++) {
    UNROLLED for (int q = 0; q < 4; q++) {
      uint32_t *at = dst + 128 * q + 4 * v;
      vst1q_u32(at, vld1q_u32(at) - 2 * (lane_sums(sums[v][0], q) + (lane_sums(sums[v][1], q) << 7)));
    }
  }
}
