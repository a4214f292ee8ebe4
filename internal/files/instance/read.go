// Package instance reads and writes decoding problems as .npz files, which docs/decode.md describes.
package instance

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/files/npz"
	"github.com/spinmark/spinmark/model"
)

// File is an instance, with what its file says about it.
type File struct {
	model.Instance
	Width int         // of the picture, if an array's shape shows it; else 0
	Prior model.Prior // Lattice if the file has a grid_shape
	Notes []string    // choices made in reading, which the user should see

	Transposed bool // the code's shape showed it to be N×K
}

// Read reads an instance. It refuses a code that takes more than memory bytes to read.
func Read(r io.ReaderAt, size int64, memory uint64) (*File, error) {
	archive, err := npz.Open(r, size)
	if err != nil {
		return nil, err
	}
	if archive.Has(versionName) {
		v, err := archive.Scalar(versionName)
		if err != nil {
			return nil, err
		}
		if v != version {
			return nil, fmt.Errorf("array %q is %v, and this release reads version %d; use a newer spinmark", versionName, v, version)
		}
	}
	f := &reader{archive: archive}
	// The code comes last: it is by far the largest, and errors should be quick.
	for _, step := range []func() error{f.observed, f.image, f.grid, func() error { return f.messageAndCode(memory) }} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if unused := slices.DeleteFunc(archive.Names(), func(name string) bool { return slices.Contains(known, name) }); len(unused) > 0 {
		f.notef("ignored the arrays %.200s", fmt.Sprintf("%q", unused))
	}
	return &f.File, nil
}

type reader struct {
	File
	archive *npz.Archive
}

func (f *reader) notef(format string, args ...any) {
	f.Notes = append(f.Notes, fmt.Sprintf(format, args...))
}

// Observed reads the array "observed", and returns its shape without the sides of 1.
func Observed(archive *npz.Archive) (values []float64, shape []int, err error) {
	a, err := archive.Array("observed")
	if err != nil {
		return nil, nil, err
	}
	if shape = squeeze(a.Shape); len(shape) > 2 {
		return nil, nil, a.Errorf("has shape %s; it must be a vector or one picture", a.ShapeString())
	}
	if a.Len() > model.MaxSize {
		return nil, nil, a.Errorf("has %d entries; the most is %d", a.Len(), model.MaxSize)
	}
	if values, err = a.Floats(); err != nil {
		return nil, nil, err
	}
	if mu := slices.IndexFunc(values, func(v float64) bool { return math.Abs(v) > backend.MaxObserved }); mu >= 0 {
		return nil, nil, a.Errorf("has %v at %s; values must be within ±%d, on a scale where a pixel is ±1", values[mu], a.Place(mu), backend.MaxObserved)
	}
	return values, shape, nil
}

func (f *reader) observed() (err error) {
	var shape []int
	if f.Observed, shape, err = Observed(f.archive); err != nil {
		return err
	}
	if len(shape) == 2 {
		f.Width = shape[1]
	}
	if !slices.ContainsFunc(f.Observed, func(v float64) bool { return v != 0 && v != 1 }) {
		f.notef(`array "observed" holds only 0 and 1, which are read as those numbers and not as signs`)
	}
	return nil
}

func (f *reader) image() error {
	if !f.archive.Has("image") {
		return nil
	}
	a, err := f.archive.Array("image")
	if err != nil {
		return err
	}
	shape := squeeze(a.Shape)
	if a.Len() != len(f.Observed) || len(shape) > 2 {
		return a.Errorf(`has shape %s, but "observed" has %d entries`, a.ShapeString(), len(f.Observed))
	}
	if len(shape) == 2 {
		if err := f.setWidth(a, shape[1]); err != nil {
			return err
		}
	}
	f.Image, err = f.signs(a, identity)
	return err
}

func (f *reader) grid() error {
	if !f.archive.Has(gridName) {
		return nil
	}
	a, err := f.archive.Array(gridName)
	if err != nil {
		return err
	}
	if a.Len() != 2 {
		return a.Errorf("has shape %s; it must hold the height and the width", a.ShapeString())
	}
	sides, err := a.Floats()
	if err != nil {
		return err
	}
	if h, w := sides[0], sides[1]; w < 1 || h != math.Floor(h) || w != math.Floor(w) || h*w != float64(len(f.Observed)) {
		return a.Errorf(`is %v × %v, but "observed" has %d entries`, h, w, len(f.Observed))
	}
	f.Prior = model.Lattice
	return f.setWidth(a, int(sides[1]))
}

func (f *reader) setWidth(a *npz.Array, width int) error {
	if f.Width != 0 && f.Width != width {
		return a.Errorf("makes the picture %d wide, but another array makes it %d wide", width, f.Width)
	}
	f.Width = width
	return nil
}

func squeeze(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(side int) bool { return side == 1 })
}
