// Sums of signed rows of the code.

typedef struct {
  int32_t *dst;
  const uint8_t *first;
  int64_t stride, tiles;
  const Row *rows;
  int64_t n, ahead, reach;
  int16_t bias;
} SumRowsArgs;

// Half of a line.
typedef uint8x16x2_t Half;

// Adds the bits of a and b to sum, and returns the carries.
INLINE Half carry_save(Half *sum, Half a, Half b) {
  UNROLLED for (int i = 0; i < 2; i++) {
    uint8x16_t either = a.val[i] ^ b.val[i];
    HIDE_VECTOR(either);
    a.val[i] = vbslq_u8(either, sum->val[i], a.val[i]);
    sum->val[i] ^= either;
    FINISH(a.val[i]);
    FINISH(sum->val[i]);
  }
  return a;
}

INLINE Half signed_row(const uint8_t *from, const Row *row) {
  uint8x16_t negate = (uint8x16_t)vld1q_dup_u32(&row->negate);
  return (Half){{vld1q_u8(from + row->offset) ^ negate, vld1q_u8(from + row->offset + 16) ^ negate}};
}

INLINE Half add_four_rows(Half *planes, const uint8_t *from, const Row *rows) {
  Half first = carry_save(planes, signed_row(from, rows), signed_row(from, rows + 1));
  Half second = carry_save(planes, signed_row(from, rows + 2), signed_row(from, rows + 3));
  return carry_save(planes + 1, first, second);
}

// Turns 16 bytes of each bit plane into counts, and adds them to their columns.
INLINE void add_counts(int32_t *dst, const Half planes[8], int part, int32_t bias) {
  uint8x16_t counts[8];
  UNROLLED for (int b = 0; b < 8; b++) counts[b] = planes[b].val[part];
  transpose_bytes(counts);
  UNROLLED for (int j = 0; j < 8; j++) FINISH(counts[j]);
  UNROLLED for (int j = 0; j < 8; j++) {
    FINISH(counts[j]);
    UNROLLED for (int q = 0; q < 4; q++) {
      int32_t *at = dst + 128 * q + 16 * j;
      int32x4_t count = (int32x4_t)((uint32x4_t)counts[j] >> 8 * q & 255);
      vst1q_s32(at, vld1q_s32(at) + bias - 4 * count);
    }
  }
}

KERNEL sumRows(const SumRowsArgs *a) {
  const Row *end = a->rows + a->n;
  ROLLED for (int64_t half = 0; half < 2 * a->tiles; half++) {
    const uint8_t *from = a->first + half / 2 * a->stride * line_bytes + half % 2 * 32;
    Half planes[8] = {0};
    ROLLED for (const Row *rows = a->rows; rows < end; rows += 8) {
      // Each half asks for half of the lines that come next.
      UNROLLED for (int i = 0; i < 4; i++) __builtin_prefetch(from + a->reach * line_bytes + rows[a->ahead + half % 2 * 4 + i].offset);
      Half first = add_four_rows(planes, from, rows);
      Half carry = carry_save(planes + 2, first, add_four_rows(planes, from, rows + 4));
      UNROLLED for (int b = 3; b < 8; b++) {
        UNROLLED for (int i = 0; i < 2; i++) {
          uint8x16_t above = planes[b].val[i] & carry.val[i];
          planes[b].val[i] ^= carry.val[i];
          carry.val[i] = above;
        }
      }
    }
    UNROLLED for (int part = 0; part < 2; part++) add_counts(a->dst + half / 2 * tile + half % 2 * 8 + 4 * part, planes, part, a->bias);
  }
}
