package figure

import (
	"bytes"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

type pngSurface struct{ canvas *vgimg.Canvas }

// PNG returns the figure as a picture of 200 dots an inch.
func (f Figure) PNG() ([]byte, error) {
	l := f.layout()
	canvas := vgimg.NewWith(vgimg.UseWH(l.width, l.height), vgimg.UseDPI(200))
	l.draw(pngSurface{canvas})
	var out bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(&out)
	return out.Bytes(), err
}

func joined(lines [][]vg.Point) (path vg.Path) {
	for _, line := range lines {
		to := path.Move
		for _, p := range line {
			to(p)
			to = path.Line
		}
	}
	return path
}

func (s pngSurface) stroke(lines [][]vg.Point, p pen) {
	s.canvas.SetColor(p.color)
	s.canvas.SetLineWidth(p.width)
	s.canvas.SetLineDash(p.dash.pattern(), 0)
	s.canvas.Stroke(joined(lines))
}

func (s pngSurface) fill(polygons [][]vg.Point, c color.RGBA) {
	s.canvas.SetColor(c)
	s.canvas.Fill(joined(polygons))
}

func (s pngSurface) text(at vg.Point, l label, a anchor) {
	s.canvas.Push()
	defer s.canvas.Pop()
	s.canvas.SetColor(color.Black)
	s.canvas.Translate(at)
	if a == upward {
		s.canvas.Rotate(math.Pi / 2)
	}
	x := -a.lead(l)
	for _, p := range l {
		s.canvas.FillString(p.face(), vg.Point{X: x, Y: p.rise}, p.text)
		x += p.width()
	}
}
