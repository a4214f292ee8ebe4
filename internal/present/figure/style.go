package figure

import (
	"image/color"

	"gonum.org/v1/plot/vg"
)

// Color is an entry of Okabe and Ito's colour-blind-safe palette. Color(i) suits the i-th series.
// It also picks the marker's shape, so series stay apart in greyscale and past the palette's end.
type Color int

// The palette, in the order of use.
const (
	Blue Color = iota
	Vermilion
	Green
	Purple
	Orange
	Sky
	Black Color = -1
	Grey  Color = -2
)

var palette = []color.RGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff},
	{0xcc, 0x79, 0xa7, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x44, 0x44, 0x44, 0xff},
}

var white = color.RGBA{0xff, 0xff, 0xff, 0xff}

func (c Color) rgb() color.RGBA {
	switch {
	case c == Grey:
		return color.RGBA{0x88, 0x88, 0x88, 0xff}
	case c < 0:
		return color.RGBA{A: 0xff}
	}
	return palette[int(c)%len(palette)]
}

// tint mixes the colour with white. Journals often refuse true transparency.
func (c Color) tint(strength float64) color.RGBA {
	mix := func(v uint8) uint8 { return uint8(255 - strength*float64(255-v)) }
	full := c.rgb()
	return color.RGBA{mix(full.R), mix(full.G), mix(full.B), 0xff}
}

// Dash is a line pattern.
type Dash int

// The line patterns.
const (
	Solid Dash = iota
	Dashed
	Dotted
	DashDotted
)

func (d Dash) pattern() []vg.Length {
	return map[Dash][]vg.Length{Dashed: {4, 2}, Dotted: {1, 1.6}, DashDotted: {5, 1.6, 1, 1.6}}[d]
}

type pen struct {
	color color.RGBA
	width vg.Length
	dash  Dash
}
