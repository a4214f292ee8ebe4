package figure

import (
	"bytes"
	"cmp"
	"fmt"
	"html"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot/vg"
)

// svgSurface writes one element for each call, to a hundredth of a point. Its text stays editable.
type svgSurface struct {
	bytes.Buffer
	height vg.Length
}

// SVG returns the figure as an svg element, which is both a whole file and fit to embed in HTML.
func (f Figure) SVG() []byte { return f.layout().svg() }

func (l layout) svg() []byte {
	s := &svgSurface{height: l.height}
	width := short(l.width) + "pt"
	if l.alone {
		width = short(l.width/vg.Millimeter) + "mm"
	}
	fmt.Fprintf(s, `<svg xmlns="http://www.w3.org/2000/svg" width="%s" height="%[3]spt" viewBox="0 0 %[2]s %[3]s" role="img" `+
		`font-family="'Liberation Serif','Times New Roman',Times,serif" stroke-linejoin="round">`+"\n",
		width, short(l.width), short(l.height))
	fmt.Fprintf(s, "<desc>%s</desc>\n", html.EscapeString(printable(cmp.Or(l.Caption, l.Name))))
	s.fill([][]vg.Point{rectangle(vg.Point{}, vg.Point{X: l.width, Y: l.height})}, white)
	l.draw(s)
	s.WriteString("</svg>\n")
	return s.Bytes()
}

// printable drops the characters that XML forbids.
func printable(s string) string {
	return string(bytes.Map(func(r rune) rune {
		if !strconv.IsGraphic(r) {
			return -1
		}
		return r
	}, []byte(s)))
}

func short(v vg.Length) string {
	return strconv.FormatFloat(math.Round(float64(v)*100)/100, 'f', -1, 64)
}

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// path writes a path element with the given attributes, unless there is nothing to draw.
func (s *svgSurface) path(lines [][]vg.Point, attributes string) {
	if len(lines) == 0 {
		return
	}
	s.WriteString(`<path d="`)
	for _, line := range lines {
		separator := "M"
		for _, p := range line {
			s.WriteString(separator + short(p.X) + "," + short(s.height-p.Y))
			separator = " "
		}
	}
	s.WriteString(`" ` + attributes + "/>\n")
}

func (s *svgSurface) stroke(lines [][]vg.Point, p pen) {
	attributes := fmt.Sprintf(`fill="none" stroke="%s" stroke-width="%s"`, hex(p.color), short(p.width))
	dashes := ""
	for _, length := range p.dash.pattern() {
		dashes += " " + short(length)
	}
	if dashes != "" {
		attributes += ` stroke-dasharray="` + dashes[1:] + `"`
	}
	s.path(lines, attributes)
}

func (s *svgSurface) fill(polygons [][]vg.Point, c color.RGBA) { s.path(polygons, `fill="`+hex(c)+`"`) }

func (s *svgSurface) text(at vg.Point, l label, a anchor) {
	if len(l) == 0 {
		return
	}
	position := `x="%s" y="%s"`
	if a == upward {
		position = `transform="translate(%s,%s) rotate(-90)"`
	}
	if a == start && len(l) == 1 { // a wider substitute font must not run into the next legend entry
		position += ` textLength="` + short(l.width()) + `" lengthAdjust="spacingAndGlyphs"`
	}
	fmt.Fprintf(s, `<text `+position+` font-size="%s" text-anchor="%s" xml:space="preserve">`, short(at.X), short(s.height-at.Y),
		short(l[0].size), [...]string{"start", "middle", "end", "middle"}[a])
	var rise vg.Length
	for _, p := range l {
		attributes := ""
		if p.italic {
			attributes += ` font-style="italic"`
		}
		if p.size != l[0].size {
			attributes += ` font-size="` + short(p.size) + `"`
		}
		if p.rise != rise {
			attributes, rise = attributes+` dy="`+short(rise-p.rise)+`"`, p.rise
		}
		if attributes == "" {
			s.WriteString(html.EscapeString(p.text))
		} else {
			fmt.Fprintf(s, "<tspan%s>%s</tspan>", attributes, html.EscapeString(p.text))
		}
	}
	s.WriteString("</text>\n")
}
