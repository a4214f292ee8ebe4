package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in simd.Scan.
const (
	scanLanes = 8 * iota
	scanMatched
	scanImage
	scanCrosstalk
	scanParity
	scanSpins
	scanEarly
	scanDraws
	scanMarked
	scanNear
	scanBytes
	scanStride
	scanPulled
	scanFlips
	scanRows
	scanCount
	scanBacklog
	scanSums
	scanMostHeld
	scanThresholds
	scanCode // four words
	_
	_
	_
	scanFirst
	scanEnd
	scanAhead // two words
	_
	scanBand
	scanImageSum
	scanCrosstalkSum
	scanTerms

	scanBaseStep, scanChip, scanGram, scanGain = scanTerms + 8, scanTerms + 12, scanTerms + 16, scanTerms + 20
	scanSize, scanBound                        = scanTerms + 24, scanTerms + 28
	scanSite, scanSiteCrosstalk, scanEarlyStep = scanTerms + 40, scanTerms + 44, scanTerms + 48
)

// The layouts and constants of the other types that a scan uses.
const (
	lanesGap                       = 2 * panel
	markBytes, markHeld, markTerms = 16, 4, 8
	maxPull                        = 128
	finished, backlog, unsettled   = 0, 1, 2
	maxScanFlips                   = 31
)

// scanner emits the sweep over a band.
type scanner struct {
	isa
	record
	lanes        Mem
	first, count reg.GPVirtual
	limit        Mem // the count of flips at which the panel must pull and compute its margins again
}

// array returns the panel's part of one of the Scan's arrays.
func (v scanner) array(field int, size uint8) Mem {
	at := v.element(field, v.first, size)
	LEAQ(at, at.Base)
	return Mem{Base: at.Base}
}

func (v scanner) scan() {
	v.kernel("scan", "func(s *Scan) int")
	v.s, v.limit = pointer("s"), AllocLocal(8)
	v.lanes, v.first, v.count = Mem{Base: v.field(scanLanes)}, v.field(scanFirst), v.field(scanCount)

	Label("panel")
	v.catchUp()
	gaps := v.margins()
	limit := GP64()
	LEAQ(Mem{Base: v.count, Disp: maxScanFlips}, limit)
	MOVQ(limit, v.limit)
	for half := range 2 {
		visitor{scanner: v, half: half, gaps: gaps[half*len(gaps)/2:]}.visit()
	}
	for half := range 2 {
		MOVQ(I32(-1), v.s.Offset(scanAhead+8*half))
	}
	ADDQ(U32(panel), v.first)
	CMPQ(v.first, v.s.Offset(scanEnd))
	JL(LabelRef("panel"))
	v.stop(finished)

	Label("backlog")
	v.stop(backlog)
}

// stop saves the place of the scan, and returns.
func (v scanner) stop(reason int) {
	MOVQ(v.first, v.s.Offset(scanFirst))
	MOVQ(v.count, v.s.Offset(scanCount))
	result := GP64()
	MOVQ(U32(reason), result)
	Store(result, ReturnIndex(0))
	v.end()
}

