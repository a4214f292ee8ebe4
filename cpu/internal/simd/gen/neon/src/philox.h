// Philox4x32-10, on four blocks at a time.

typedef struct {
  uint32_t *dst;
  int64_t n;
  const uint32_t *counter;
  uint32_t key[2];
} DrawsArgs;

INLINE uint32x4_t high_product(uint32x4_t a, uint32x4_t b) {
  return vuzp2q_u32((uint32x4_t)vmull_u32(vget_low_u32(a), vget_low_u32(b)), (uint32x4_t)vmull_high_u32(a, b));
}

KERNEL draws(const DrawsArgs *a) {
  const uint32x4_t mul0 = vdupq_n_u32(0xD2511F53), mul1 = vdupq_n_u32(0xCD9E8D57);
  const uint32_t c1 = a->counter[1], c2 = a->counter[2], c3 = a->counter[3], k0 = a->key[0], k1 = a->key[1];
  uint64_t first = 1ull << 32, second = 3ull << 32 | 2;
  HIDE(first);
  HIDE(second);
  uint32x4_t block = vcombine_u32(vcreate_u32(first), vcreate_u32(second));
  uint32_t *dst = a->dst;
  ROLLED for (int64_t n = a->n; n > 0; n -= 32, dst += 16, block += 4) {
    uint32x4x4_t c = {{block, vdupq_n_u32(c1), vdupq_n_u32(c2), vdupq_n_u32(c3)}};
    UNROLLED for (uint32_t round = 0; round < 10; round++) {
      uint32_t key0 = k0 + round * 0x9E3779B9, key1 = k1 + round * 0xBB67AE85;
      if (round == 9) {  // the vector registers hold all the other keys
        HIDE(key0);
        HIDE(key1);
      }
      c = (uint32x4x4_t){{
          high_product(c.val[2], mul1) ^ c.val[1] ^ key0, c.val[2] * mul1,
          high_product(c.val[0], mul0) ^ c.val[3] ^ key1, c.val[0] * mul0,
      }};
    }
    vst4q_u32(dst, c);
  }
}
