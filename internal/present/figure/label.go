package figure

import (
	"cmp"
	"strings"
	"sync"
	"unicode"

	stdfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/vg"
)

// Literal returns a label that shows s as it is.
func Literal(s string) string { return strings.NewReplacer(`\`, `\\`, `$`, `\$`).Replace(s) }

// label is a line of text, as pieces of one style each.
type label []piece

type piece struct {
	text       string
	italic     bool
	size, rise vg.Length
}

// anchor says how a label lies about its position on the baseline.
type anchor int

const (
	start anchor = iota
	centre
	end
	upward // centred, and read from below
)

// lead returns how much of l comes before the anchor.
func (a anchor) lead(l label) vg.Length { return l.width() * [...]vg.Length{0, 0.5, 1, 0.5}[a] }

var fonts = sync.OnceValue(func() *font.Cache { return font.NewCache(liberation.Collection()) })

// face returns Liberation Serif, which has Greek letters and the widths of Times.
func (p piece) face() font.Face {
	f := font.Font{Typeface: "Liberation", Variant: "Serif"}
	if p.italic {
		f.Style = stdfont.StyleItalic
	}
	return fonts().Lookup(f, p.size)
}

func (p piece) width() vg.Length {
	face := p.face()
	return face.Width(p.text)
}

func (l label) width() (w vg.Length) {
	for _, p := range l {
		w += p.width()
	}
	return w
}

// glyph returns r, or a stand-in where the font lacks it.
func glyph(r rune) rune {
	if similar, ok := map[rune]rune{'⟨': '‹', '⟩': '›'}[r]; ok {
		return similar
	}
	if index, err := (piece{}).face().Face.GlyphIndex(nil, r); err != nil || index == 0 || !unicode.IsGraphic(r) {
		return '?'
	}
	return r
}

func (l label) with(r rune, style piece) label {
	if n := len(l) - 1; n >= 0 && l[n].italic == style.italic && l[n].rise == style.rise {
		l[n].text += string(glyph(r))
		return l
	}
	style.text = string(glyph(r))
	return append(l, style)
}

// newLabel reads the markup that the package comment describes.
func newLabel(markup string, size vg.Length) (l label) {
	var math, escaped, grouped bool
	var rise vg.Length
	const lowered, raised, scriptScale = -0.2, 0.38, 0.72
	for _, r := range markup {
		switch {
		case !escaped && r == '\\':
			escaped = true
		case !escaped && r == '$':
			math = !math
		case math && r == '_':
			rise = lowered
		case math && r == '^':
			rise = raised
		case math && r == '{':
			grouped = true
		case math && r == '}':
			grouped, rise = false, 0
		default:
			if r >= '₀' && r <= '₉' {
				r, rise = r-'₀'+'0', lowered
			}
			style := piece{italic: math && unicode.IsLetter(r), size: size, rise: rise * size}
			if rise != 0 {
				style.size = max(scriptScale*size, min(size, leastSize))
			}
			l, escaped = l.with(r, style), false
			if !grouped {
				rise = 0
			}
		}
	}
	return l
}

// fitLabel shrinks a label that would be wider than room, but not below the least size.
func fitLabel(markup string, room, least vg.Length) label {
	l := newLabel(markup, labelSize)
	if w := l.width(); w > room {
		return newLabel(markup, max(least, labelSize*room/w))
	}
	return l
}

// wrap breaks a label into lines no wider than room, at a space where there is one.
func (l label) wrap(room vg.Length) (lines []label) {
	if l.width() <= room {
		return []label{l}
	}
	var letters label
	for _, p := range l {
		for _, r := range p.text {
			p.text = string(r)
			letters = append(letters, p)
		}
	}
	for len(letters) > 0 {
		length := letters.fitting(room)
		var line label
		for _, p := range letters[:length] {
			line = line.with([]rune(p.text)[0], p)
		}
		lines, letters = append(lines, line), letters[length:]
	}
	return lines
}

// fitting returns how many pieces go on the first line: at least one, and up to a space if they are not all.
func (l label) fitting(room vg.Length) int {
	space := 0
	for i, p := range l {
		room -= p.width()
		if room < 0 {
			return cmp.Or(space, max(1, i))
		}
		if p.text == " " {
			space = i + 1
		}
	}
	return len(l)
}
