package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in simd.Pixels.
const (
	pixelsObserved = 8 * iota
	pixelsSpread
	pixelsSpins
	pixelsDraws
	pixelsNeighbours
	pixelsEarly
	pixelsThresholds
	pixelsCode // four words
	_
	_
	_
	pixelsRows
	pixelsCount
	pixelsSpreadSum
	pixelsSpinSum

	pixelsEarlyStep, pixelsChip, pixelsGain = pixelsSpinSum + 4, pixelsSpinSum + 8, pixelsSpinSum + 12
	pixelsPrior, pixelsBound                = pixelsSpinSum + 16, pixelsSpinSum + 20
)

// flipper emits the decision on one pixel, and its flip.
type flipper struct {
	record
	site, spin, spread reg.GPVirtual
	zero               vec // conversions copy the upper lanes of a register
}

// flipPixels has no branch on whether a pixel flips, which could not be predicted.
func (v isa) flipPixels() {
	v.kernel("flipPixels", "func(candidates *int32, n int, p *Pixels) int")
	f := flipper{record{pointer("p")}, GP64(), GP64(), GP64(), XMM()}
	candidates, decided, count := pointer("candidates"), GP64(), f.field(pixelsCount)
	VPXOR(f.zero, f.zero, f.zero)
	XORQ(decided, decided)

	Label("candidate")
	MOVL(candidates.Idx(decided, 4), f.site.As32())
	f.prefetchRow("code", pixelsCode, f.site)
	MOVBQSX(f.element(pixelsSpins, f.site, 1), f.spin)
	MOVLQSX(f.element(pixelsSpread, f.site, 4), f.spread)
	greatest := thresholdOf(f.element(pixelsDraws, f.site, 2), f.field(pixelsThresholds), f.zero)
	cost, flips, may := f.cost(), GP64(), GP64() // flips and may are masks: −1 for true, 0 for false
	VUCOMISS(greatest.Offset(4), cost)
	SBBQ(flips, flips)
	VUCOMISS(greatest, cost)
	SBBQ(may, may)
	CMPQ(flips, may)
	JNE(LabelRef("end"))
	f.note(flips, count)
	INCQ(decided)
	CMPQ(decided, address("n"))
	JL(LabelRef("candidate"))

	Label("end")
	MOVQ(count, f.s.Offset(pixelsCount))
	Store(decided, ReturnIndex(0))
	RET()
}

// cost is Pixels.Cost.
func (f flipper) cost() vec {
	prior, cost, t, neighbours := XMM(), XMM(), XMM(), f.element(pixelsNeighbours, f.site, 4)
	VMOVSS(f.s.Offset(pixelsPrior), prior)
	TESTQ(neighbours.Base, neighbours.Base)
	JZ(LabelRef("uniform"))
	VMULSS(neighbours, prior, prior)
	Label("uniform")
	VCVTSI2SSL(f.spread.As32(), f.zero, t)
	VMULSS(f.s.Offset(pixelsChip), t, t)
	VMOVSS(f.element(pixelsObserved, f.site, 4), cost)
	VSUBSS(t, cost, cost)
	VMULSS(f.s.Offset(pixelsGain), cost, cost)
	VADDSS(prior, cost, cost)
	VCVTSI2SSL(f.spin.As32(), f.zero, t)
	VMULSS(t, cost, cost)
	return cost
}

// note is Pixels.Note if flips is −1. If it is 0, it only writes a row past the end of the list.
func (f flipper) note(flips, count reg.GPVirtual) {
	NEGQ(f.spin)
	storeRow(f.element(pixelsRows, count, rowBytes), f.site, f.spin)
	SUBQ(flips, count)

	change, t := f.spin, GP32() // change becomes the new spin if the pixel flips, and 0 if not
	ANDQ(flips, change)
	LEAL(Mem{Base: change, Index: change, Scale: 1}, t)
	ADDB(t.As8(), f.element(pixelsSpins, f.site, 1))
	ADDL(change.As32(), f.s.Offset(pixelsSpinSum))
	IMULQ(change, f.spread)
	ADDQ(f.spread, f.s.Offset(pixelsSpreadSum))
	takeEarly("noted", f.element(pixelsEarly, f.site, 4), f.s.Offset(pixelsEarlyStep), change)
}
