// Rearranging bits and bytes.

// Exchanges the bits of b under mask with those of a under mask << shift.
#define SWAP_BITS(a, b, shift, mask)                                         \
  do {                                                                       \
    uint8x16_t low = vbslq_u8(vdupq_n_u8(mask), a, vshlq_n_u8(b, shift));    \
    b = vbslq_u8(vdupq_n_u8(mask), vshrq_n_u8(a, shift), b);                 \
    a = low;                                                                 \
  } while (0)

// Turns bit j of r[b] into bit b of r[j], in each nibble.
INLINE void transpose_nibbles(uint8x16_t r[4]) {
  SWAP_BITS(r[0], r[1], 1, 0x55);
  SWAP_BITS(r[2], r[3], 1, 0x55);
  SWAP_BITS(r[0], r[2], 2, 0x33);
  SWAP_BITS(r[1], r[3], 2, 0x33);
}

// The same in each byte.
INLINE void transpose_bytes(uint8x16_t r[8]) {
  transpose_nibbles(r);
  transpose_nibbles(r + 4);
  UNROLLED for (int i = 0; i < 4; i++) SWAP_BITS(r[i], r[i + 4], 4, 0x0f);
}

// Sums of bytes in 16 bits, made without unpacking them.
typedef struct {
  uint16x8_t both, odd;
} ByteSums;

INLINE void add_bytes(ByteSums *s, uint8x16_t bytes) {
  s->both = vaddq_u16(s->both, (uint16x8_t)bytes);
  s->odd = vsraq_n_u16(s->odd, (uint16x8_t)bytes, 8);
}

INLINE uint16x8_t even_sums(ByteSums s) { return vsubq_u16(s.both, vshlq_n_u16(s.odd, 8)); }

// Returns 1, 2, 4, …, 128 twice.
INLINE uint8x16_t bit_weights(void) {
  uint64_t weights = 0x8040201008040201;
  HIDE(weights);
  return (uint8x16_t)vdupq_n_u64(weights);
}

// Collects 64 comparisons of a byte each.
INLINE uint64_t mask64(const uint8x16_t passed[4], uint8x16_t weights) {
  uint8x16_t sums = vpaddq_u8(vpaddq_u8(passed[0] & weights, passed[1] & weights), vpaddq_u8(passed[2] & weights, passed[3] & weights));
  return vgetq_lane_u64((uint64x2_t)vpaddq_u8(sums, sums), 0);
}
