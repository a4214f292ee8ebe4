package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	rounds = 10
	groups = 4 // vectors of blocks that are computed side by side, to hide the multiplier's latency

	mul0, mul1 = 0xD2511F53, 0xCD9E8D57
)

// The layout of simd.Head.
const headBytes, headProduct = 128, 64

// philox emits Philox4x32. Each word of a counter lies in the low half of a 64-bit lane, where the
// widening multiply wants it; the high halves hold junk.
type philox struct {
	isa
	scratch Mem // aligned vectors: two spilled words, and then two keys for each round from the second on
}

func (p philox) key(round, word int) Mem { return p.scratch.Offset((2*round + word) * p.bytes) }
func (p philox) spilled(word int) Mem    { return p.key(0, word) }
func (p philox) high(product vec) vec    { return p.into(VPSRLQ, U8(32), product) }

// counters holds a vector of blocks: words 0 and 2, which are multiplied, and words 1 and 3.
type counters struct {
	even [2]vec
	odd  [2]Op
}

func (v isa) draws() {
	v.kernel("draws", "func(dst *uint16, n int, heads *Head, sweepProduct, key uint64)")
	p, dst, heads := philox{v, Mem{Base: GP64()}}, pointer("dst"), pointer("heads")
	LEAQ(AllocLocal((2*rounds+1)*v.bytes).Offset(v.bytes-1), p.scratch.Base)
	ANDQ(I8(-v.bytes), p.scratch.Base)
	p.expandKey()

	// A group's place among the heads, and among the draws.
	place := func(group int) int { return group*v.bytes/headProduct*headBytes + group*v.bytes%headProduct }
	loop("blocks", parameter("n"), groups*v.bytes, func() {
		var c [groups]counters
		for g := range c {
			c[g] = p.thirdRound(g, heads.Offset(place(g)))
		}
		for round := 3; round < rounds; round++ {
			for g := range c {
				c[g] = p.round(g, round, c[g])
			}
		}
		for g, w := range c {
			for half, unpack := range []func(...Op){VPUNPCKLDQ, VPUNPCKHDQ} {
				low, high := v.into(unpack, w.odd[0], w.even[0]), v.into(unpack, w.odd[1], w.even[1])
				VPUNPCKLQDQ(high, low, low)
				v.move(low, dst.Offset(place(g)+half*headProduct))
			}
		}
		ADDQ(U32(2*groups*v.bytes), dst.Base)
		ADDQ(U32(2*groups*v.bytes), heads.Base)
	})
	v.end()
}

// expandKey stores the keys of the rounds, and folds the sweep's product into those of word 1.
// AVX2 cannot XOR three vectors at once, so it saves an XOR by sharing a vector between two rounds. The key
// of an even round lies in the high halves of its lanes, and the next round's key in the low halves.
// The two halves of a product are used in just those rounds, so one XOR into the product applies both keys.
func (p philox) expandKey() {
	for word, weyl := range []uint32{0x9E3779B9, 0xBB67AE85} {
		key := p.broadcast(half32("key", word))
		var even vec
		for round := 1; round < rounds; round++ {
			k := p.into(VPADDD, splat(uint32(round)*weyl), key)
			if word == 1 && round < 3 {
				p.xor(p.broadcast(half32("sweepProduct", 2-round)), k, k)
			}
			switch {
			case p.wide() || round == 1:
				p.move(k, p.key(round, word))
			case round%2 == 0:
				even = k
			default:
				VPBLENDD(U8(0xaa), even, k, k)
				p.move(k, p.key(round-1, word))
			}
		}
	}
}

// half32 returns the low or the high half of a 64-bit parameter.
func half32(name string, half int) reg.Register {
	x := XMM()
	VMOVQ(address(name), x)
	VPSRLQ(U8(32*half), x, x)
	return x
}

// thirdRound finishes that round from a vector of simd.Head.Words and the products that go with it.
func (p philox) thirdRound(group int, head Mem) counters {
	words := p.load(head)
	second := p.into(VPMULUDQ, splat(mul1), p.into(p.xor, p.key(1, 1), words))
	var c counters
	for word, product := range []vec{second, p.load(head.Offset(headProduct))} {
		keyed := p.into(p.xor, p.key(2, word), product)
		if !p.wide() {
			product = keyed
		}
		if word == 0 {
			keyed = p.into(p.xor, words, keyed)
		}
		c.even[word], c.odd[word] = p.high(keyed), p.keep(group, word, product)
	}
	return c
}

func (p philox) round(group, round int, c counters) counters {
	first := p.into(VPMULUDQ, splat(mul0), c.even[0])
	second := p.into(VPMULUDQ, splat(mul1), c.even[1])
	for word, product := range []vec{second, first} {
		if p.wide() {
			c.even[word] = p.high(product)
			VPTERNLOGD(U8(0x96), p.key(round, word), c.odd[word], c.even[word])
		} else {
			if round%2 == 0 {
				p.xor(p.key(round, word), product, product)
			}
			c.even[word] = p.into(p.xor, c.odd[word], p.high(product))
		}
		c.odd[word] = p.keep(group, word, product)
	}
	return c
}

// keep returns the operand that holds word 1 or 3 of a group until the next round. That is its register,
// except that AVX2 has too few of them, and stores the last group's words on the stack.
func (p philox) keep(group, word int, product vec) Op {
	if p.wide() || group < groups-1 {
		return product
	}
	p.move(product, p.spilled(word))
	return p.spilled(word)
}
