package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	halfPanel = panel / 2
	nearBytes = 2 * panel // in a row of Near
)

// visitor emits the visits to the 64 sites in one half of a panel.
type visitor struct {
	scanner
	half int
	gaps []vec // the 16-bit gaps from this half to the end of the panel, in registers
}

func (v visitor) label(name string) string { return fmt.Sprint(name, v.half) }
func (v visitor) to(name string) LabelRef  { return LabelRef(v.label(name)) }

// own returns the gaps of this half.
func (v visitor) own() []vec { return v.gaps[:2*halfPanel/v.bytes] }

// visit emits the loop over the half's sites. The loop ends when no unvisited site passes the filter.
func (v visitor) visit() {
	ahead, visited := v.field(scanAhead+8*v.half), GP64()
	spins := v.array(scanSpins, 1).Offset(halfPanel * v.half)
	near := GP64()
	IMUL3Q(U32(nearBytes), v.first, near)
	ADDQ(v.s.Offset(scanNear), near)
	// The filter reads the spins as they were before the loop, since a vector load would wait for the byte
	// that a flip has just stored. Only visited sites have changed, and those are masked out.
	var oldSpins []vec
	for at := 0; at < halfPanel; at += v.bytes {
		oldSpins = append(oldSpins, v.load(spins.Offset(at)))
	}

	// A site passes if its gap and its spin have opposite signs.
	Label(v.label("filter"))
	passed := v.signBits(func(at int) vec {
		gaps := v.own()[at/v.bytes:]
		return v.into(v.xor, oldSpins[at/v.bytes], v.into(VPACKSSWB, gaps[halfPanel/v.bytes], gaps[0]))
	})
	Label(v.label("next"))
	ANDQ(ahead, passed)
	JZ(v.to("visited"))
	place, site := GP64(), GP64()
	TZCNTQ(passed, place)
	LEAQ(Mem{Base: v.first, Index: place, Scale: 1, Disp: halfPanel * v.half}, site)
	spin := v.into(VPBROADCASTB, spins.Idx(place, 1))
	BLSMSKQ(passed, visited)
	ANDNQ(ahead, visited, ahead)
	crosstalk := v.crosstalkOf(place, site)
	v.decide(site, crosstalk, spin)

	v.flip(v.nearRow(place, near), spin)
	// The next site that passed the filter before this flip usually still does, so prefetch its row.
	ANDQ(ahead, passed)
	TZCNTQ(passed, place)
	v.prefetch(v.nearRow(place, near), site)
	v.note(site, crosstalk)
	CMPQ(v.count, v.limit)
	JL(v.to("filter"))
	v.saveAhead(ahead)
	JMP(LabelRef("panel"))

	Label(v.label("unsettled"))
	v.saveAhead(ahead)
	MOVL(site.As32(), v.s.Offset(scanSite))
	MOVL(crosstalk.As32(), v.s.Offset(scanSiteCrosstalk))
	v.stop(unsettled)

	Label(v.label("visited"))
}

func (v visitor) saveAhead(ahead reg.Register) {
	MOVQ(U32(0), v.s.Offset(scanAhead))
	MOVQ(ahead, v.s.Offset(scanAhead+8*v.half))
}

// laneIndex is simd.LaneIndex.
func laneIndex(c int) int { return c&^56 | c&8<<2 | c&48>>1 }

// crosstalkOf returns the present crosstalk of a site, which has the given place in the half.
func (v visitor) crosstalkOf(place, site reg.GPVirtual) reg.GPVirtual {
	lanes := v.lanes.Offset(2 * halfPanel * v.half)
	for j, gap := range v.own() {
		v.move(gap, lanes.Offset(lanesGap+j*v.bytes))
	}
	indices := make([]uint32, halfPanel/4)
	for c := range halfPanel {
		indices[c/4] |= uint32(laneIndex(c)) << (c % 4 * 8)
	}
	lane, crosstalk := GP64(), GP64()
	LEAQ(table("laneIndex", indices), lane)
	MOVBQZX(Mem{Base: lane, Index: place, Scale: 1}, lane)
	MOVWQSX(lanes.Idx(lane, 2), crosstalk)
	MOVWQSX(lanes.Offset(lanesGap).Idx(lane, 2), lane)
	SUBQ(lane, crosstalk)
	ADDQ(crosstalk, crosstalk)
	ADDL(v.element(scanCrosstalk, site, 4), crosstalk.As32())
	return crosstalk
}

