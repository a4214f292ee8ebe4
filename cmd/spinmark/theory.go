package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/internal/present/theoryplot"
	"github.com/spinmark/spinmark/theory"
)

func init() { register(theoryCommand) }

func theoryCommand() *cli.Command {
	return &cli.Command{
		Name:  "theory",
		Usage: "solve the replica equations, with their stability",
		Description: `Prints a row for each locally stable solution, the dominant one first. RS is unstable where
at_index is above 1. docs/theory.md explains the columns. Examples:

   spinmark theory --alpha 3 --ebn0 4:6:0.1 --format csv
   spinmark theory --alpha 3 --ebn0 5.2 --ansatz 1rsb
   spinmark theory --beta 1.3 --ebn0 7 --all
   spinmark theory --sigma-ratio 0.7,1,1.5 --out mismatch`,
		Flags: theoryFlags(
			choiceFlag("ansatz", "replica symmetry, or one step of its breaking", "rs", "1rsb"),
			&cli.BoolFlag{Name: "all", Usage: "also list saddles and glassy solutions (rs only)"},
			&cli.StringFlag{Name: "out", TakesFile: true, Usage: "also write the table, curves and eigenvalue plots to `DIR`"},
		),
		Action: runTheory,
	}
}

func runTheory(c *cli.Context) error {
	g, err := readTheoryGrid(c)
	if err != nil {
		return err
	}
	run, broken, draw := &theoryRun{Context: c, theoryGrid: g}, c.String("ansatz") == "1rsb", c.String("out") != ""
	if broken && c.Bool("all") {
		return badInputf("--all lists RS solutions only; leave out --all or --ansatz 1rsb")
	}
	var span theory.Range
	if draw {
		if span, err = g.span("--out"); err != nil {
			return err
		}
		if len(g.lines) > maxDrawn {
			return badInputf("--out would draw %d lines; give at most %d, or use spinmark phase", len(g.lines), maxDrawn)
		}
		if err := run.prepareFolder(); err != nil {
			return err
		}
	}
	tabulate := run.symmetricTable
	if broken {
		tabulate = run.brokenTable
	}
	t, err := tabulate()
	if err != nil {
		return err
	}
	if err := printTable(c, t); err != nil {
		return err
	}
	if draw {
		if err := run.drawTheory(t, span, broken); err != nil {
			return err
		}
	}
	return run.outcome()
}

func (run *theoryRun) symmetricTable() (*table.Table, error) {
	solve := theory.Solve
	if run.Bool("all") {
		solve = theory.SolveAll
	}
	solved, err := solveEach(run, "RS", run.points(), func(_ context.Context, p theory.Params) (theory.Solutions, error) { return solve(p) })
	t := table.New(slices.Concat(pointColumns, []string{
		"m", "q", "r", "image_m", "image_q", "ber_message", "ber_image", "at_index", "free_energy",
		"type1_lambda1", "type1_lambda2", "type1_lambda3", "type1_lambda4",
		"type3_lambda1", "type3_lambda2", "type3_lambda3", "type3_lambda4",
		"dominant", "amp", "branch", "susceptibility",
	})...)
	for _, s := range slices.Concat(solved...) {
		row := append(pointCells(s.Params), s.Overlap, s.SelfOverlap, s.Magnetization, s.ImageOverlap, s.ImageSelfOverlap,
			s.MessageBER, s.ImageBER, s.ATIndex, s.FreeEnergy)
		for _, value := range slices.Concat(s.TypeI[:], s.TypeIII[:]) {
			row = append(row, value)
		}
		var susceptibility any
		if value, ok := s.Susceptibility(); ok {
			susceptibility = value
		}
		t.Add(append(row, s.Dominant, s.AMP, string(s.Branch), susceptibility)...)
	}
	return t, err
}

// brokenPoint is the 1RSB solutions at one point. The first is dominant if none is missing.
type brokenPoint struct {
	solutions []theory.OneRSB
	complete  bool
}

func solveBroken(_ context.Context, p theory.Params) (point brokenPoint, err error) {
	all, err := theory.Solve(p)
	if err == nil {
		point.solutions, err = all.OneRSB()
	}
	point.complete = err == nil
	return point, err
}

func (run *theoryRun) brokenTable() (*table.Table, error) {
	solved, err := solveEach(run, "1RSB", run.points(), solveBroken)
	t := table.New(slices.Concat(pointColumns, []string{
		"m", "q0", "q1", "parisi_s", "r", "image_m", "image_q0", "image_q1", "ber_message", "ber_image", "free_energy",
		"at_index", "inner_index", "outer_index", "approximate", "dominant", "branch",
	})...)
	approximate := 0
	for _, point := range solved {
		for i, o := range point.solutions {
			var dominant any
			if point.complete {
				dominant = i == 0
			}
			if o.Approximate() {
				approximate++
			}
			t.Add(append(pointCells(o.RS.Params), o.Overlap, o.OuterOverlap, o.InnerOverlap, o.Parisi, o.Magnetization,
				o.ImageOverlap, o.ImageOuterOverlap, o.ImageInnerOverlap, o.MessageBER, o.ImageBER, o.FreeEnergy,
				o.RS.ATIndex, o.InnerIndex, o.OuterIndex, o.Approximate(), dominant, string(o.RS.Branch))...)
		}
	}
	if approximate > 0 {
		notef(run.Context, "note: in %d of %d rows 1RSB is itself unstable, so only an approximation to full RSB; see the column approximate",
			approximate, len(t.Rows))
	}
	return t, err
}

func (run *theoryRun) drawTheory(t *table.Table, span theory.Range, withOneRSB bool) error {
	lines, err := run.scan(span, true)
	if err != nil {
		return err
	}
	series, err := run.series(lines, withOneRSB)
	if err != nil {
		return err
	}
	eigenvalues := figure.Section{Title: "Eigenvalues"}
	for i, one := range series {
		name := "theory-eigenvalues"
		if len(series) > 1 {
			name = fmt.Sprintf("%s-%d", name, i+1)
		}
		fig := theoryplot.Eigenvalues(name, one.Line)
		fig.Title = one.Label
		eigenvalues.Figures = append(eigenvalues.Figures, fig)
	}
	return run.save("theory", figure.Page{Title: "Replica theory", Sections: []figure.Section{
		{Title: "Solutions", Figures: []figure.Figure{theoryplot.Curves("theory-curves", series)}},
		eigenvalues,
	}}, map[string]*table.Table{"theory.csv": t})
}