// catchUp adds to the panel's crosstalk the rows and the terms of all flips since it was last up to date.
func (v scanner) catchUp() {
	mark := Mem{Base: GP64()}
	MOVQ(v.first, mark.Base)
	SHRQ(U8(3), mark.Base) // a Mark of 16 bytes for each panel
	ADDQ(v.s.Offset(scanPulled), mark.Base)
	n, changed := GP64(), v.field(scanTerms)
	MOVQ(v.count, n)
	SUBQ(mark, n) // Next and Held as one word, so n is 0 only if no flip is lacking and none is held
	XORQ(mark.Offset(markTerms), changed)
	ORQ(n, changed)
	JZ(LabelRef("current"))
	MOVQ(v.count, n)
	SUBL(mark, n.As32())
	CMPQ(n, v.s.Offset(scanBacklog))
	JG(LabelRef("backlog"))

	sums := v.heldSums(mark, v.array(scanSums, 2))
	MOVL(U32(0), mark.Offset(markHeld))
	flips := v.takeFlips(mark, n)
	bytes, next := v.field(scanBytes), GP64()
	LEAQ(Mem{Base: v.first, Disp: panel}, next)
	XORQ(changed, changed)
	CMPQ(next, v.s.Offset(scanEnd))
	CMOVQGE(changed, next)
	ADDQ(bytes, next)
	ADDQ(v.first, bytes)
	v.sumBytes(sums, bytes, next, v.field(scanStride), flips, n)

	spins, parities := GP32(), GP32()
	MOVL(v.s.Offset(scanTerms), spins)
	MOVL(v.s.Offset(scanTerms+4), parities)
	SUBL(mark.Offset(markTerms), spins)
	SUBL(mark.Offset(markTerms+4), parities)
	MOVQ(v.field(scanTerms), mark.Offset(markTerms))
	IMULL(v.s.Offset(scanBaseStep), spins)
	ADDL(parities, parities)
	SUBL(parities, spins)
	ADDL(parities, parities)
	base, twist := v.fromRegister(spins), v.fromRegister(parities)
	parity := v.array(scanParity, 4)
	v.addSums(v.array(scanCrosstalk, 4), sums, func(at int, sum vec) {
		rest := v.into(v.and, parity.Offset(at), twist)
		VPADDD(base, rest, rest)
		VPADDD(rest, sum, sum)
	})
	Label("current")
}

// margins fills Lanes.Margin. It also returns the margins in registers, where they serve as the gaps.
func (v scanner) margins() []vec {
	matched, image, crosstalk := v.array(scanMatched, 4), v.array(scanImage, 4), v.array(scanCrosstalk, 4)
	spins, draws := v.array(scanSpins, 1), v.array(scanDraws, 2)
	size, top := v.broadcast(v.s.Offset(scanSize)), v.load(splatFloat(1<<15))
	weight, bound := v.into(VMULPS, v.broadcast(v.s.Offset(scanChip)), size), v.newBound(v.s.Offset(scanBound))
	for half := 0; half < panel; half += halfPanel {
		// In this order, packing pairs of vectors leads to simd.LaneIndex.
		var sites []int
		for pair := range halfPanel / v.isa.lanes() / 2 {
			site := half + pair%2*32 + pair/2*8
			sites = append(sites, site, site+16)
		}
		g := bound.signedBits(draws, spins, sites)
		inStages(len(g),
			func(i int) { VFMADD213PS(v.into(VCVTDQ2PS, crosstalk.Offset(4*sites[i])), bound.slope, g[i]) },
			func(i int) { VFMADD231PS(v.into(VCVTDQ2PS, image.Offset(4*sites[i])), weight, g[i]) },
			func(i int) { VFMSUB231PS(matched.Offset(4*sites[i]), size, g[i]) },
			// Below the range of int32 the conversion already gives the least value.
			func(i int) { VMINPS(top, g[i], g[i]) },
			func(i int) { VCVTTPS2DQ(g[i], g[i]) },
		)
		packed := make([]vec, len(g)/2)
		inStages(len(packed),
			func(i int) { packed[i] = v.into(VPACKSSDW, g[2*i+1], g[2*i]) },
			func(i int) { VPERMQ(U8(0xd8), packed[i], packed[i]) },
			func(i int) { VPSRAW(U8(1), packed[i], packed[i]) },
		)
		if v.wide() {
			packed = []vec{v.into(VSHUFI64X2, U8(0x44), packed[1], packed[0]), v.into(VSHUFI64X2, U8(0xee), packed[1], packed[0])}
		}
		for i, margin := range packed {
			v.move(margin, v.lanes.Offset(2*half+i*v.bytes))
		}
	}
	gaps := make([]vec, 2*panel/v.bytes)
	for j := range gaps {
		gaps[j] = v.load(v.lanes.Offset(j * v.bytes))
	}
	return gaps
}
