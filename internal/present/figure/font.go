package figure

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"strings"
	"sync"

	"codeberg.org/go-pdf/fpdf"
)

// commonLetters are all that a figure needs, but for the names that users give.
const commonLetters = ` !"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\]^_abcdefghijklmnopqrstuvwxyz{|}~` +
	"αβγλστφχ×±−–‹›²∞→"

// embeddedFont is a font file that goes into a PDF or a page.
type embeddedFont struct {
	italic bool
	whole  bool // with every letter of the font, and not commonLetters alone
}

// Reading a whole font takes longer than drawing a figure, and fpdf does it for each file.
// So the common letters are cut out once.
var fontFiles = map[embeddedFont]func() ([]byte, error){
	{false, false}: sync.OnceValues(embeddedFont{false, false}.load),
	{false, true}:  sync.OnceValues(embeddedFont{false, true}.load),
	{true, false}:  sync.OnceValues(embeddedFont{true, false}.load),
	{true, true}:   sync.OnceValues(embeddedFont{true, true}.load),
}

func fontFor(p piece) embeddedFont {
	uncommon := func(r rune) bool { return !strings.ContainsRune(commonLetters, r) }
	return embeddedFont{italic: p.italic, whole: strings.ContainsFunc(p.text, uncommon)}
}

func (f embeddedFont) load() ([]byte, error) {
	var source bytes.Buffer
	_, err := piece{italic: f.italic}.face().Face.WriteSourceTo(nil, &source)
	if err != nil || f.whole {
		return source.Bytes(), err
	}
	return fpdf.UTF8CutFont(source.Bytes(), commonLetters), nil
}

func (f embeddedFont) name() (family, style string) {
	family = "LiberationSerif"
	if f.whole {
		family += "Whole"
	}
	if f.italic {
		style = "I"
	}
	return family, style
}

// fontRules gives a page the figures' font. Their layout assumes its widths, which a substitute may not have.
func fontRules() (template.CSS, error) {
	const rule = "@font-face { font-family: 'Liberation Serif'; font-style: %s; src: url(data:font/ttf;base64,%s); }\n"
	var rules strings.Builder
	for _, style := range []string{"normal", "italic"} {
		file, err := fontFiles[embeddedFont{italic: style == "italic"}]()
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&rules, rule, style, base64.StdEncoding.EncodeToString(file))
	}
	return template.CSS(rules.String()), nil //nolint:gosec // it holds no text of a user
}
