package figure

import (
	"bytes"
	"strings"
	"sync"

	"codeberg.org/go-pdf/fpdf"
)

// commonLetters are all that a figure needs, but for the names that users give.
const commonLetters = ` !"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\]^_abcdefghijklmnopqrstuvwxyz{|}~` +
	"αβγλστφχ×±−–‹›²∞→"

// pdfFont is a font file to embed.
type pdfFont struct {
	italic bool
	whole  bool // with every letter of the font, and not commonLetters alone
}

// Reading a whole font takes longer than drawing a figure, and fpdf does it for each file.
// So the common letters are cut out once.
var pdfFonts = map[pdfFont]func() ([]byte, error){
	{false, false}: sync.OnceValues(pdfFont{false, false}.load),
	{false, true}:  sync.OnceValues(pdfFont{false, true}.load),
	{true, false}:  sync.OnceValues(pdfFont{true, false}.load),
	{true, true}:   sync.OnceValues(pdfFont{true, true}.load),
}

func fontFor(p piece) pdfFont {
	uncommon := func(r rune) bool { return !strings.ContainsRune(commonLetters, r) }
	return pdfFont{italic: p.italic, whole: strings.ContainsFunc(p.text, uncommon)}
}

func (f pdfFont) load() ([]byte, error) {
	var source bytes.Buffer
	_, err := piece{italic: f.italic}.face().Face.WriteSourceTo(nil, &source)
	if err != nil || f.whole {
		return source.Bytes(), err
	}
	return fpdf.UTF8CutFont(source.Bytes(), commonLetters), nil
}

func (f pdfFont) name() (family, style string) {
	family = "LiberationSerif"
	if f.whole {
		family += "Whole"
	}
	if f.italic {
		style = "I"
	}
	return family, style
}
