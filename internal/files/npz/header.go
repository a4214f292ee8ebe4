package npz

import (
	"encoding/binary"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	magic     = "\x93NUMPY"
	maxHeader = 1 << 16
	maxAxes   = 64 // as in NumPy
)

// The header is a Python dict with these three keys, in any order.
var (
	descrKey = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|[\[({])`)
	orderKey = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeKey = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

func (a *Array) readHeader(r io.Reader) error {
	var start [12]byte
	if _, err := io.ReadFull(r, start[:8]); err != nil {
		return a.damaged(err)
	}
	if string(start[:6]) != magic {
		return a.Errorf("is not in NumPy's .npy format")
	}
	switch start[6] {
	case 1:
		a.offset = 10
	case 2, 3:
		a.offset = 12
	default:
		return a.Errorf("has .npy version %d; versions 1 to 3 are known", start[6])
	}
	if _, err := io.ReadFull(r, start[8:a.offset]); err != nil {
		return a.damaged(err)
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > maxHeader {
		return a.Errorf("claims a header of %d bytes; the file is damaged", length)
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(r, text); err != nil {
		return a.damaged(err)
	}
	a.offset += len(text)
	return a.parseHeader(string(text))
}

func (a *Array) parseHeader(text string) (err error) {
	descr, order, shape := descrKey.FindStringSubmatch(text), orderKey.FindStringSubmatch(text), shapeKey.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return a.Errorf("has a malformed header: %.80q", text)
	}
	if a.element, err = parseElement(descr[1]); err != nil {
		return a.Errorf("%w", err)
	}
	a.fortran = order[1] == "True"
	for field := range strings.FieldsFuncSeq(shape[1], func(r rune) bool { return r == ',' || r == ' ' }) {
		side, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // Python 2 wrote 12L
		if err != nil || side < 0 || len(a.Shape) == maxAxes {
			return a.Errorf("claims the impossible shape %.80q", shape[1])
		}
		a.Shape = append(a.Shape, side)
	}
	if slices.Contains(a.Shape, 0) {
		return a.Errorf("is empty: its shape is %s", a.ShapeString())
	}
	return nil
}
