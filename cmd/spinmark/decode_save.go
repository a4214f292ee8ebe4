package main

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/decode"
	"github.com/spinmark/spinmark/internal/files/npz"
	"github.com/spinmark/spinmark/internal/files/picture"
)

const decodedVersion = 1

func (d decoding) save(c *cli.Context) error {
	return errors.Join(
		writeData(c.String("out"), d.writeNPZ),
		writeData(c.String("restored"), func(w io.Writer) error { return d.binary(decode.Signs(d.result.Image)).WritePNG(w) }),
		writeData(c.String("side-by-side"), d.writeSideBySide))
}

func (d decoding) writeNPZ(w io.Writer) error {
	entries := []npz.Entry{npz.Scalar[int64]("spinmark_decoded", decodedVersion), npz.Scalar("sigma", d.result.Assumed.NoiseStd)}
	if d.options.Blind() {
		entries = append(entries, npz.Scalar("alpha", d.result.Assumed.Coupling))
	}
	for _, p := range d.parts() {
		if p.means != nil {
			entries = append(entries, npz.Vector(p.name+"_mean", p.means), npz.Vector(p.name, decode.Signs(p.means)))
		}
	}
	return npz.Write(w, entries...)
}

func (d decoding) binary(pixels []int8) picture.Binary {
	return picture.Binary{Width: d.input.Width, Height: len(pixels) / d.input.Width, Pixels: pixels}
}

// writeSideBySide shows those of the original, marked, attacked and restored pictures that are at hand.
func (d decoding) writeSideBySide(w io.Writer) error {
	in, restored := d.input, d.binary(decode.Signs(d.result.Image))
	var panels []picture.Panel
	caption := fmt.Sprintf("%s prior", in.Prior)
	if d.options.Informed {
		caption = "given"
	}
	if in.Image != nil {
		panels = append(panels, d.binary(in.Image).Panel("Original", fmt.Sprintf("%d × %d pixels", restored.Width, restored.Height)))
		caption += fmt.Sprintf(", %v wrong pixels", decode.Errors(d.result.Image, in.Image))
	}
	if in.received == nil {
		panels = append(panels, (&picture.Marked{Values: in.Observed}).Panel("Observed", fmt.Sprintf("%d message bits", in.Code.K())))
	}
	for _, m := range []*picture.Marked{in.marked, in.received} {
		switch {
		case m == nil:
		case m.NoiseStd == 0:
			panels = append(panels, m.Panel("Marked", fmt.Sprintf("%d message bits", m.Bits)))
		default:
			tenths := int(math.Round(-100 * math.Log10(2*m.NoiseStd*m.NoiseStd))) // an integer has no −0
			panels = append(panels, m.Panel("Attacked", fmt.Sprintf("Eb/N0 = %v dB", float64(tenths)/10)))
		}
	}
	return picture.WriteSideBySide(w, restored.Width, restored.Height, append(panels, restored.Panel("Restored", caption)))
}
