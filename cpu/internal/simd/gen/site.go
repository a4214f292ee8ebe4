package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// This file has the scalar steps that message bits and pixels share.

// record is the struct that a kernel works on: a simd.Scan or a simd.Pixels.
type record struct{ s Mem }

// field loads a word of the struct.
func (r record) field(offset int) reg.GPVirtual {
	word := GP64()
	MOVQ(r.s.Offset(offset), word)
	return word
}

// element returns an element of one of the struct's arrays.
func (r record) element(field int, index reg.Register, size uint8) Mem {
	return Mem{Base: r.field(field), Index: index, Scale: size}
}

// prefetchRow asks for a site's lines, given the offset of a simd.Prefetch in the struct.
func (r record) prefetchRow(label string, prefetch int, site reg.Register) {
	const first, row, step, end = 0, 8, 16, 24
	line, stop := r.field(prefetch+row), r.field(prefetch+end)
	IMULQ(site, line)
	ADDQ(r.s.Offset(prefetch+first), line)
	ADDQ(line, stop)
	Label(label)
	PREFETCHT1(Mem{Base: line})
	ADDQ(r.s.Offset(prefetch+step), line)
	CMPQ(line, stop)
	JCS(LabelRef(label))
}

// thresholdOf returns the address of a draw's entry in a simd.Thresholds. The conversion to float
// copies the upper lanes of some register, and so waits for it. The caller passes one whose value
// is already computed as ready; the value itself does not matter.
func thresholdOf(draw Mem, table, ready reg.Register) Mem {
	const firstCell = 127 << 7
	cell, t := GP64(), XMM()
	MOVWQZX(draw, cell)
	INCL(cell.As32())
	VCVTSI2SSL(cell.As32(), ready, t)
	VPEXTRW(U8(1), t, cell.As32())
	return Mem{Base: table, Index: cell, Scale: 4, Disp: -4 * firstCell}
}

// storeRow is simd.RowOf.
func storeRow(row Mem, site, spin reg.GPVirtual) {
	t := GP32()
	IMUL3L(U32(lineBytes), site.As32(), t)
	MOVL(t, row)
	MOVL(spin.As32(), t)
	SARL(U8(1), t)
	MOVL(t, row.Offset(4))
}

// takeEarly subtracts change times step from an element of Early, and destroys change. Before any sweep is
// measured the step is 0, and the element, which is seldom in a near cache, is left alone.
func takeEarly(label string, early, step Mem, change reg.GPVirtual) {
	CMPL(step, U8(0))
	JEQ(LabelRef(label))
	IMULL(step, change.As32())
	SUBL(change.As32(), early)
	Label(label)
}
