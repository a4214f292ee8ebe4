package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

const (
	rounds = 10
	groups = 4 // of blocks, each in its own vectors, which hide the multiplier's latency

	mul0, mul1 = 0xD2511F53, 0xCD9E8D57
)

// philox emits Philox4x32. Each word of a counter lies in the low half of a 64-bit lane, where the
// widening multiply wants it; the high halves hold junk.
type philox struct {
	isa
	scratch Mem // aligned vectors: two keys a round, the next block numbers, and two spilled words
}

func (p philox) key(round, word int) Mem { return p.scratch.Offset((2*round + word) * p.bytes) }
func (p philox) next() Mem               { return p.key(rounds, 0) }
func (p philox) spilled(word int) Mem    { return p.key(rounds+1, word) }
func (p philox) high(product vec) vec    { return p.into(VPSRLQ, U8(32), product) }

// counters holds a vector of blocks: words 0 and 2, which are multiplied, and words 1 and 3.
type counters struct {
	even [2]vec
	odd  [2]Op
}

func (v isa) draws() {
	v.kernel("draws", "func(dst *uint16, n int, counter *[4]uint32, key uint64)")
	p, dst := philox{v, Mem{Base: GP64()}}, pointer("dst")
	LEAQ(AllocLocal((2*rounds+5)*v.bytes).Offset(v.bytes-1), p.scratch.Base)
	ANDQ(I8(-v.bytes), p.scratch.Base)
	p.expandKey()
	p.shareFirstRounds(pointer("counter"))

	// Even lanes hold the first half of a vector's blocks, so that unpacking puts them in order.
	blocks := v.bytes / 8
	order := make([]uint32, v.lanes())
	for lane := range blocks {
		order[2*lane] = uint32(lane/2 + lane%2*blocks/2)
	}
	v.move(v.load(table("blockOrder"+v.name, order)), p.next())

	loop("blocks", parameter("n"), groups*blocks*8, func() {
		var c [groups]counters
		for g := range c {
			index := v.load(p.next())
			if g > 0 {
				VPADDD(splat(uint32(g*blocks)), index, index)
			}
			if g == groups-1 {
				v.move(v.into(VPADDD, splat(uint32(blocks)), index), p.next())
			}
			c[g] = p.firstRounds(g, index)
		}
		for round := 2; round < rounds; round++ {
			for g := range c {
				c[g] = p.round(g, round, c[g])
			}
		}
		for g, w := range c {
			for half, unpack := range []func(...Op){VPUNPCKLDQ, VPUNPCKHDQ} {
				low, high := v.into(unpack, w.odd[0], w.even[0]), v.into(unpack, w.odd[1], w.even[1])
				VPUNPCKLQDQ(high, low, low)
				v.move(low, dst.Offset((2*g+half)*v.bytes))
			}
		}
		ADDQ(U32(2*groups*v.bytes), dst.Base)
	})
	v.end()
}

// expandKey stores the keys of all rounds. Without AVX-512's XOR of three, an even round from the third
// on gets its key in the high halves and the next round's in the low ones. One XOR into a product then applies both.
func (p philox) expandKey() {
	key := parameter("key")
	for word, weyl := range []uint32{0x9E3779B9, 0xBB67AE85} {
		x := XMM()
		VMOVQ(key, x)
		k := p.broadcast(x)
		for round := range rounds {
			p.move(k, p.key(round, word))
			if !p.wide() && round > 2 && round%2 == 1 {
				both := p.vec()
				VPBLENDD(U8(0xaa), p.key(round-1, word), k, both)
				p.move(both, p.key(round-1, word))
			}
			VPADDD(splat(weyl), k, k)
		}
		SHRQ(U8(32), key)
	}
}

// shareFirstRounds computes the half of the first two rounds that is common to all blocks, since
// only word 0 differs between them. The results take the places of those rounds' keys.
func (p philox) shareFirstRounds(counter Mem) {
	first := p.into(VPMULUDQ, splat(mul1), p.broadcast(counter.Offset(8)))
	second := p.into(p.xor, p.high(first), p.broadcast(counter.Offset(4)))
	p.xor(p.key(0, 0), second, second)
	VPMULUDQ(splat(mul0), second, second)
	p.move(second, p.key(0, 0))
	for at, word := range []vec{p.broadcast(counter.Offset(12)), first, p.high(second)} {
		key := p.key(0, at+1)
		p.move(p.into(p.xor, key, word), key)
	}
}

// firstRounds takes a vector of block numbers through the other half.
func (p philox) firstRounds(group int, index vec) counters {
	first := p.into(VPMULUDQ, splat(mul0), index)
	second := p.into(VPMULUDQ, splat(mul1), p.into(p.xor, p.key(0, 1), p.high(first)))
	c := counters{
		even: [2]vec{p.into(p.xor, p.key(1, 0), p.high(second)), p.into(p.xor, p.key(1, 1), first)},
		odd:  [2]Op{p.keep(group, 0, second), p.key(0, 0)},
	}
	if p.wide() {
		c.odd[1] = p.load(c.odd[1])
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

// keep returns where an odd word waits for the next round. AVX2 has too few registers for the last group's.
func (p philox) keep(group, word int, product vec) Op {
	if p.wide() || group < groups-1 {
		return product
	}
	p.move(product, p.spilled(word))
	return p.spilled(word)
}
