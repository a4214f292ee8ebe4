package main

import (
	"fmt"
	"math"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa emits the operations that AVX2 and AVX-512 spell differently.
// As everywhere in Go assembly, the destination comes last.
type isa struct {
	name  string
	bytes int // in a vector
}

type vec = reg.VecVirtual

func (v isa) wide() bool { return v.bytes == 64 }
func (v isa) lanes() int { return v.bytes / 4 }

// kernel starts a function. Avo does not know package simd's types, so it lays the arguments
// out with bytes in their place, and the stubs are written by hand in kernels_amd64.go.
func (v isa) kernel(name, signature string) {
	for _, t := range []string{"Head", "Line", "Row", "Scan", "Pixels", "Tables", "pass", "Plane"} {
		signature = strings.ReplaceAll(signature, "*"+t, "*byte")
	}
	TEXT(name+v.name, 0, signature)
}

func (isa) end() {
	VZEROUPPER()
	RET()
}

func (v isa) vec() vec {
	if v.wide() {
		return ZMM()
	}
	return YMM()
}

func (v isa) pick(narrow, wide func(...Op)) func(...Op) {
	if v.wide() {
		return wide
	}
	return narrow
}

func three(f func(a, b, c Op)) func(...Op) { return func(o ...Op) { f(o[0], o[1], o[2]) } }

func (v isa) xor(o ...Op) { v.pick(three(VPXOR), VPXORD)(o...) }
func (v isa) and(o ...Op) { v.pick(three(VPAND), VPANDD)(o...) }
func (v isa) or(o ...Op)  { v.pick(three(VPOR), VPORD)(o...) }

func (v isa) move(from, to Op) {
	if v.wide() {
		VMOVDQU32(from, to)
	} else {
		VMOVDQU(from, to)
	}
}

// into returns a new vector that op has written.
func (v isa) into(op func(...Op), sources ...Op) vec {
	r := v.vec()
	op(append(sources, r)...)
	return r
}

func (v isa) load(from Op) vec {
	r := v.vec()
	v.move(from, r)
	return r
}

func (v isa) zero() vec {
	r := v.vec()
	v.xor(r, r, r)
	return r
}

func (v isa) broadcast(from Op) vec { return v.into(VPBROADCASTD, from) }

// fromRegister broadcasts a general register.
func (v isa) fromRegister(from reg.Register) vec {
	x := XMM()
	VMOVD(from, x)
	return v.broadcast(x)
}

// address returns where a parameter lies.
func address(name string) Mem {
	b, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return b.Addr
}

func parameter(name string) reg.Register { return Load(Param(name), GP64()) }
func pointer(name string) Mem            { return Mem{Base: parameter(name)} }

func zeroed() reg.GPVirtual {
	r := GP64()
	XORQ(r, r)
	return r
}

var constants = map[string]Mem{}

// table returns read-only data, emitted once.
func table(name string, words []uint32) Mem {
	if _, ok := constants[name]; !ok {
		constants[name] = GLOBL(name, RODATA|NOPTR)
		for i := 0; i < len(words); i += 2 {
			DATA(4*i, U64(uint64(words[i+1])<<32|uint64(words[i])))
		}
	}
	return constants[name]
}

// splat returns a whole vector of one value, in memory.
func splat(value uint32) Mem {
	words := make([]uint32, 16)
	for i := range words {
		words[i] = value
	}
	return table(fmt.Sprintf("all%08x", value), words)
}

func splatFloat(value float32) Mem { return splat(math.Float32bits(value)) }

// loop runs body while counter, less step each time, stays positive.
func loop(label string, counter reg.Register, step int, body func()) {
	Label(label)
	body()
	SUBQ(U32(step), counter)
	JG(LabelRef(label))
}

// swapBits exchanges the bits of b under mask with those of a under mask<<shift,
// which must be all the other bits.
func (v isa) swapBits(a, b vec, shift int, mask vec) {
	t := v.into(VPSRLD, U8(shift), a)
	if v.wide() {
		raised := v.into(VPSLLD, U8(shift), b)
		VPTERNLOGD(U8(0xe4), mask, raised, a) // a under the mask, and raised elsewhere
		VPTERNLOGD(U8(0xd8), mask, t, b)      // t under the mask, and b elsewhere
		return
	}
	v.xor(b, t, t)
	v.and(mask, t, t)
	v.xor(t, b, b)
	VPSLLD(U8(shift), t, t)
	v.xor(t, a, a)
}

// transposeBits turns bit j of r[b] into bit b of r[j], in each byte or nibble.
func (v isa) transposeBits(r []vec) {
	for level := 0; 1<<level < len(r); level++ {
		shift, mask := 1<<level, v.load(splat([]uint32{0x55555555, 0x33333333, 0x0f0f0f0f}[level]))
		for i := range r {
			if i&shift == 0 {
				v.swapBits(r[i], r[i+shift], shift, mask)
			}
		}
	}
}

// byteSums sums unsigned bytes in 16 bits without unpacking them. both sums pairs of bytes as 16-bit
// words, and odd sums their upper bytes alone. settle then recovers the sums of the lower bytes.
type byteSums struct{ both, odd vec }

func (v isa) newByteSums() byteSums { return byteSums{v.zero(), v.zero()} }

// add destroys bytes.
func (s byteSums) add(bytes vec) {
	VPADDW(bytes, s.both, s.both)
	VPSRLW(U8(8), bytes, bytes)
	VPADDW(bytes, s.odd, s.odd)
}

// settle leaves only the even bytes' sums in s.both.
func (v isa) settle(s byteSums) { VPSUBW(v.into(VPSLLW, U8(8), s.odd), s.both, s.both) }

// lane returns the settled sums of byte q of every 32-bit lane.
func (v isa) lane(s byteSums, q int) vec {
	words := []vec{s.both, s.odd}[q%2]
	if q < 2 {
		return v.into(v.and, splat(0xffff), words)
	}
	return v.into(VPSRLD, U8(16), words)
}

// signBits collects the signs of 64 bytes. Given its first byte, part returns a vector of them.
func (v isa) signBits(part func(at int) vec) reg.GPVirtual {
	bits := GP64()
	if v.wide() {
		k := K()
		VPMOVB2M(part(0), k)
		KMOVQ(k, bits)
		return bits
	}
	high := GP64()
	VPMOVMSKB(part(32), high.As32())
	VPMOVMSKB(part(0), bits.As32())
	SHLQ(U8(32), high)
	ORQ(high, bits)
	return bits
}
