package reproduce

import (
	"context"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/internal/present/report"
	"github.com/spinmark/spinmark/internal/present/theoryplot"
	"github.com/spinmark/spinmark/sim"
)

// eigenvalueFigures gives α for each figure that is theory alone.
var eigenvalueFigures = map[int]float64{1: 1.5, 3: 3}

func (e evidence) page(ctx context.Context, figures []int, claims []Claim) figure.Page {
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
			d.draw(ctx, &section, number, result)
			if smaller := e.data[number].smaller; smaller != "" {
				page.Notices = append(page.Notices, fmt.Sprintf("Figure %d is smaller than in the paper: %s.", number, smaller))
			}
			if result.Partial() {
				page.Notices = append(page.Notices, fmt.Sprintf("Figure %d is partial; the same command continues it.", number))
			}
		}
		page.Sections = append(page.Sections, section)
	}
	for _, x := range experiments {
		if runs := e.runs[x]; len(runs) > 0 {
			page.Sections = append(page.Sections, x.section(ctx, runs))
		}
	}
	return page
}

func (x *experiment) section(ctx context.Context, runs []*sim.Result) figure.Section {
	exhibit := report.SymmetryFigure(ctx, runs...)
	exhibit.Figure.Name = x.name
	exhibit.Figure.Caption = fmt.Sprintf("%s Each realization: %s. Error bars are standard errors.", x.caption, report.Sampling(runs[0].Study))
	return figure.Section{Title: x.title, Text: exhibit.Warnings, Figures: []figure.Figure{exhibit.Figure}, Tables: []figure.Table{exhibit.Table}}
}

func (d *design) draw(ctx context.Context, section *figure.Section, number int, result *sim.Result) {
	detail := len(d.figures) > 1
	exhibit := report.PaperFigure(ctx, result, d.shows(slices.Index(d.figures, number)))
	f, values := exhibit.Figure, exhibit.Table
	if detail { // the error rates alone
		f.Panels = f.Panels[2:]
	}
	f.Name = figureName(number)
	f.Caption = fmt.Sprintf("%d realizations, each %s, seed %d. Error bars are standard deviations, as in the paper; an arrow ends one that reaches almost to zero. The run is in %s.",
		result.Finished, report.Sampling(result.Study), result.Study.Seed, d.folder)
	values.Collapsed = true
	section.Text, section.Figures, section.Tables = exhibit.Warnings, []figure.Figure{f}, []figure.Table{values}
}

func claimSection(claims []Claim) figure.Section {
	t := figure.Table{Header: []string{"The paper's claim", "Verdict", "It rests on", "Evidence"}, Prose: true}
	tones := map[Verdict]figure.Tone{Supported: figure.Good, Contradicted: figure.Bad, Unresolved: figure.Warning}
	for _, c := range claims {
		t.Rows, t.Tones = append(t.Rows, []string{c.Statement, string(c.Verdict), c.Basis, c.Evidence}), append(t.Tones, tones[c.Verdict])
	}
	return figure.Section{
		Title: "Claims",
		Text: []string{fmt.Sprintf("Every verdict is computed from this run. Agreement means that RS passes through each error bar of the paper's kind, "+
			"one standard deviation. A gap is significant if it exceeds %d standard errors plus the measured bias of the run's length. "+
			"The last three claims are judged by the experiments below, which compare MCMC with AMP on the same instances at several sizes. "+
			"A run smaller than designed contradicts nothing.", significance)},
		Tables: []figure.Table{t},
	}
}
