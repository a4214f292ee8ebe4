// Package npz reads and writes NumPy's .npz archives of real arrays.
//
// It trusts nothing that a file claims: sizes are checked against the bytes that are there
// before a caller allocates for them, and pickles are never opened. That is why it does not use
// npyio, which allocates whatever a header asks for and panics on a malformed one.
package npz

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// maxInflation is the most that deflate can expand.
const maxInflation = 1032

// Archive is an open .npz file.
type Archive struct {
	members map[string]*zip.File
	size    int64
}

// Open reads the list of arrays.
func Open(r io.ReaderAt, size int64) (*Archive, error) {
	z, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // names never become paths
		return nil, explain(r, size, err)
	}
	a := &Archive{members: map[string]*zip.File{}, size: size}
	for _, f := range z.File {
		name := strings.TrimSuffix(f.Name, ".npy")
		if a.Has(name) {
			return nil, fmt.Errorf("it holds two arrays named %q", name)
		}
		a.members[name] = f
	}
	return a, nil
}

// explain says what a file is that does not open as a zip archive.
func explain(r io.ReaderAt, size int64, err error) error {
	start := make([]byte, len(magic))
	n, readErr := r.ReadAt(start, 0)
	switch start = start[:n]; {
	case size == 0:
		return errors.New("the file is empty")
	case n == 0:
		return readErr
	case string(start) == magic:
		return errors.New("it is a single .npy array; save named arrays together with numpy.savez")
	case bytes.HasPrefix(start, []byte("PK")):
		name := ""
		if last := lastMember(r, size); last != "" {
			name = fmt.Sprintf(" in or after array %q", last)
		}
		return fmt.Errorf("the file is truncated or damaged%s; save or copy it again (%w)", name, err)
	}
	return errors.New("it is not a .npz file; save it with numpy.savez")
}

// Names lists the arrays in order.
func (a *Archive) Names() []string { return slices.Sorted(maps.Keys(a.members)) }

// Has reports whether the archive holds an array.
func (a *Archive) Has(name string) bool { return a.members[name] != nil }

// Array reads an array's header. Its errors, and those of the Array, name the array.
func (a *Archive) Array(name string) (*Array, error) {
	f := a.members[name]
	if f == nil {
		return nil, fmt.Errorf("array %q is missing; the file holds %.200s", name, fmt.Sprintf("%q", a.Names()))
	}
	array := &Array{Name: name, file: f}
	if f.Flags&1 != 0 {
		return nil, array.Errorf("is encrypted")
	}
	r, err := f.Open()
	if err != nil {
		return nil, array.damaged(err)
	}
	defer r.Close()
	if err := array.readHeader(r); err != nil {
		return nil, err
	}

	room := min(f.CompressedSize64, uint64(a.size))
	if f.Method != zip.Store {
		room *= maxInflation
	}
	room = min(room, f.UncompressedSize64)
	room -= min(room, uint64(array.offset))
	need := float64(array.element.size)
	for _, side := range array.Shape {
		need *= float64(side)
	}
	if need > float64(room) {
		return nil, array.Errorf("claims shape %s, which takes %.4g bytes, but holds at most %d; the file is truncated or its header is wrong",
			array.ShapeString(), need, room)
	}
	return array, nil
}

// Scalar reads an array of one number.
func (a *Archive) Scalar(name string) (float64, error) {
	array, err := a.Array(name)
	if err != nil {
		return 0, err
	}
	if array.Len() != 1 {
		return 0, array.Errorf("has shape %s; it must be one number", array.ShapeString())
	}
	values, err := array.Floats()
	if err != nil {
		return 0, err
	}
	return values[0], nil
}
