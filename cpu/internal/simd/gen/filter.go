package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// Offsets in simd.Pixels.
const (
	pixelsObserved, pixelsSpread, pixelsSpins       = 0, 8, 16
	pixelsDraws, pixelsNeighbours                   = 24, 32
	pixelsChip, pixelsGain, pixelsPrior, pixelsFall = 40, 44, 48, 52
	signBit                                         = 1 << 31
	lessThan                                        = 0x11 // ordered and quiet
)

// logitBound returns slope·logitBits(draw, fall) + offset.
func (v isa) logitBound(draws Mem, whole, fall, slope, offset vec) vec {
	u := v.into(VPMOVZXWD, draws)
	VCVTDQ2PS(u, u)
	rest := v.load(u)
	VFNMADD213PS(whole, fall, rest)
	VPSUBD(u, rest, u)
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
	whole, fall, sign := v.load(splatFloat(65536)), v.broadcast(p.Offset(pixelsFall)), v.load(splat(signBit))
	slope, offset := v.load(splatFloat(math.Ln2/(1<<23))), v.load(splatFloat(0.0625))

	TESTQ(neighbours.Base, neighbours.Base)
	JNZ(LabelRef("lattice"))
	for _, kind := range []string{"uniform", "lattice"} {
		loop(kind, words, 1, func() {
			MOVQ(v.mask64(func(i int, below Op) {
				bound := v.logitBound(draws.Offset(2*i), whole, fall, slope, offset)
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
