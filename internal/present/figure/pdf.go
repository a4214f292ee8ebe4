package figure

import (
	"bytes"
	"image/color"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
)

// pdfSurface draws with fpdf directly, because gonum's PDF canvas has no Greek letters.
type pdfSurface struct {
	doc    *fpdf.Fpdf
	height vg.Length
	loaded map[embeddedFont]bool
}

// PDF returns the figure as one vector page with its fonts embedded.
func (f Figure) PDF() ([]byte, error) {
	l := f.layout()
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: l.width.Points(), Ht: l.height.Points()}})
	// Fixed dates and order give equal figures equal bytes.
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCatalogSort(true)
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	l.draw(pdfSurface{doc, l.height, map[embeddedFont]bool{}})
	var out bytes.Buffer
	err := doc.Output(&out)
	return out.Bytes(), err
}

func (s pdfSurface) path(lines [][]vg.Point, operator string) {
	if len(lines) == 0 {
		return
	}
	for _, line := range lines {
		to := s.doc.MoveTo
		for _, p := range line {
			to(p.X.Points(), (s.height - p.Y).Points())
			to = s.doc.LineTo
		}
	}
	s.doc.DrawPath(operator)
}

func (s pdfSurface) stroke(lines [][]vg.Point, p pen) {
	var dashes []float64
	for _, length := range p.dash.pattern() {
		dashes = append(dashes, length.Points())
	}
	s.doc.SetDashPattern(dashes, 0)
	s.doc.SetLineWidth(p.width.Points())
	s.doc.SetDrawColor(int(p.color.R), int(p.color.G), int(p.color.B))
	s.path(lines, "S")
}

func (s pdfSurface) fill(polygons [][]vg.Point, c color.RGBA) {
	s.doc.SetFillColor(int(c.R), int(c.G), int(c.B))
	s.path(polygons, "f")
}

func (s pdfSurface) useFont(p piece) {
	font := fontFor(p)
	family, style := font.name()
	if !s.loaded[font] {
		file, err := fontFiles[font]()
		s.doc.SetError(err)
		s.doc.AddUTF8FontFromBytes(family, style, bytes.Clone(file)) // fpdf writes into the bytes that it is given
		s.loaded[font] = true
	}
	s.doc.SetFont(family, style, p.size.Points())
}

func (s pdfSurface) text(at vg.Point, l label, a anchor) {
	if len(l) == 0 {
		return
	}
	y := s.height - at.Y
	s.doc.SetFillColor(0, 0, 0)
	s.doc.TransformBegin()
	defer s.doc.TransformEnd()
	if a == upward {
		s.doc.TransformRotate(90, at.X.Points(), y.Points())
	}
	x := at.X - a.lead(l)
	for _, p := range l {
		s.useFont(p)
		if s.doc.Ok() {
			s.doc.Text(x.Points(), (y - p.rise).Points(), p.text)
			x += vg.Points(s.doc.GetStringWidth(p.text)) // fpdf does not kern, so this may exceed p.width()
		}
	}
}
