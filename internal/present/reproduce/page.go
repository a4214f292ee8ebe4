package reproduce

import (
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/internal/present/report"
	"github.com/spinmark/spinmark/internal/present/theoryplot"
	"github.com/spinmark/spinmark/sim"
)

// eigenvalueFigures gives α for each figure that is theory alone.
var eigenvalueFigures = map[int]float64{1: 1.5, 3: 3}

func (e evidence) page(figures []int, claims []Claim) figure.Page {
	page := figure.Page{
		Title: "The paper, reproduced by spinmark",
		Subtitle: "Uezu, Hayashi and Kawamura, “de Almeida-Thouless Stability and Replica Symmetry Breaking " +
			"in a Hybrid Watermarking Model with Image and Message Decoding”",
		Sections: []figure.Section{claimSection(claims)},
		Formats:  []figure.Format{figure.SVG, figure.PDF, figure.PNG},
	}
	for _, number := range figures {
		section := figure.Section{Title: fmt.Sprintf("Figure %d", number)}
		d := designs[max(0, slices.IndexFunc(designs, func(d *design) bool { return d.serves([]int{number}) }))]
		if coupling, ok := eigenvalueFigures[number]; ok {
			f := theoryplot.Eigenvalues(figureName(number), e.lines[setting{coupling, 1}])
			f.Title = fmt.Sprintf("$β$ = 1, $α$ = %v, $α_0$ = %v", coupling, trueCoupling)
			section.Figures = []figure.Figure{f}
		} else if result := e.results[d]; result == nil {
			section.Text = []string{"Its simulation has not been run yet."}
		} else {
			d.draw(&section, number, result)
			if smaller := e.data[number].smaller; smaller != "" {
				page.Notices = append(page.Notices, fmt.Sprintf("Figure %d is smaller than in the paper: %s.", number, smaller))
			}
			if result.Partial() {
				page.Notices = append(page.Notices, fmt.Sprintf("Figure %d is partial; the same command continues it.", number))
			}
		}
		page.Sections = append(page.Sections, section)
	}
	return page
}

func (d *design) draw(section *figure.Section, number int, result *sim.Result) {
	detail := len(d.figures) > 1
	f, values, notes := report.PaperFigure(result, d.shows(slices.Index(d.figures, number)))
	if detail { // the error rates alone
		f.Panels = f.Panels[2:]
	}
	f.Name = figureName(number)
	f.Caption = fmt.Sprintf("%d realizations, each %s, seed %d. Error bars are standard deviations, as in the paper. The run is in %s.",
		result.Finished, report.Sampling(result.Study), result.Study.Seed, d.folder)
	values.Collapsed = true
	section.Text, section.Figures, section.Tables = notes, []figure.Figure{f}, []figure.Table{values}
}

func claimSection(claims []Claim) figure.Section {
	t := figure.Table{Header: []string{"The paper's claim", "Verdict", "Evidence"}, Prose: true}
	tones := map[Verdict]figure.Tone{Supported: figure.Good, Contradicted: figure.Bad, Unresolved: figure.Warning}
	for _, c := range claims {
		t.Rows, t.Tones = append(t.Rows, []string{c.Statement, string(c.Verdict), c.Evidence}), append(t.Tones, tones[c.Verdict])
	}
	return figure.Section{
		Title: "Claims",
		Text: []string{fmt.Sprintf("Every verdict is computed from this run. Agreement means that RS passes through each error bar of the paper's kind, "+
			"one standard deviation. A gap is significant if it exceeds %d standard errors plus the measured bias of the run's length. "+
			"A gap counts for or against a claim only at a point that passed the equilibrium checks, and a run smaller than the paper's "+
			"contradicts nothing. No single size separates finite N from broken symmetry.", significance)},
		Tables: []figure.Table{t},
	}
}
