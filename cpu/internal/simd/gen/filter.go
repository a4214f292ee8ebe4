package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// Offsets in simd.Scan and simd.Pixels.
const (
	scanCrosstalk, scanLimit, scanAbove       = 0, 4 * panel, 8 * panel
	scanChip, scanSize, scanSlope, scanOffset = scanAbove + 16, scanAbove + 20, scanAbove + 24, scanAbove + 28
	pixelsObserved, pixelsSpread, pixelsSpins = 0, 8, 16
	pixelsDraws, pixelsNeighbours             = 24, 32
	pixelsChip, pixelsGain, pixelsPrior       = 40, 44, 48
	signBit                                   = 1 << 31
	lessThan                                  = 0x11 // ordered and quiet
)

// logitBound returns slope·logitBits(draw) + offset.
func (v isa) logitBound(draws Mem, whole, slope, offset vec) vec {
	u := v.into(VPMOVZXWD, draws)
	VCVTDQ2PS(u, u)
	VPSUBD(u, v.into(VSUBPS, u, whole), u)
	VCVTDQ2PS(u, u)
	VFMADD213PS(offset, slope, u)
	return u
}

// applySigns multiplies floats by ±1 spins.
func (v isa) applySigns(floats vec, spins Mem, sign vec) {
	s := v.into(VPMOVSXBD, spins)
	v.and(sign, s, s)
	v.xor(s, floats, floats)
}

func (v isa) prepare() {
	v.kernel("prepare", "func(s *Scan, matched *[128]float32, image, crosstalk *[128]int32, spins *[128]int8, draws *[128]uint16)")
	s, matched, image, crosstalk, spins, draws := pointer("s"), pointer("matched"), pointer("image"), pointer("crosstalk"), pointer("spins"), pointer("draws")
	chip, size := v.broadcast(s.Offset(scanChip)), v.broadcast(s.Offset(scanSize))
	slope, offset := v.broadcast(s.Offset(scanSlope)), v.broadcast(s.Offset(scanOffset))
	whole, sign, top := v.load(splatFloat(65536)), v.load(splat(signBit)), v.load(splatFloat(1<<31-128))
	for word := range 2 {
		MOVQ(v.mask64(func(site int, above Op) {
			site += 64 * word
			bound := v.logitBound(draws.Offset(2*site), whole, slope, offset)
			v.applySigns(bound, spins.Offset(site), sign)
			limit := v.into(VCVTDQ2PS, image.Offset(4*site))
			VFNMADD213PS(matched.Offset(4*site), chip, limit)
			VFMSUB213PS(bound, size, limit)
			// Below the range of int32 the conversion already gives the least value.
			VMINPS(top, limit, limit)
			VCVTTPS2DQ(limit, limit)
			v.move(limit, s.Offset(scanLimit+4*site))
			a := v.load(crosstalk.Offset(4 * site))
			v.move(a, s.Offset(scanCrosstalk+4*site))
			VPCMPGTD(limit, a, above)
		}), s.Offset(scanAbove+8*word))
	}
	v.end()
}

func (v isa) flip() {
	v.kernel("flip", "func(s *Scan, row *[128]int16, step int32, word int)")
	s, row, step, from := pointer("s"), pointer("row"), v.argument("step"), parameter("word")
	TESTQ(from, from)
	JNZ(LabelRef("second"))
	for word := range 2 {
		if word == 1 {
			Label("second")
		}
		MOVQ(v.mask64(func(site int, above Op) {
			site += 64 * word
			// With a zero high half, the paired multiply gives the signed product of the low one.
			a := v.into(VPMOVZXWD, row.Offset(2*site))
			VPMADDWD(step, a, a)
			VPADDD(s.Offset(scanCrosstalk+4*site), a, a)
			v.move(a, s.Offset(scanCrosstalk+4*site))
			VPCMPGTD(s.Offset(scanLimit+4*site), a, above)
		}), s.Offset(scanAbove+8*word))
	}
	v.end()
}

// filterPixels forms the cost exactly as rule.PixelCost does; only the threshold is a bound.
func (v isa) filterPixels() {
	v.kernel("filterPixels", "func(dst *uint64, words int, p *Pixels)")
	dst, words, p := pointer("dst"), parameter("words"), pointer("p")
	site := GP64()
	XORQ(site, site)
	array := func(field int, size uint8) Mem {
		base := GP64()
		MOVQ(p.Offset(field), base)
		return Mem{Base: base, Index: site, Scale: size}
	}
	observed, spread, neighbours := array(pixelsObserved, 4), array(pixelsSpread, 4), array(pixelsNeighbours, 4)
	spins, draws := array(pixelsSpins, 1), array(pixelsDraws, 2)
	chip, gain, prior := v.broadcast(p.Offset(pixelsChip)), v.broadcast(p.Offset(pixelsGain)), v.broadcast(p.Offset(pixelsPrior))
	whole, sign := v.load(splatFloat(65536)), v.load(splat(signBit))
	slope, offset := v.load(splatFloat(math.Ln2/(1<<23))), v.load(splatFloat(0.0625))

	TESTQ(neighbours.Base, neighbours.Base)
	JNZ(LabelRef("lattice"))
	for _, kind := range []string{"uniform", "lattice"} {
		loop(kind, words, 1, func() {
			MOVQ(v.mask64(func(i int, below Op) {
				bound := v.logitBound(draws.Offset(2*i), whole, slope, offset)
				cost := v.into(VCVTDQ2PS, spread.Offset(4*i))
				VMULPS(chip, cost, cost)
				VSUBPS(cost, v.load(observed.Offset(4*i)), cost)
				VMULPS(gain, cost, cost)
				if kind == "lattice" {
					VADDPS(v.into(VMULPS, neighbours.Offset(4*i), prior), cost, cost)
				} else {
					VADDPS(prior, cost, cost)
				}
				v.applySigns(cost, spins.Offset(i), sign)
				VCMPPS(U8(lessThan), bound, cost, below)
			}), dst)
			ADDQ(U8(64), site)
			ADDQ(U8(8), dst.Base)
		})
		v.end()
	}
}
