package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// These kernels multiply with AVX-512 VBMI and VNNI. A 32-bit lane holds one column's nibbles of four groups,
// each with the number of its group above it. One byte permutation then reads four tables, and one dot product
// weighs the four entries and adds them to the result. Those four groups are a step.
//
// Sums that need no unpacking are cheap to leave and take up again. So a stretch is short enough
// for all its nibbles to stay in the L1 cache, as a single plane.

const (
	tileVectors = 512 / 16
	stepBytes   = tileVectors * lineBytes // the nibbles of a step

	// simd.Tables holds a list of terms. Each has a vector of digits, the offset of its step, and its weight.
	termBytes, termWeight = 8, 4

	// An entry is low + 64·high, with high = 0 whenever it fits a byte. A weight is −2 times a digit's unit.
	highShift             = 6
	lowWeight, highWeight = 0xfefefefe, 0x80808080
)

func (v isa) tabulateDots() {
	t := v.beginTabulate()
	step, count := zeroed(), zeroed()
	// term writes the digits after the end of the list. The caller decides whether they count.
	term := func(first, second vec, weight uint32) vec {
		digits, at := v.into(VPACKUSWB, second, first), GP64()
		IMUL3Q(U32(lineBytes), count, at)
		v.move(digits, t.dst.Idx(at, 1))
		MOVL(step.As32(), t.dst.Offset(tablesList).Idx(count, termBytes))
		MOVL(U32(weight), t.dst.Offset(tablesList+termWeight).Idx(count, termBytes))
		return digits
	}
	t.eachStep(func(first, second vec) {
		var high [2]vec
		for i, entries := range []vec{first, second} {
			high[i] = v.into(VPSRLW, U8(highShift), v.into(VPSUBUSW, splat(0x10001*(256-1<<highShift)), entries))
			VPSUBW(v.into(VPMULLW, splat(0x10001<<highShift), high[i]), entries, entries)
		}
		term(first, second, lowWeight)
		INCQ(count)
		ADDQ(v.anySet(term(high[0], high[1], highWeight)), count)
		ADDQ(U32(stepBytes), step)
	})
	t.finish(count)
}

func (v isa) regroupDots() {
	v.kernel("regroup", "func(dst *Nibbles, first *Line, groups int)")
	dst, lines := pointer("dst"), pointer("first")
	low, numbers, zip := v.load(splat(0x0f0f0f0f)), v.load(splat(0x30201000)), v.zipper()
	loop("step", parameter("groups"), 4, func() {
		var groups [4][]vec
		for g := range groups {
			groups[g] = v.nibbles(lines.Offset(4 * g * lineBytes))
		}
		for j := range 4 {
			even, odd := zip(groups[0][j], groups[2][j]), zip(groups[1][j], groups[3][j])
			for q, both := range append(zip(even[0], odd[0]), zip(even[1], odd[1])...) {
				for half, r := range []vec{both, v.into(VPSRLD, U8(4), both)} {
					VPTERNLOGD(U8(0xea), numbers, low, r) // r&low | numbers
					v.move(r, dst.Offset((8*q+4*half+j)*lineBytes))
				}
			}
		}
		ADDQ(U32(16*lineBytes), lines.Base)
		ADDQ(U32(stepBytes), dst.Base)
	})
	v.end()
}

// zipper returns a function that turns the 32-bit lanes a₀a₁a₂a₃ and b₀b₁b₂b₃ into a₀b₀a₁b₁ and a₂b₂a₃b₃.
// That function destroys a.
func (v isa) zipper() func(a, b vec) []vec {
	var orders [2]vec
	for half := range orders {
		words := make([]uint32, 16)
		for d := range words {
			words[d] = 0x41014000 + 0x01010101*uint32(4*d+2*half)
		}
		orders[half] = v.load(table(fmt.Sprint("zip", half), words))
	}
	return func(a, b vec) []vec {
		first := v.load(a)
		VPERMT2B(b, orders[0], first)
		VPERMT2B(b, orders[1], a)
		return []vec{first, a}
	}
}

// lookupDots takes each half of the tile through all terms, with its sums in registers.
func (v isa) lookupDots() {
	v.kernel("lookup", lookupSignature)
	dst, ahead, pace := pointer("dst"), pointer("ahead"), parameter("pace")
	// There is one prefetch here for every two lines, so the pace doubles, as far as that skips no line.
	line := GP64()
	MOVQ(U32(lineBytes), line)
	ADDQ(pace, pace)
	CMPQ(pace, line)
	CMOVQGT(line, pace)
	for half := 0; half < stepBytes; half += stepBytes / 2 {
		sums := make([]vec, tileVectors/2)
		for i := range sums {
			sums[i] = v.load(dst.Offset(half + i*lineBytes))
		}
		digits, list, left := pointer("tables"), pointer("tables"), GP64()
		MOVQ(list.Offset(tablesCount), left)
		loop(fmt.Sprint("term", half), left, 1, func() {
			step := GP64()
			MOVL(list.Offset(tablesList), step.As32())
			ADDQ(address("plane"), step)
			tables, weight := v.load(digits), v.broadcast(list.Offset(tablesList+termWeight))
			for i, sum := range sums {
				if i%4 == 0 {
					PREFETCHT1(ahead)
					ADDQ(pace, ahead.Base)
				}
				VPDPBUSD(weight, v.into(VPERMB, tables, v.load(Mem{Base: step, Disp: half + i*lineBytes})), sum)
			}
			ADDQ(U8(lineBytes), digits.Base)
			ADDQ(U8(termBytes), list.Base)
		})
		for i, sum := range sums {
			v.move(sum, dst.Offset(half+i*lineBytes))
		}
	}
	v.end()
}
