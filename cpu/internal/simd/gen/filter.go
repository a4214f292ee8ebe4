package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const listStep = 4

// filterPixels passes a pixel if its spin and its gap have opposite signs. The gap is twice the field, less the spin times the bound.
func (v isa) filterPixels() {
	v.kernel("filterPixels", "func(dst *int32, among *uint64, words int, p *Pixels) int")
	dst, among, words, p := pointer("dst"), pointer("among"), parameter("words"), pointer("p")
	site := GP64()
	XORQ(site, site)
	array := func(field int, size uint8) Mem {
		base := GP64()
		MOVQ(p.Offset(field), base)
		return Mem{Base: base, Index: site, Scale: size}
	}
	observed, spread, neighbours := array(pixelsObserved, 4), array(pixelsSpread, 4), array(pixelsNeighbours, 4)
	spins, draws := array(pixelsSpins, 1), array(pixelsDraws, 2)
	gain, prior := v.broadcast(p.Offset(pixelsGain)), v.broadcast(p.Offset(pixelsPrior))
	weight, bound := v.into(VMULPS, gain, v.broadcast(p.Offset(pixelsChip))), v.newBound(p.Offset(pixelsBound))
	var sites []int
	for first := 0; first < 64; first += v.lanes() {
		sites = append(sites, first)
	}

	TESTQ(neighbours.Base, neighbours.Base)
	JNZ(LabelRef("lattice"))
	for _, kind := range []string{"uniform", "lattice"} {
		loop(kind, words, 1, func() {
			gaps := bound.signedBits(draws, spins, sites)
			inStages(len(gaps),
				func(i int) {
					own := prior
					if kind == "lattice" {
						own = v.into(VMULPS, neighbours.Offset(4*sites[i]), prior)
					}
					VFNMADD213PS(own, bound.slope, gaps[i])
				},
				func(i int) { VFMADD231PS(observed.Offset(4*sites[i]), gain, gaps[i]) },
				func(i int) { VFNMADD231PS(v.into(VCVTDQ2PS, spread.Offset(4*sites[i])), weight, gaps[i]) },
			)
			passed := v.signBits(func(at int) vec {
				return v.into(v.xor, spins.Offset(at), v.narrow(gaps[at/v.lanes():]))
			})
			ANDQ(among, passed)
			list(kind+"List", dst, passed, site)
			ADDQ(U8(64), site)
			ADDQ(U8(8), among.Base)
		})
		v.endList(dst)
	}
}

// narrow packs the first four vectors of 32-bit lanes into bytes, which keeps their signs.
func (v isa) narrow(lanes []vec) vec {
	packed := v.into(VPACKSSWB, v.into(VPACKSSDW, lanes[3], lanes[2]), v.into(VPACKSSDW, lanes[1], lanes[0]))
	// Packing works within 128 bits, so the groups of four come out interleaved.
	order := make([]uint32, v.lanes())
	for group := range order {
		order[group] = uint32(group%(v.bytes/16)*4 + group/(v.bytes/16))
	}
	VPERMD(packed, v.load(table("packOrder"+v.name, order)), packed)
	return packed
}

// repack collects the signs of spins, and lists those that have changed.
func (v isa) repack() {
	v.kernel("repack", "func(dst *int32, signs *uint64, words int, spins *int8) int")
	dst, signs, spins, site := pointer("dst"), pointer("signs"), pointer("spins"), GP64()
	XORQ(site, site)
	loop("word", parameter("words"), 1, func() {
		now, changed := v.signBits(func(at int) vec { return v.load(spins.Idx(site, 1).Offset(at)) }), GP64()
		MOVQ(signs, changed)
		MOVQ(now, signs)
		XORQ(now, changed)
		list("list", dst, changed, site)
		ADDQ(U8(64), site)
		ADDQ(U8(8), signs.Base)
	})
	v.endList(dst)
}

// endList returns the length of the list that began at the parameter dst.
func (v isa) endList(end Mem) {
	SUBQ(address("dst"), end.Base)
	SHRQ(U8(2), end.Base)
	Store(end.Base, ReturnIndex(0))
	v.end()
}

// list appends first plus the place of each set bit. It writes listStep of them at a time, whether
// or not there are that many, so that the number of steps is nearly always 1 and its branch is predicted.
func list(label string, dst Mem, bits, first reg.Register) {
	end := GP64()
	POPCNTQ(bits, end)
	LEAQ(dst.Idx(end, 4), end)
	Label(label)
	for i := range listStep {
		place := GP64()
		TZCNTQ(bits, place)
		ADDQ(first, place)
		MOVL(place.As32(), dst.Offset(4*i))
		BLSRQ(bits, bits)
	}
	ADDQ(U8(4*listStep), dst.Base)
	CMPQ(dst.Base, end)
	JCS(LabelRef(label))
	MOVQ(end, dst.Base)
}
