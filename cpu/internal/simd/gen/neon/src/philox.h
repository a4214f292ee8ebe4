// Philox4x32-10, on four blocks at a time.

typedef struct {
  uint32_t *dst;
  int64_t n;
  const uint32_t *heads;  // simd.Head
  uint32_t sweep_product[2], key[2];
} DrawsArgs;

enum { head_words = 32 };

INLINE uint32x4_t high_product(uint32x4_t a, uint32x4_t b) {
  return vuzp2q_u32((uint32x4_t)vmull_u32(vget_low_u32(a), vget_low_u32(b)), (uint32x4_t)vmull_high_u32(a, b));
}

// Returns the low and the high halves of four 64-bit words. They are every other word, since a head's
// first four blocks alternate with its later four.
INLINE uint32x4x2_t gather_halves(const uint32_t *at) {
  uint32x4_t first = vcombine_u32(vld1_u32(at), vld1_u32(at + 4)), second = vcombine_u32(vld1_u32(at + 8), vld1_u32(at + 12));
  return vuzpq_u32(first, second);
}

KERNEL draws(const DrawsArgs *a) {
  const uint32_t weyl0 = 0x9E3779B9, weyl1 = 0xBB67AE85, k0 = a->key[0], k1 = a->key[1];
  const uint32_t second_key = (k1 + weyl1) ^ a->sweep_product[1], third_key = (k1 + 2 * weyl1) ^ a->sweep_product[0];
  const uint32x4_t mul0 = vdupq_n_u32(0xD2511F53), mul1 = vdupq_n_u32(0xCD9E8D57);
  uint32_t *dst = a->dst;
  const uint32_t *head = a->heads;
  ROLLED for (int64_t n = a->n; n > 0; n -= 64, head += head_words) {
    ROLLED for (int later = 0; later < 2; later++, dst += 16) {
      const uint32x4x2_t words = gather_halves(head + 2 * later), product = gather_halves(head + head_words / 2 + 2 * later);
      const uint32x4_t factor = words.val[0] ^ second_key;
      uint32x4x4_t c = {{
          high_product(factor, mul1) ^ words.val[1] ^ (k0 + 2 * weyl0), factor * mul1,
          product.val[1] ^ third_key, product.val[0],
      }};
      UNROLLED for (uint32_t round = 3; round < 10; round++) {
        uint32_t key0 = k0 + round * weyl0, key1 = k1 + round * weyl1;
        c = (uint32x4x4_t){{
            high_product(c.val[2], mul1) ^ c.val[1] ^ key0, c.val[2] * mul1,
            high_product(c.val[0], mul0) ^ c.val[3] ^ key1, c.val[0] * mul0,
        }};
      }
      vst4q_u32(dst, c);
    }
  }
}
