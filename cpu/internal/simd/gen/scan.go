package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in simd.Scan and simd.Lanes, and the constants of simd.Mode and simd.Doubtful.
const (
	scanLanes, scanMatched, scanImage, scanSpins, scanDraws, scanNear, scanDoubtful = 0, 8, 16, 24, 32, 40, 48
	scanChip, scanGram, scanGain, scanSize, scanSlope, scanOffset                   = 56, 60, 64, 68, 72, 76
	scanSigns, scanAhead, scanCount, scanFlips                                      = 80, 96, 112, 120

	scanCode, scanBytes, scanStride, scanFall = 248, 256, 264, 272

	lanesChange          = 2 * panel
	modeResume           = 1
	costRange, costSteps = 12, 64
)

// scanner emits the update of a panel. The change of every site's crosstalk stays in registers, as 16 bits.
type scanner struct {
	isa
	s, lanes, crosstalk Mem
	first               reg.Register
	change              []vec
}

// array returns the address of the panel's part of one of the scan's arrays.
func (v scanner) array(field int, size uint8) Mem {
	base := GP64()
	MOVQ(v.s.Offset(field), base)
	LEAQ(Mem{Base: base, Index: v.first, Scale: size}, base)
	return Mem{Base: base}
}

func (i isa) scan() {
	i.kernel("scan", "func(s *Scan, crosstalk *[128]int32, first int, mode int, most int) int")
	v := scanner{i, pointer("s"), Mem{Base: GP64()}, pointer("crosstalk"), parameter("first"), make([]vec, 2*panel/i.bytes)}
	MOVQ(v.s.Offset(scanLanes), v.lanes.Base)
	CMPQ(address("mode"), U8(modeResume))
	JGE(LabelRef("begin"))
	v.margins()

	Label("begin")
	for j := range v.change {
		v.change[j] = v.load(v.lanes.Offset(lanesChange + j*v.bytes))
	}
	ahead, passed, site := [2]reg.GPVirtual{GP64(), GP64()}, [2]reg.GPVirtual{GP64(), GP64()}, GP64()
	for word := range ahead {
		MOVQ(v.s.Offset(scanAhead+8*word), ahead[word])
	}

	Label("filter")
	for word := range passed {
		v.compare(word, passed[word])
		XORQ(v.s.Offset(scanSigns+8*word), passed[word])
	}
	Label("next")
	firstOf(ahead, passed, site)
	CMPQ(site, U32(panel))
	JEQ(LabelRef("finished"))

	spin, change := GP64(), GP64()
	MOVBQSX(v.array(scanSpins, 1).Idx(site, 1), spin)
	MOVWQSX(v.lanes.Offset(lanesChange).Idx(site, 2), change)
	CMPQ(address("mode"), U8(modeResume))
	JG(LabelRef("accept"))
	v.decide(site, spin, change)

	Label("flip")
	visit(ahead, passed)
	v.flip(site, spin)
	v.prefetch(ahead, passed, site)
	count := GP64()
	MOVQ(v.s.Offset(scanCount), count)
	SHLL(U8(16), change.As32())
	ORL(site.As32(), change.As32())
	MOVL(change.As32(), v.s.Offset(scanFlips).Idx(count, 4))
	INCQ(count)
	MOVQ(count, v.s.Offset(scanCount))
	CMPQ(count, address("most"))
	JL(LabelRef("filter"))
	JMP(LabelRef("full"))

	Label("accept")
	MOVQ(U32(modeResume), address("mode"))
	JMP(LabelRef("flip"))

	Label("stay")
	visit(ahead, passed)
	JMP(LabelRef("next"))

	Label("finished")
	XORQ(ahead[0], ahead[0])
	XORQ(ahead[1], ahead[1])
	Label("full")
	MOVQ(I32(-1), site)
	Label("unsettled")
	for word := range ahead {
		MOVQ(ahead[word], v.s.Offset(scanAhead+8*word))
	}
	Store(site, ReturnIndex(0))
	v.end()
}

// firstOf keeps in passed only the sites ahead, and finds the first of them, or 128.
func firstOf(ahead, passed [2]reg.GPVirtual, site reg.GPVirtual) {
	second := GP64()
	ANDQ(ahead[0], passed[0])
	ANDQ(ahead[1], passed[1])
	TZCNTQ(passed[1], second)
	ADDQ(U8(64), second)
	TZCNTQ(passed[0], site)
	CMOVQCS(second, site)
}

// nearRow returns the address of a site's row.
func (v scanner) nearRow(site reg.GPVirtual) Mem {
	row := GP64()
	LEAQ(Mem{Base: v.first, Index: site, Scale: 1}, row)
	SHLQ(U8(8), row)
	ADDQ(v.s.Offset(scanNear), row)
	return Mem{Base: row}
}

// prefetch asks for the row of the next site that passed before this flip, which usually still does,
// and for the start of the flipped site's long rows.
func (v scanner) prefetch(ahead, passed [2]reg.GPVirtual, flipped reg.GPVirtual) {
	site := GP64()
	firstOf(ahead, passed, site)
	row := v.nearRow(site)
	for at := 0; at < 2*panel; at += lineBytes {
		PREFETCHT0(row.Offset(at))
	}
	line, bytes := GP64(), GP64()
	IMUL3Q(U32(lineBytes), flipped, line)
	IMUL3Q(U32(panel), flipped, bytes)
	ADDQ(v.s.Offset(scanCode), line)
	IMULQ(v.s.Offset(scanStride), bytes)
	ADDQ(v.s.Offset(scanBytes), bytes)
	PREFETCHT1(Mem{Base: line})
	PREFETCHT1(Mem{Base: bytes})
	PREFETCHT1(Mem{Base: bytes, Disp: lineBytes})
}

