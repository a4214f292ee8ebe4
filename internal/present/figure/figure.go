// Package figure draws multi-panel scientific figures as SVG, PDF and PNG, and gathers them with
// tables in one self-contained HTML page.
//
// A figure is plain data. NaN and infinite values are left out, and a panel without data says so.
//
// Labels are Unicode. Between dollar signs letters are italic, and _ and ^ lower or raise the next
// character or {group}: "$E_b/N_0$ (dB)". Pass text that a user chose through Literal.
package figure

// Figure is a grid of panels over one shared legend.
type Figure struct {
	Name    string // of its files, without extension
	Title   string // drawn above the panels; may be empty
	Caption string // plain text under the figure in a Page
	Columns int    // 0 means two, or one for a single panel
	Panels  []Panel

	alone bool // it is one panel of another figure, laid out for a journal's column
}

// Panel is one pair of axes. The panels of a figure are lettered (a), (b), …
type Panel struct {
	// Name marks a main panel, which a Page also writes alone, as FIGURE-NAME.svg and .pdf.
	// It says what the panel shows, as "message-ber" does, and differs from the figure's other names.
	Name   string
	Title  string
	X, Y   Axis
	Layers []Layer // drawn in order, but shaded ones first and Points last
}

// Add appends layers to the panel.
func (p *Panel) Add(layers ...Layer) { p.Layers = append(p.Layers, layers...) }

// Alone returns a panel as a figure for a journal's column: 86 mm wide, with its own legend and no title.
// All its text has at least 8 points.
func (f Figure) Alone(panel int) Figure {
	p := f.Panels[panel]
	name := f.Name + "-" + p.Name
	p.Name, p.Title = "", ""
	return Figure{Name: name, Panels: []Panel{p}, alone: true}
}
