package picture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/spinmark/spinmark/internal/files/instance"
	"github.com/spinmark/spinmark/internal/files/npz"
	"github.com/spinmark/spinmark/model"
)

// The version covers both containers, the framing of the text, and the way a key makes a code.
const (
	version     = 1
	versionName = "spinmark_picture"
)

// ErrNotMarked reports a file that is no picture at all, and so may be an instance.
var ErrNotMarked = errors.New("it is not a picture that spinmark embed or spinmark attack wrote")

// Read reads a marked picture from a PNG or a .npz file that has its label.
func Read(r io.ReaderAt, size int64) (*Marked, error) {
	m, err := ReadResaved(r, size)
	if err == nil && !m.Labelled() {
		return nil, errors.New("it has no spinmark label: either spinmark did not write it, or it is a JPEG, or an editor dropped the text chunk")
	}
	return m, err
}

// ReadResaved also reads a PNG or JPEG without a label, which needs Recover before any other use.
func ReadResaved(r io.ReaderAt, size int64) (*Marked, error) {
	start := make([]byte, len(pngSignature))
	_, _ = r.ReadAt(start, 0) // a short file matches nothing
	switch {
	case string(start) == pngSignature:
		return readPNG(io.NewSectionReader(r, 0, size))
	case bytes.HasPrefix(start, []byte(jpegSignature)):
		return readUnlabelled(io.NewSectionReader(r, 0, size))
	}
	archive, err := npz.Open(r, size)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNotMarked, err)
	}
	if !archive.Has(versionName) {
		return nil, ErrNotMarked
	}
	return readNPZ(archive)
}

// WriteNPZ stores the values exactly.
func (m *Marked) WriteNPZ(w io.Writer) error {
	return npz.Write(w,
		npz.Scalar[int64](versionName, version),
		npz.Shaped("observed", m.Values, m.Height, m.Width),
		npz.Scalar("message_bits", int64(m.Bits)),
		npz.Scalar("noise_std", m.NoiseStd))
}

func readNPZ(archive *npz.Archive) (*Marked, error) {
	v, err := archive.Scalar(versionName)
	if err == nil {
		err = checkVersion(v)
	}
	if err != nil {
		return nil, err
	}
	bits, err := archive.Scalar("message_bits")
	if err != nil {
		return nil, err
	}
	m := &Marked{}
	if m.NoiseStd, err = archive.Scalar("noise_std"); err != nil {
		return nil, err
	}
	a, err := archive.Array("observed")
	if err != nil {
		return nil, err
	}
	if len(a.Shape) != 2 {
		return nil, a.Errorf("has shape %s; a picture's is (height, width)", a.ShapeString())
	}
	m.Height, m.Width = a.Shape[0], a.Shape[1]
	if err := m.setBits(bits); err != nil {
		return nil, err
	}
	if m.Values, _, err = instance.Observed(archive); err != nil {
		return nil, err
	}
	return m, nil
}

func checkVersion(v float64) error {
	if v != version {
		return fmt.Errorf("%s is %v, and this release reads version %d; use a newer spinmark", versionName, v, version)
	}
	return nil
}

// setBits checks what a file says of itself, before its values are read.
func (m *Marked) setBits(bits float64) error {
	switch pixels := float64(m.Width) * float64(m.Height); {
	case pixels > model.MaxSize:
		return fmt.Errorf("it claims %d × %d pixels; the most is %d", m.Width, m.Height, model.MaxSize)
	case bits <= 8*checkBytes || bits > pixels || math.Mod(bits, 8) != 0:
		return fmt.Errorf("message_bits is %v, which no message in %d × %d pixels has", bits, m.Width, m.Height)
	case m.NoiseStd < 0 || m.NoiseStd > 1e9:
		return fmt.Errorf("noise_std is %v, which no attack gives", m.NoiseStd)
	}
	m.Bits = int(bits)
	return nil
}
