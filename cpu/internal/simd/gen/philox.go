package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// draws keeps each word of a Philox counter in the low half of a 64-bit lane, where the widening
// multiply wants it; the high halves hold junk. Three independent vectors hide the multiplier's latency.
func (v isa) draws() {
	const rounds, groups = 10, 3
	v.kernel("draws", "func(dst *uint16, n int, counter *[4]uint32, key uint64)")
	dst, n, counter, key := pointer("dst"), parameter("n"), pointer("counter"), parameter("key")

	// Aligned scratch: the round keys, and then the next block numbers.
	keys := Mem{Base: GP64()}
	LEAQ(AllocLocal((2*rounds+2)*v.bytes).Offset(v.bytes-1), keys.Base)
	ANDQ(I8(-v.bytes), keys.Base)
	for word, weyl := range []uint32{0x9E3779B9, 0xBB67AE85} {
		x := XMM()
		VMOVQ(key, x)
		k := v.broadcast(x)
		for round := range rounds {
			v.move(k, keys.Offset((2*round+word)*v.bytes))
			VPADDD(splat(weyl), k, k)
		}
		SHRQ(U8(32), key)
	}
	// Even lanes hold the first half of a vector's blocks, so that unpacking puts them in order.
	blocks := v.bytes / 8
	order := make([]uint32, v.lanes())
	for lane := range blocks {
		order[2*lane] = uint32(lane/2 + lane%2*blocks/2)
	}
	next := keys.Offset(2 * rounds * v.bytes)
	v.move(v.load(table("blockOrder"+v.name, order)), next)
	mul0, mul1 := v.load(splat(0xD2511F53)), v.load(splat(0xCD9E8D57))

	mix := func(word, product vec, key Mem) {
		high := v.into(VPSRLQ, U8(32), product)
		if v.wide() {
			VPTERNLOGD(U8(0x96), key, high, word)
			return
		}
		v.xor(key, word, word)
		v.xor(high, word, word)
	}
	key32 := func(round, word int) Mem { return keys.Offset((2*round + word) * v.bytes) }

	// Only word 0 differs between blocks, so half of the first two rounds is common to them all.
	// Its results take the places of those rounds' keys.
	common := [4]vec{v.broadcast(counter.Offset(4)), v.into(VPMULUDQ, mul1, v.broadcast(counter.Offset(8))), v.broadcast(counter.Offset(12)), v.zero()}
	mix(common[0], common[1], key32(0, 0))
	VPMULUDQ(mul0, common[0], common[0])
	mix(common[3], common[0], key32(1, 1))
	v.xor(key32(1, 0), common[1], common[1])
	v.xor(key32(0, 1), common[2], common[2])
	for i, at := range []Mem{key32(0, 0), key32(1, 0), key32(0, 1), key32(1, 1)} {
		v.move(common[i], at)
	}

	loop("blocks", n, groups*blocks*8, func() {
		var c [groups][4]vec
		index := v.load(next)
		for g := range c {
			first := v.into(VPMULUDQ, mul0, index)
			VPADDD(splat(uint32(blocks)), index, index)
			if g == groups-1 {
				v.move(index, next)
			}
			second := v.into(VPSRLQ, U8(32), first)
			v.xor(key32(0, 1), second, second)
			VPMULUDQ(mul1, second, second)
			high := v.into(VPSRLQ, U8(32), second)
			v.xor(key32(1, 0), high, high)
			v.xor(key32(1, 1), first, first)
			c[g] = [4]vec{high, second, first, v.load(key32(0, 0))}
		}
		for round := 2; round < rounds; round++ {
			for g, w := range c {
				VPMULUDQ(mul0, w[0], w[0])
				VPMULUDQ(mul1, w[2], w[2])
				mix(w[1], w[2], key32(round, 0))
				mix(w[3], w[0], key32(round, 1))
				c[g] = [4]vec{w[1], w[2], w[3], w[0]}
			}
		}
		for g, w := range c {
			for half, unpack := range []func(...Op){VPUNPCKLDQ, VPUNPCKHDQ} {
				low, high := v.into(unpack, w[1], w[0]), v.into(unpack, w[3], w[2])
				VPUNPCKLQDQ(high, low, low)
				v.move(low, dst.Offset((2*g+half)*v.bytes))
			}
		}
		ADDQ(U32(2*groups*v.bytes), dst.Base)
	})
	v.end()
}
