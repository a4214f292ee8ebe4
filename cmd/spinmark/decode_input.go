package main

import (
	"errors"
	"io"
	"math"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/decode"
	"github.com/spinmark/spinmark/internal/files/instance"
	"github.com/spinmark/spinmark/internal/files/picture"
	"github.com/spinmark/spinmark/model"
)

// decodeInput is what decode has read.
type decodeInput struct {
	instance.File
	received *picture.Marked // the file, if it is a marked picture
	marked   *picture.Marked // from --marked

	rangeGiven bool // --range states the levels of a picture without a label
}

func readDecodeInput(c *cli.Context) (*decodeInput, error) {
	path := c.Args().First()
	received, err := readData(path, picture.ReadResaved)
	if errors.Is(err, picture.ErrNotMarked) {
		return readDecodeInstance(c, path)
	} else if err != nil {
		return nil, err
	}
	if c.String("key") == "" {
		return nil, badInputf("%s is a marked picture; give the --key that it was marked with", path)
	}
	in := &decodeInput{received: received, rangeGiven: c.IsSet("range") && !received.Labelled()}
	if err := recoverLabel(c, path, received); err != nil {
		return nil, err
	}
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

// recoverLabel finds the length of the text and the scale of a picture that has lost its label.
func recoverLabel(c *cli.Context, path string, m *picture.Marked) error {
	given := picture.Label{Bytes: c.Int("message-bytes"), Range: c.Float64("range")}
	switch {
	case m.Labelled() && (c.IsSet("message-bytes") || c.IsSet("range")):
		notef(c, "%s: it has its own label, so --message-bytes and --range are not used", path)
		return nil
	case m.Labelled():
		return nil
	case c.IsSet("message-bytes") && given.Bytes < 1 || c.IsSet("range") && given.Range <= 0:
		return badInputf("--message-bytes and --range must be positive")
	}
	found, err := m.Recover(c.Context, c.String("key"), given)
	if err != nil && c.Err() == nil {
		return badInputf("%s: %w", path, err)
	} else if err == nil {
		notef(c, "%s: it has no spinmark label; taking --message-bytes %d --range %.3g", path, found.Bytes, found.Range)
	}
	return err
}

// readConvention takes the scale and the layout that the flags state.
func (in *decodeInput) readConvention(c *cli.Context, o *decode.Options) error {
	o.EstimateLevels = c.String("scale") == auto && !in.rangeGiven
	if scale := c.String("scale"); scale != auto {
		o.Scale = decode.Scale(scale)
	} else if in.received != nil {
		o.Scale = decode.ScaleRootK
	}
	switch layout := c.String("code-layout"); {
	case layout == auto:
	case in.received == nil && in.Code.K() == in.Code.N():
		o.Layout = decode.Layout(layout)
	case in.Transposed != (decode.Layout(layout) == decode.LayoutNByK) && min(in.Code.K(), in.Code.N()) > 1:
		return badInputf("--code-layout %s contradicts the shape of the code, with %d observed values", layout, in.Code.N())
	}
	return nil
}

func readDecodeInstance(c *cli.Context, path string) (*decodeInput, error) {
	file, err := readData(path, func(r io.ReaderAt, size int64) (*instance.File, error) { return instance.Read(r, size, dataMemory(c)) })
	if err != nil {
		return nil, err
	}
	for _, flag := range []string{"original", "marked", "message-bytes", "range"} {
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