// decide is rule.MessageCost and Thresholds.Decide. The code falls through if the site flips,
// and otherwise jumps to next or to unsettled.
func (v visitor) decide(site, crosstalk reg.GPVirtual, spin vec) {
	CMPB(v.element(scanMarked, site, 1), U8(0))
	JNE(v.to("unsettled"))
	ready, cost, t := spin.AsX(), XMM(), XMM() // conversions copy the upper lanes of a register
	greatest := thresholdOf(v.element(scanDraws, site, 2), v.field(scanThresholds), ready)

	VCVTSI2SSL(v.element(scanImage, site, 4), ready, t)
	VMULSS(v.s.Offset(scanChip), t, t)
	VMOVSS(v.element(scanMatched, site, 4), cost)
	VSUBSS(t, cost, cost)
	VCVTSI2SSL(crosstalk.As32(), ready, t)
	VMULSS(v.s.Offset(scanGram), t, t)
	VSUBSS(t, cost, cost)
	VMULSS(v.s.Offset(scanGain), cost, cost)
	VANDPS(splat(1<<31), ready, t)
	VXORPS(t, cost, cost)

	VUCOMISS(greatest, cost)
	JCC(v.to("next"))
	VUCOMISS(greatest.Offset(4), cost)
	JCC(v.to("unsettled"))
}

// nearRow returns the half's part of a row of Near, given the address of the panel's first row.
func (v visitor) nearRow(place, first reg.Register) Mem {
	row := GP64()
	MOVQ(place, row)
	SHLQ(U8(8), row)
	ADDQ(first, row)
	return Mem{Base: row, Disp: v.half * halfPanel * (nearBytes + 2)}
}

// flip adds a row of Near, times the old spin, to the gaps. The spin fills the bytes of its vector.
func (v visitor) flip(row Mem, spin vec) {
	if v.wide() {
		spin = v.into(VPSRAW, U8(8), spin)
	}
	for j, gap := range v.gaps {
		VPADDW(v.into(v.pick(three(VPSIGNW), VPMULLW), spin, v.load(row.Offset(j*v.bytes))), gap, gap)
	}
}

// prefetch asks for three things that will be read soon: the row of Near of the site that will probably
// flip next, the flipped site's Bytes in the next panel, and the start of its row of the code.
func (v visitor) prefetch(next Mem, flipped reg.GPVirtual) {
	for at := 0; at < len(v.gaps)*v.bytes; at += lineBytes {
		PREFETCHT0(next.Offset(at))
	}
	bytes := v.field(scanStride)
	IMULQ(flipped, bytes)
	ADDQ(v.s.Offset(scanBytes), bytes)
	for at := 0; at < panel; at += lineBytes {
		PREFETCHT1(Mem{Base: bytes, Index: v.first, Scale: 1, Disp: panel + at})
	}
	v.prefetchRow(v.label("code"), scanCode, flipped)
}

// note is Scan.Note.
func (v visitor) note(site, crosstalk reg.GPVirtual) {
	spin, stored := GP64(), v.element(scanSpins, site, 1)
	MOVBQSX(stored, spin)
	NEGQ(spin)
	MOVB(spin.As8(), stored)
	v.listFlip(site, spin)

	t := GP64()
	MOVQ(spin, t)
	takeEarly(v.label("early"), v.element(scanEarly, site, 4), v.s.Offset(scanEarlyStep), t)
	addSigned := func(value Op, sum int) {
		MOVLQSX(value, t)
		IMULQ(spin, t)
		ADDQ(t, v.s.Offset(sum))
	}
	addSigned(crosstalk.As32(), scanCrosstalkSum)
	addSigned(v.element(scanImage, site, 4), scanImageSum)
	ADDL(spin.As32(), v.s.Offset(scanTerms))
	MOVL(v.element(scanParity, site, 4), t.As32())
	XORL(t.As32(), spin.As32())
	SUBL(t.As32(), spin.As32())
	ADDL(spin.As32(), v.s.Offset(scanTerms+4))
}

// listFlip appends to Scan.Flips and Scan.Rows.
func (v visitor) listFlip(site, spin reg.GPVirtual) {
	flip := v.element(scanFlips, v.count, flipBytes)
	MOVL(site.As32(), flip)
	MOVB(spin.As8(), flip.Offset(flipSpins+1))
	MOVQ(site, flip.Offset(flipBytes)) // which also clears its spins
	MOVB(spin.As8(), flip.Offset(flipBytes+flipSpins))

	amongAll := v.field(scanBand)
	ADDQ(site, amongAll)
	storeRow(v.element(scanRows, v.count, rowBytes), amongAll, spin)
	INCQ(v.count)
}
