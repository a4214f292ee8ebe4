package figure

import (
	"bytes"
	"context"
	_ "embed"
	"html/template"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/internal/host/machine"
)

// Folder is where Page.Save puts the figures' files, beside the page.
const Folder = "figures"

// Page is an HTML document that needs no other file and runs no script. All its strings are plain text.
type Page struct {
	Title    string
	Subtitle string
	Summary  []string // paragraphs that open the page
	Notices  []string // warnings, shown next
	Sections []Section
	Formats  []Format // in which Save also writes each figure; nil means SVG and PDF
}

// Section is a heading with paragraphs, then figures, then tables.
type Section struct {
	Title   string
	Text    []string
	Figures []Figure
	Tables  []Table
}

// Table is a grid of text.
type Table struct {
	Caption   string
	Note      string // shown under the table
	Header    []string
	Rows      [][]string
	Tones     []Tone // of the first rows; optional
	Prose     bool   // cells hold sentences: align them left and wrap them
	Collapsed bool   // shown after a click on the caption
}

// Tone colours a row. The row's text must say the same, for readers who cannot see it.
type Tone string

// The tones of a row.
const (
	Plain   Tone = ""
	Good    Tone = "good"
	Warning Tone = "warning"
	Bad     Tone = "bad"
)

// Tone returns the tone of a row.
func (t Table) Tone(row int) Tone {
	if row < len(t.Tones) {
		return t.Tones[row]
	}
	return Plain
}

//go:embed page.html
var pageSource string

func (p Page) formats() []Format {
	if p.Formats == nil {
		return []Format{SVG, PDF}
	}
	return p.Formats
}

// mainPanel is a panel that is also written alone.
type mainPanel struct {
	Figure Figure
	Link   string // the text that introduces its files
}

func (f Figure) mainPanels() (panels []mainPanel) {
	for i, p := range f.Panels {
		if p.Name != "" {
			panels = append(panels, mainPanel{f.Alone(i), f.letter(i)})
		}
	}
	return panels
}

// HTML returns the document.
func (p Page) HTML() ([]byte, error) {
	t, err := template.New("page").Funcs(template.FuncMap{
		"wide":    func(f Figure) template.HTML { return template.HTML(f.SVG()) },           //nolint:gosec // SVG escapes all text
		"narrow":  func(f Figure) template.HTML { return template.HTML(f.stacked().svg()) }, //nolint:gosec // the same
		"folder":  func() string { return Folder },
		"fonts":   fontRules,
		"formats": p.formats,
		"alone":   Figure.mainPanels,
	}).Parse(pageSource)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = t.Execute(&out, p)
	return out.Bytes(), err
}

// Save writes the page to path. Its figures, and their main panels alone, go into Folder beside it.
func (p Page) Save(ctx context.Context, path string) error {
	writers, ctx := errgroup.WithContext(ctx)
	writers.SetLimit(machine.Threads())
	save := func(f Figure) {
		writers.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return f.Save(filepath.Join(filepath.Dir(path), Folder), p.formats()...)
		})
	}
	for _, section := range p.Sections {
		for _, f := range section.Figures {
			save(f)
			for _, panel := range f.mainPanels() {
				save(panel.Figure)
			}
		}
	}
	if err := writers.Wait(); err != nil {
		return err
	}
	data, err := p.HTML()
	if err != nil {
		return err
	}
	return WriteFile(path, data)
}
