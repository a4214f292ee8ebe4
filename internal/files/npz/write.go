package npz

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Entry is an array to write.
type Entry struct {
	name, descr string
	shape       []int
	write       func(io.Writer) error
}

// Number is a type that can be written.
type Number interface {
	int8 | int64 | uint64 | float64
}

// Scalar returns an entry of one number.
func Scalar[T Number](name string, value T) Entry { return Shaped(name, []T{value}) }

// Vector returns an entry with one axis.
func Vector[T Number](name string, values []T) Entry { return Shaped(name, values, len(values)) }

// Shaped returns an entry of values in row-major order.
func Shaped[T Number](name string, values []T, shape ...int) Entry {
	descr := map[string]string{"int8": "|i1", "int64": "<i8", "uint64": "<u8", "float64": "<f8"}[fmt.Sprintf("%T", T(0))]
	return Entry{name, descr, shape, func(w io.Writer) error {
		for chunk := range slices.Chunk(values, 1<<16) {
			if err := binary.Write(w, le, chunk); err != nil {
				return err
			}
		}
		return nil
	}}
}

// Write writes an uncompressed archive, as numpy.savez does. Equal entries give equal bytes.
func Write(w io.Writer, entries ...Entry) error {
	const firstOfJanuary1980 = 1<<5 | 1
	z := zip.NewWriter(w)
	for _, e := range entries {
		member, err := z.CreateHeader(&zip.FileHeader{Name: e.name + ".npy", ModifiedDate: firstOfJanuary1980})
		if err != nil {
			return err
		}
		if _, err := member.Write(Header("'"+e.descr+"'", e.shape...)); err != nil {
			return err
		}
		if err := e.write(member); err != nil {
			return err
		}
	}
	return z.Close()
}

// Header begins a .npy file of version 1.0, padded so that the data starts at a multiple of 64 bytes.
// The type of an element is a Python literal, such as '<f8' with its quotes, or a list of fields.
func Header(element string, shape ...int) []byte {
	const start = magic + "\x01\x00"
	text := fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': %s, }", element, tuple(shape))
	text += strings.Repeat(" ", 63-(len(start)+2+len(text))%64) + "\n"
	return append(le.AppendUint16([]byte(start), uint16(len(text))), text...)
}
