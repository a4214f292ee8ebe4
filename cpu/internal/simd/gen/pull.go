package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of simd.Flip.
const flipBytes, flipSpins = 8, 4

// pull adds to every panel the rows of W that it lacks.
func (i isa) pull() {
	i.kernel("pull", "func(s *Scan)")
	v := scanner{isa: i, record: record{pointer("s")}}
	dst, mark := Mem{Base: v.field(scanCrosstalk)}, Mem{Base: v.field(scanPulled)}
	bytes, stride, most := v.field(scanBytes), v.field(scanStride), GP64()
	MOVQ(U32(maxPull), most)
	loop("panel", v.field(scanEnd), panel, func() {
		n, next := v.field(scanCount), GP64()
		SUBQ(mark, n)
		JZ(LabelRef("current"))
		CMPQ(n, most)
		CMOVQGT(most, n)
		LEAQ(Mem{Base: bytes, Disp: 3 * panel}, next)
		v.addSums(dst, v.sumBytes(bytes, next, stride, v.takeFlips(mark, n), n), func(int, vec) {})
		Label("current")
		ADDQ(U32(panel), bytes)
		ADDQ(U32(4*panel), dst.Base)
		ADDQ(U8(markBytes), mark.Base)
	})
	v.end()
}

// takeFlips returns the address of the first flip that a panel lacks, and moves its mark on by n.
func (v scanner) takeFlips(mark Mem, n reg.Register) reg.Register {
	flips := GP64()
	IMUL3Q(U32(flipBytes), mark, flips)
	ADDQ(v.s.Offset(scanFlips), flips)
	ADDQ(n, mark)
	return flips
}

// sumBytes returns the 16-bit sums of n ≥ 0 signed rows on the panel at first, and prefetches them on
// the panel at next. It interleaves the bytes of two rows, so that one multiply-add signs and sums them.
// It destroys flips and n.
func (v isa) sumBytes(first, next, stride, flips, n reg.Register) []vec {
	sums := make([]vec, 2*panel/v.bytes)
	for i := range sums {
		sums[i] = v.zero()
	}
	TESTQ(n, n)
	JZ(LabelRef("summed"))
	loop("pair", n, 2, func() {
		var rows [2]Mem
		for i := range rows {
			at := GP64()
			MOVL(Mem{Base: flips, Disp: i * flipBytes}, at.As32())
			IMULQ(stride, at)
			rows[i] = Mem{Base: first, Index: at, Scale: 1}
			PREFETCHT0(Mem{Base: next, Index: at, Scale: 1})
			PREFETCHT0(Mem{Base: next, Index: at, Scale: 1, Disp: lineBytes})
		}
		spins := v.into(VPBROADCASTW, Mem{Base: flips, Disp: flipBytes + flipSpins})
		for at := 0; at < panel; at += v.bytes {
			x, y := v.load(rows[0].Offset(at)), v.load(rows[1].Offset(at))
			for half, unpack := range []func(...Op){VPUNPCKLBW, VPUNPCKHBW} {
				t, sum := v.into(unpack, y, x), sums[2*at/v.bytes+half]
				VPMADDUBSW(spins, t, t)
				VPADDW(t, sum, sum)
			}
		}
		ADDQ(U8(2*flipBytes), flips)
	})
	Label("summed")
	return sums
}

// addSums adds 8 times the sums to a panel of int32, which undoes simd.GramIndex.
// Before it stores the vector at a byte offset, more can add to it.
func (v isa) addSums(dst Mem, sums []vec, more func(at int, sum vec)) {
	eights := []vec{v.load(splat(8)), v.load(splat(8 << 16))}
	for i, sum := range sums {
		from := i / 2 * v.bytes
		for odd, eight := range eights {
			at := 4*(from/lineBytes*64+32*(i%2)+16*odd) + from%lineBytes
			t := v.into(VPMADDWD, eight, sum)
			VPADDD(dst.Offset(at), t, t)
			more(at, t)
			v.move(t, dst.Offset(at))
		}
	}
}
