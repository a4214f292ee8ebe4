package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These kernels multiply with AVX-512 VBMI and VNNI. A 32-bit lane holds one column's nibbles of the four groups
// of a step. With the number of its group put above each nibble, one byte permutation reads four tables,
// and one dot product adds the four entries to the column's sum.
//
// A step's 16 lines are regrouped into 16 others. In line 4q+j, the low nibbles of lane d belong to
// column 128q + 16j + d, and the high ones to the column 64 after it.

const stepBytes = 16 * lineBytes

// Offsets in simd.pass, and in one of its terms.
const (
	passNibbles = 8 * iota
	passSteps
	passCount
	passAhead
	passPace
	passFirstTerm

	passTerms                                 = 5
	termDigits, termDst, termShift, termBytes = 0, 8, 16, 24
)

func (v isa) regroupDots() {
	v.kernel("regroup", "func(dst, first *Line, groups int)")
	dst, lines, zip := pointer("dst"), pointer("first"), v.zipper()
	loop("step", parameter("groups"), 4, func() {
		var groups [4][]vec
		for g := range groups {
			groups[g] = v.nibbles(lines.Offset(4 * g * lineBytes))
		}
		for j := range 4 {
			even, odd := zip(groups[0][j], groups[2][j]), zip(groups[1][j], groups[3][j])
			for q, line := range append(zip(even[0], odd[0]), zip(even[1], odd[1])...) {
				v.move(line, dst.Offset((4*q+j)*lineBytes))
			}
		}
		ADDQ(U32(stepBytes), lines.Base)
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

// dotPass emits a pass over some steps, in which several terms share the work of unpacking the nibbles.
type dotPass struct {
	isa
	record
	digits             []reg.GPVirtual // of each term
	ahead, pace        reg.GPVirtual
	quarter            reg.GPVirtual // 256·q, the offset of the lines that are being read
	low, numbers, ones vec
}

func (v isa) lookupDots(terms int) {
	v.kernel(fmt.Sprint("lookup", terms), "func(p *pass)")
	p := dotPass{isa: v, record: record{pointer("p")}, quarter: zeroed()}
	p.ahead, p.pace = p.field(passAhead), p.field(passPace)
	p.low, p.numbers, p.ones = v.load(splat(0x0f0f0f0f)), v.load(splat(0x30201000)), v.load(splat(0x01010101))
	for t := range terms {
		p.digits = append(p.digits, p.field(passFirstTerm+t*termBytes+termDigits))
	}
	Label("quarter")
	if terms <= 2 { // each line needs two registers for each term
		p.addLines(0, 4)
	} else {
		p.addLines(0, 2)
		p.addLines(2, 2)
	}
	ADDQ(U32(4*lineBytes), p.quarter)
	CMPQ(p.quarter, U32(stepBytes))
	JL(LabelRef("quarter"))
	v.end()
}

// addLines takes n lines of the quarter through all steps, from line first on, and subtracts their sums.
func (p dotPass) addLines(first, n int) {
	sums := make([][]vec, len(p.digits)) // by term, then line and nibble
	for t := range sums {
		for range 2 * n {
			// This is 0. With isa.zero, avo would keep the register occupied from the kernel's start.
			sums[t] = append(sums[t], p.into(p.xor, p.ones, p.ones))
		}
	}
	steps, lines := Mem{Base: p.field(passSteps)}, p.field(passNibbles)
	ADDQ(p.quarter, lines)
	loop(fmt.Sprint("step", first), p.field(passCount), 1, func() {
		offset := GP64()
		MOVWQZX(steps, offset)
		var tables []vec
		for _, digits := range p.digits {
			tables = append(tables, p.load(Mem{Base: digits, Index: offset, Scale: 1}))
		}
		ADDQ(offset, offset)
		for j := range n {
			PREFETCHT1(Mem{Base: p.ahead})
			ADDQ(p.pace, p.ahead)
			both := p.load(Mem{Base: lines, Index: offset, Scale: stepBytes / lineBytes / 2, Disp: (first + j) * lineBytes})
			for half, index := range []vec{both, p.into(VPSRLD, U8(4), both)} {
				VPTERNLOGD(U8(0xea), p.numbers, p.low, index) // index&low | numbers
				for t, table := range tables {
					VPDPBUSD(p.ones, p.into(VPERMB, table, index), sums[t][2*j+half])
				}
			}
		}
		ADDQ(U8(2), steps.Base)
	})
	for t := range sums {
		term := passFirstTerm + t*termBytes
		dst, shift := p.field(term+termDst), p.broadcast(p.s.Offset(term+termShift))
		for i, sum := range sums[t] {
			at := Mem{Base: dst, Index: p.quarter, Scale: 2, Disp: (first + i/2 + 4*(i%2)) * lineBytes}
			VPSLLVD(shift, sum, sum)
			VPSUBD(sum, p.load(at), sum)
			p.move(sum, at)
		}
	}
}
