package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of simd.Flip.
const flipBytes, flipSpins = 8, 4

// pull adds to every panel the rows of W that it lacks.
func (v scanner) pull() {
	v.kernel("pull", "func(s *Scan)")
	v.s = pointer("s")
	dst, mark := Mem{Base: v.field(scanCrosstalk)}, Mem{Base: v.field(scanPulled)}
	bytes, stride, held := v.field(scanBytes), v.field(scanStride), Mem{Base: v.field(scanSums)}
	loop("panel", v.field(scanEnd), panel, func() {
		n, room, next := v.field(scanCount), GP32(), GP64()
		SUBL(mark, n.As32())
		MOVL(U32(maxPull), room)
		SUBL(mark.Offset(markHeld), room)
		// Rows are added in pairs, and only the list's last flip has a blank partner, so room must be even.
		ANDL(I8(-2), room)
		CMPL(n.As32(), room)
		CMOVLGT(room, n.As32())
		sums := v.heldSums(mark, held)
		ADDL(n.As32(), mark.Offset(markHeld))
		JZ(LabelRef("pulled"))
		LEAQ(Mem{Base: bytes, Disp: 3 * panel}, next)
		v.sumBytes(sums, bytes, next, stride, v.takeFlips(mark, n), n)

		rows := GP32()
		MOVL(mark.Offset(markHeld), rows)
		CMPL(rows, v.s.Offset(scanMostHeld))
		JLE(LabelRef("hold"))
		v.addSums(dst, sums, func(int, vec) {})
		MOVL(U32(0), mark.Offset(markHeld))
		JMP(LabelRef("pulled"))
		Label("hold")
		for i, sum := range sums {
			v.move(sum, held.Offset(i*v.bytes))
		}

		Label("pulled")
		ADDQ(U32(panel), bytes)
		ADDQ(U32(2*panel), held.Base)
		ADDQ(U32(4*panel), dst.Base)
		ADDQ(U8(markBytes), mark.Base)
	})
	v.end()
}

// heldSums returns a panel's simd.Sums, or zeros if it holds no rows.
func (v scanner) heldSums(mark, held Mem) []vec {
	sums := make([]vec, 2*panel/v.bytes)
	for i := range sums {
		sums[i] = v.zero()
	}
	CMPL(mark.Offset(markHeld), U8(0))
	JEQ(LabelRef("loaded"))
	for i, sum := range sums {
		v.move(held.Offset(i*v.bytes), sum)
	}
	Label("loaded")
	return sums
}

// takeFlips returns the address of the first flip that a panel lacks, and moves its mark on by n.
func (v scanner) takeFlips(mark Mem, n reg.GPVirtual) reg.Register {
	flips := GP64()
	IMUL3L(U32(flipBytes), mark, flips.As32())
	ADDQ(v.s.Offset(scanFlips), flips)
	ADDL(n.As32(), mark)
	return flips
}

// sumBytes adds n ≥ 0 signed rows on the panel at first to 16-bit sums, and prefetches them on
// the panel at next. It interleaves the bytes of two rows, so that one multiply-add signs and sums them.
// It destroys flips and n.
func (v isa) sumBytes(sums []vec, first, next, stride, flips, n reg.Register) {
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
}

// addSums adds 8 times the sums to a panel of int32, and puts them back in the order of the columns.
// It calls more with each vector and its byte offset just before the store, so that the caller can add to it.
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
