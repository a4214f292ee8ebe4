package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"os"
	"path/filepath"

	"gonum.org/v1/plot/vg"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
	"github.com/spinmark/spinmark/model"
)

// surface is what a file format must draw. Coordinates are points from the lower left corner.
type surface interface {
	stroke(lines [][]vg.Point, p pen)
	fill(polygons [][]vg.Point, c color.RGBA)
	text(at vg.Point, l label, a anchor)
}

// Format is a file format, named by its extension.
type Format string

// The formats of a figure.
const (
	SVG Format = "svg"
	PDF Format = "pdf"
	PNG Format = "png"
)

func (f Figure) encode(format Format) ([]byte, error) {
	switch format {
	case SVG:
		return f.SVG(), nil
	case PDF:
		return f.PDF()
	case PNG:
		return f.PNG()
	}
	return nil, fmt.Errorf("format %q is unknown", format)
}

// Save writes dir/Name.svg and so on, for each format.
func (f Figure) Save(dir string, formats ...Format) error {
	for _, format := range formats {
		data, err := f.encode(format)
		if err != nil {
			return fmt.Errorf("drawing %s: %w", f.Name, err)
		}
		if err := WriteFile(filepath.Join(dir, f.Name+"."+string(format)), data); err != nil {
			return err
		}
	}
	return nil
}

// WriteFile makes the folder and replaces the file in one step, so that no reader sees half of it.
func WriteFile(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// CheckFolder returns nil if a page and its figures can be written into a folder. It creates nothing,
// so it can come before any work. Its error is a *model.ParamError for --out, unless the disk is full.
func CheckFolder(dir string) error {
	const leastPageBytes = 64 << 10 // a page with a single figure takes more
	err := cmp.Or(atomicfile.CheckFolder(dir, leastPageBytes), atomicfile.CheckFolder(filepath.Join(dir, Folder), 0))
	if err == nil || atomicfile.OutOfSpace(err) {
		return err
	}
	return &model.ParamError{Name: "out", Reason: fmt.Sprintf("%s cannot be written to: %v; choose another folder", dir, err)}
}
