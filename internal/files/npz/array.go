package npz

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Array is a non-empty array whose header has been read, and whose size the file can hold.
type Array struct {
	Name  string
	Shape []int

	file    *zip.File
	offset  int // of the data
	element element
	fortran bool
}

// Len returns the number of entries.
func (a *Array) Len() int {
	n := 1
	for _, side := range a.Shape {
		n *= side
	}
	return n
}

// Each calls visit with every entry and its index in row-major order, whatever the order in
// the file. It stops at the first error, and at an entry that is not finite.
func (a *Array) Each(visit func(index int, value float64) error) error {
	r, err := a.file.Open()
	if err != nil {
		return a.damaged(err)
	}
	defer r.Close()
	if _, err := io.CopyN(io.Discard, r, int64(a.offset)); err != nil {
		return a.damaged(err)
	}
	size, next := a.element.size, a.indices()
	buf := make([]byte, min(a.Len(), 1<<13)*size)
	for left := a.Len() * size; left > 0; left -= len(buf) {
		buf = buf[:min(left, len(buf))]
		if _, err := io.ReadFull(r, buf); err != nil {
			return a.damaged(err)
		}
		for entry := range slices.Chunk(buf, size) {
			if a.element.bigEndian {
				slices.Reverse(entry)
			}
			index, value := next(), a.element.value(entry)
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return a.notFinite(index, value)
			}
			if err := visit(index, value); err != nil {
				return err
			}
		}
	}
	// Reading the end is what verifies the checksum.
	switch _, err := io.ReadFull(r, buf[:1]); {
	case err == nil:
		return a.Errorf("holds more data than its shape %s; the file is damaged", a.ShapeString())
	case !errors.Is(err, io.EOF):
		return a.damaged(err)
	}
	return nil
}

// Floats returns the entries in row-major order. Check Len first.
func (a *Array) Floats() ([]float64, error) {
	values := make([]float64, a.Len())
	return values, a.Each(func(index int, value float64) error {
		values[index] = value
		return nil
	})
}

// indices returns a function that gives the row-major index of each stored entry in turn.
func (a *Array) indices() func() int {
	index := -1
	if !a.fortran || len(a.Shape) < 2 {
		return func() int { index++; return index }
	}
	stride, place := make([]int, len(a.Shape)), make([]int, len(a.Shape))
	for axis, rest := 0, a.Len(); axis < len(stride); axis++ {
		rest /= a.Shape[axis]
		stride[axis] = rest
	}
	index = 0
	return func() int {
		current := index
		for axis, side := range a.Shape {
			index += stride[axis]
			if place[axis]++; place[axis] < side {
				break
			}
			index -= side * stride[axis]
			place[axis] = 0
		}
		return current
	}
}

// Errorf returns an error that begins with the array's name.
func (a *Array) Errorf(format string, args ...any) error {
	return fmt.Errorf("array %q %w", a.Name, fmt.Errorf(format, args...))
}

// Place writes a row-major index as NumPy would, such as [2, 5].
func (a *Array) Place(index int) string {
	place := make([]int, len(a.Shape))
	for axis, side := range slices.Backward(a.Shape) {
		place[axis], index = index%side, index/side
	}
	return "[" + join(place) + "]"
}

// ShapeString writes the shape as NumPy would, such as (8, 12).
func (a *Array) ShapeString() string { return tuple(a.Shape) }

func (a *Array) damaged(err error) error { return a.Errorf("is truncated or damaged (%w)", err) }

func (a *Array) notFinite(index int, value float64) error {
	if a.element.size > 8 {
		return a.Errorf("has %v at %s, or is a long double from a machine other than x86; save finite float64 values", value, a.Place(index))
	}
	return a.Errorf("has %v at %s; every entry must be finite", value, a.Place(index))
}

func tuple(values []int) string {
	if len(values) == 1 {
		return "(" + join(values) + ",)"
	}
	return "(" + join(values) + ")"
}

func join(values []int) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = strconv.Itoa(v)
	}
	return strings.Join(words, ", ")
}
