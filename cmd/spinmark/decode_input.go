package main

import (
	"errors"
	"io"
	"math"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/files/instance"
	"github.com/spinmark/spinmark/internal/files/picture"
	"github.com/spinmark/spinmark/model"
)

// decodeInput is what decode has read.
type decodeInput struct {
	instance.File
	received *picture.Marked // the file, if it is a marked picture
	marked   *picture.Marked // from --marked
}

func readDecodeInput(c *cli.Context) (*decodeInput, error) {
	path := c.Args().First()
	received, err := readData(path, picture.Read)
	if errors.Is(err, picture.ErrNotMarked) {
		return readDecodeInstance(c, path)
	} else if err != nil {
		return nil, err
	}
	if c.String("key") == "" {
		return nil, badInputf("%s is a marked picture; give the --key that it was marked with", path)
	}
	in := &decodeInput{received: received}
	in.Code, in.Observed, in.Width, in.Prior = received.Code(c.String("key")), received.Values, received.Width, model.Lattice

	sameSize := func(flag string, width, height int) error {
		if width == received.Width && height == received.Height {
			return nil
		}
		return badInputf("--%s %s has %d × %d pixels, and %s has %d × %d", flag, c.String(flag), width, height, path, received.Width, received.Height)
	}
	if c.IsSet("original") {
		original, err := readOriginal(c, c.String("original"))
		if err == nil {
			err = sameSize("original", original.Width, original.Height)
		}
		if err != nil {
			return nil, err
		}
		in.Image = original.Pixels
	}
	if c.IsSet("marked") {
		if in.marked, err = readData(c.String("marked"), picture.Read); err == nil {
			err = sameSize("marked", in.marked.Width, in.marked.Height)
		}
	}
	return in, err
}

func readDecodeInstance(c *cli.Context, path string) (*decodeInput, error) {
	file, err := readData(path, func(r io.ReaderAt, size int64) (*instance.File, error) { return instance.Read(r, size, dataMemory(c)) })
	if err != nil {
		return nil, err
	}
	for _, flag := range []string{"original", "marked"} {
		if c.IsSet(flag) {
			return nil, badInputf("--%s is for marked pictures, and %s is an instance", flag, path)
		}
	}
	if c.String("key") != "" {
		file.Notes = append(file.Notes, "it holds its own code, so the key is not used")
	}
	if c.Bool("no-image") && file.Image != nil {
		file.Notes = append(file.Notes, `it has an array "image", which --no-image takes to be absent from "observed"; --informed would subtract it`)
	}
	for _, note := range file.Notes {
		notef(c, "%s: %s", path, note)
	}
	return &decodeInput{File: *file}, nil
}

// settleWidth takes the width from --width or the file, or else from a square N if one is needed.
func (in *decodeInput) settleWidth(c *cli.Context, needed bool) error {
	n, width := len(in.Observed), c.Int("width")
	switch {
	case c.IsSet("width") && (width < 1 || n%width != 0):
		return badInputf("--width %d does not cut the %d pixels into whole rows", width, n)
	case c.IsSet("width") && in.Width != 0 && in.Width != width:
		return badInputf("--width %d contradicts the file, whose picture is %d wide", width, in.Width)
	case c.IsSet("width"):
		in.Width = width
	case needed && in.Width == 0:
		if in.Width = int(math.Round(math.Sqrt(float64(n)))); in.Width*in.Width != n {
			return badInputf(`%d pixels make no square; give --width, or save "observed" with the shape (height, width)`, n)
		}
		notef(c, "taking the image to be %d × %[1]d; --width says otherwise", in.Width)
	}
	return nil
}