// visit drops from ahead all the sites up to the first that passed: in 128 bits, it keeps x ^ −x.
func visit(ahead, passed [2]reg.GPVirtual) {
	low, high := GP64(), GP64()
	XORQ(low, low)
	XORQ(high, high)
	SUBQ(passed[0], low)
	SBBQ(passed[1], high)
	for word, negated := range []reg.GPVirtual{low, high} {
		XORQ(passed[word], negated)
		ANDQ(negated, ahead[word])
	}
}

// margins starts a fresh scan. A margin is how far the crosstalk is from where a flip becomes possible.
func (v scanner) margins() {
	matched, image, spins, draws := v.array(scanMatched, 4), v.array(scanImage, 4), v.array(scanSpins, 1), v.array(scanDraws, 2)
	chip, size := v.broadcast(v.s.Offset(scanChip)), v.broadcast(v.s.Offset(scanSize))
	fall, slope, offset := v.broadcast(v.s.Offset(scanFall)), v.broadcast(v.s.Offset(scanSlope)), v.broadcast(v.s.Offset(scanOffset))
	whole, sign, top, zero := v.load(splatFloat(65536)), v.load(splat(signBit)), v.load(splatFloat(1<<15)), v.zero()
	margin := func(site int) vec {
		bound := v.logitBound(draws.Offset(2*site), whole, fall, slope, offset)
		v.applySigns(bound, spins.Offset(site), sign)
		gap := v.into(VCVTDQ2PS, image.Offset(4*site))
		VFNMADD213PS(matched.Offset(4*site), chip, gap)
		VFMSUB213PS(bound, size, gap)
		VSUBPS(v.into(VCVTDQ2PS, v.crosstalk.Offset(4*site)), gap, gap)
		// Below the range of int32 the conversion already gives the least value.
		VMINPS(top, gap, gap)
		VCVTTPS2DQ(gap, gap)
		return gap
	}
	for site := 0; site < panel; site += 16 {
		if v.wide() {
			VPMOVSDW(margin(site), v.lanes.Offset(2*site))
			continue
		}
		low := margin(site)
		VPACKSSDW(margin(site+8), low, low)
		VPERMQ(U8(0xd8), low, low)
		v.move(low, v.lanes.Offset(2*site))
	}
	for at := 0; at < 2*panel; at += v.bytes {
		v.move(zero, v.lanes.Offset(lanesChange+at))
	}
	MOVQ(U32(0), v.s.Offset(scanCount))
}

// compare sets the bits of one word where Change > Margin.
func (v scanner) compare(word int, above reg.GPVirtual) {
	high := GP64()
	for half, bits := range []reg.GPVirtual{above, high} {
		at := 2 * (64*word + 32*half)
		if v.wide() {
			k := K()
			VPCMPGTW(v.lanes.Offset(at), v.change[at/64], k)
			KMOVD(k, bits.As32())
			continue
		}
		low := v.into(VPCMPGTW, v.lanes.Offset(at), v.change[at/32])
		VPACKSSWB(v.into(VPCMPGTW, v.lanes.Offset(at+32), v.change[at/32+1]), low, low)
		VPERMQ(U8(0xd8), low, low)
		VPMOVMSKB(low, bits.As32())
	}
	SHLQ(U8(32), high)
	ORQ(high, above)
}

// decide is rule.MessageCost and Doubtful.Decide. It jumps to flip, stay or unsettled.
func (v scanner) decide(site, spin, change reg.GPVirtual) {
	zero, field, t, n := XMM(), XMM(), XMM(), GP64()
	VXORPS(zero, zero, zero)
	VCVTSI2SSL(v.array(scanImage, 4).Idx(site, 4), zero, t)
	VMULSS(v.s.Offset(scanChip), t, t)
	VMOVSS(v.array(scanMatched, 4).Idx(site, 4), field)
	VSUBSS(t, field, field)
	MOVL(v.crosstalk.Idx(site, 4), n.As32())
	ADDL(change.As32(), n.As32())
	VCVTSI2SSL(n.As32(), zero, t)
	VMULSS(v.s.Offset(scanGram), t, t)
	VSUBSS(t, field, field)

	// The index need not round as the cost does: the table has a margin for that.
	IMUL3Q(U32(costSteps), spin, n)
	VCVTSI2SSL(n.As32(), zero, t)
	VMULSS(v.s.Offset(scanGain), t, t)
	VFMADD213SS(splatFloat(costRange*costSteps), t, field)
	VMAXSS(zero, field, field)
	VMINSS(splatFloat(2*costRange*costSteps-1), field, field)
	VCVTTSS2SIQ(field, n)
	SHLQ(U8(2), n)
	ADDQ(v.s.Offset(scanDoubtful), n)

	draw := GP32()
	MOVWLZX(v.array(scanDraws, 2).Idx(site, 2), draw)
	SUBW(Mem{Base: n}, draw.As16())
	JCS(LabelRef("flip"))
	CMPW(draw.As16(), Mem{Base: n, Disp: 2})
	JHI(LabelRef("stay"))
	JMP(LabelRef("unsettled"))
}

// flip adds −2·spin times the site's row to the changes.
func (v scanner) flip(site, spin reg.GPVirtual) {
	row, x := v.nearRow(site), XMM()
	ADDQ(spin, spin)
	VMOVD(spin.As32(), x)
	twice := v.into(VPBROADCASTW, x)
	for j, change := range v.change {
		VPSUBW(v.into(VPMULLW, row.Offset(j*v.bytes), twice), change, change)
		v.move(change, v.lanes.Offset(lanesChange+j*v.bytes))
	}
}
