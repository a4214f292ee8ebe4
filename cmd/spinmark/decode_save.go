package main

import (
	"cmp"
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
	return writeTogether(
		dataFile{c.String("out"), d.writeNPZ},
		dataFile{c.String("restored"), func(w io.Writer) error { return d.binary(decode.Signs(d.result.Image)).WritePNG(w) }},
		dataFile{c.String("side-by-side"), d.writeSideBySide})
}

// levelled returns a picture of the observation as it was decoded, without any fitted gain and offset.
func (d decoding) levelled(m picture.Marked) *picture.Marked {
	m.Values = make([]float64, len(d.input.Observed))
	for mu, value := range d.input.Observed {
		m.Values[mu] = (value - d.result.Offset) / cmp.Or(d.result.Gain, 1)
	}
	return &m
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
	stages := []*picture.Marked{in.marked}
	if in.received == nil {
		panels = append(panels, d.levelled(picture.Marked{}).Panel("Observed", fmt.Sprintf("%d message bits", in.Code.K())))
	} else {
		stages = append(stages, d.levelled(*in.received))
	}
	for _, m := range stages {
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
