package npz

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
)

// element is a dtype. Its value function takes little-endian bytes.
type element struct {
	size      int
	bigEndian bool
	value     func([]byte) float64
}

var le = binary.LittleEndian

var elements = map[string]element{
	"b1":  {size: 1, value: func(b []byte) float64 { return float64(min(b[0], 1)) }},
	"i1":  {size: 1, value: func(b []byte) float64 { return float64(int8(b[0])) }},
	"i2":  {size: 2, value: func(b []byte) float64 { return float64(int16(le.Uint16(b))) }},
	"i4":  {size: 4, value: func(b []byte) float64 { return float64(int32(le.Uint32(b))) }},
	"i8":  {size: 8, value: func(b []byte) float64 { return float64(int64(le.Uint64(b))) }},
	"u1":  {size: 1, value: func(b []byte) float64 { return float64(b[0]) }},
	"u2":  {size: 2, value: func(b []byte) float64 { return float64(le.Uint16(b)) }},
	"u4":  {size: 4, value: func(b []byte) float64 { return float64(le.Uint32(b)) }},
	"u8":  {size: 8, value: func(b []byte) float64 { return float64(le.Uint64(b)) }},
	"f2":  {size: 2, value: half},
	"f4":  {size: 4, value: func(b []byte) float64 { return float64(math.Float32frombits(le.Uint32(b))) }},
	"f8":  {size: 8, value: func(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) }},
	"f12": {size: 12, value: extended},
	"f16": {size: 16, value: extended},
}

func parseElement(descr string) (element, error) {
	kind := strings.TrimLeft(descr, "<>|=")
	if e, ok := elements[kind]; ok {
		e.bigEndian = descr[0] == '>'
		return e, nil
	}
	switch {
	case kind == "":
		return element{}, errors.New("has a structured type; save a plain array of numbers")
	case kind[0] == 'O':
		return element{}, errors.New("holds pickled Python objects, which are never opened; save a plain array of numbers")
	case kind[0] == 'c':
		return element{}, errors.New("holds complex numbers; save real ones")
	case kind[0] == 'U' || kind[0] == 'S':
		return element{}, errors.New("holds text; save numbers")
	}
	return element{}, fmt.Errorf("has type %.20q; save integers, floats or bools", descr)
}

func half(b []byte) float64 {
	bits := le.Uint16(b)
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// extended reads the 80-bit long double of x86. Other machines save 128-bit numbers under
// the same type name; those come out as NaN rather than as wrong values.
func extended(b []byte) float64 {
	mantissa, top := le.Uint64(b), le.Uint16(b[8:])
	sign, exponent := 1-2*float64(top>>15), int(top&0x7fff)
	switch {
	case mantissa == 0 && exponent == 0:
		if len(b) == 16 && (b[15]&0x7f == 0x3f || b[15]&0x7f == 0x40) {
			return math.NaN() // a round 128-bit number, such as ±1
		}
		return 0
	case mantissa>>63 == 0 || exponent == 0x7fff && mantissa<<1 != 0:
		return math.NaN()
	}
	return sign * math.Ldexp(float64(mantissa), exponent-16383-63)
}
