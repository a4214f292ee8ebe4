// Package codec stores values as bytes. One function describes a layout, and serves both to write
// and to read it, so the two cannot drift apart.
package codec

import (
	"encoding/binary"
	"errors"
	"maps"
	"math"
	"slices"
)

// ErrDamaged is wrapped by errors about a stored state or result that cannot be used.
// Running the problem again from its start gives the same answer.
var ErrDamaged = errors.New("damaged data")

// Codec writes the values that it is shown, or fills them in from untrusted bytes. After the first
// fault in those it gives zeros, so a layout needs no error handling of its own.
type Codec struct {
	data            []byte // what has been written, or what is left to read
	reading, failed bool
}

// Encode returns the bytes of a layout.
func Encode(layout func(*Codec)) []byte {
	c := Codec{data: []byte{}}
	layout(&c)
	return c.data
}

// Decode fills in a layout. It returns ErrDamaged unless the layout takes exactly these bytes.
func Decode(data []byte, layout func(*Codec)) error {
	c := Codec{data: data, reading: true}
	layout(&c)
	if c.failed || len(c.data) > 0 {
		return ErrDamaged
	}
	return nil
}

// Require makes reading fail unless a condition holds.
func (c *Codec) Require(ok bool) {
	if c.reading && !ok {
		c.data, c.failed = nil, true
	}
}

// Taken reads a layout, and returns the bytes that it took.
func (c *Codec) Taken(layout func(*Codec)) []byte {
	before := c.data
	layout(c)
	return slices.Clip(before[:len(before)-len(c.data)])
}

func (c *Codec) take(n int) []byte {
	if c.Require(len(c.data) >= n); c.failed {
		return make([]byte, n)
	}
	b := c.data[:n:n]
	c.data = c.data[n:]
	return b
}

// Count codes a whole number from 0 to limit, in groups of seven bits.
func Count[T ~int | ~int64 | ~uint8 | ~uint32 | ~uint64](c *Codec, v *T, limit T) {
	if !c.reading {
		c.data = binary.AppendUvarint(c.data, uint64(*v))
		return
	}
	value, size := binary.Uvarint(c.data)
	if c.Require(size > 0 && value <= uint64(limit)); c.failed {
		value, size = 0, 0
	}
	*v, c.data = T(value), c.data[size:]
}

// Length codes the length of a slice, and makes a slice of that length when reading.
func Length[T any](c *Codec, slice *[]T, limit int) {
	n := len(*slice)
	Count(c, &n, limit)
	Sized(c, slice, n)
}

// Sized gives a slice a length that follows from other values, unless it has that length already.
func Sized[T any](c *Codec, slice *[]T, n int) {
	if c.reading && len(*slice) != n {
		*slice = make([]T, n)
	}
}

// Flag codes a truth value in one byte.
func (c *Codec) Flag(v *bool) {
	var bit uint8
	if *v {
		bit = 1
	}
	Count(c, &bit, 1)
	*v = bit == 1
}

// Signed keeps the sign in the lowest bit, so that small values of either sign are short.
func (c *Codec) Signed(v *int64) {
	folded := uint64(*v<<1 ^ *v>>63)
	Count(c, &folded, math.MaxUint64)
	*v = int64(folded>>1) ^ -int64(folded&1)
}

// Word codes 64 bits.
func (c *Codec) Word(v *uint64) {
	if c.reading {
		*v = binary.LittleEndian.Uint64(c.take(8))
	} else {
		c.data = binary.LittleEndian.AppendUint64(c.data, *v)
	}
}

// Float codes a value that is small enough to be squared and added up.
func (c *Codec) Float(v *float64) {
	bits := math.Float64bits(*v)
	c.Word(&bits)
	*v = math.Float64frombits(bits)
	if c.Require(math.Abs(*v) <= math.MaxFloat32); c.failed {
		*v = 0
	}
}

// Floats codes n finite values.
func (c *Codec) Floats(values *[]float32, n int) {
	if !c.reading {
		c.data, _ = binary.Append(c.data, binary.LittleEndian, *values) // it fails only for other types
		return
	}
	b := c.take(4 * n)
	Sized(c, values, n)
	for i := range *values {
		(*values)[i] = math.Float32frombits(binary.LittleEndian.Uint32(b[4*i:]))
		c.Require(math.Abs(float64((*values)[i])) <= math.MaxFloat32)
	}
}

// Bytes codes n bytes. What it reads shares the memory of the input.
func (c *Codec) Bytes(b *[]byte, n int) {
	if c.reading {
		*b = c.take(n)
	} else {
		c.data = append(c.data, *b...)
	}
}

// Block codes any number of bytes, after that number.
func (c *Codec) Block(b *[]byte) {
	n := len(*b)
	Count(c, &n, len(c.data))
	c.Bytes(b, n)
}

// Name codes a text.
func Name[K ~string](c *Codec, name *K) {
	b := []byte(*name)
	c.Block(&b)
	*name = K(b)
}

// Map codes the entries of a map, in the order of their names. The map must not be nil.
func Map[K ~string, V any](c *Codec, m map[K]V, name func(*Codec, *K), value func(*Codec, *V)) {
	const mostEntries = 1 << 12
	names := slices.Sorted(maps.Keys(m))
	Length(c, &names, mostEntries)
	var v V
	for i := range names {
		v = m[names[i]]
		name(c, &names[i])
		value(c, &v)
		m[names[i]] = v
	}
}

// Rest skips all that is left to read.
func (c *Codec) Rest() { c.take(len(c.data)) }
