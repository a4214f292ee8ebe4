// Package report turns the results of runs into report.html and its figures.
package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// File is the name of a report in its folder.
const File = "report.html"

// Run is one run to report on.
type Run struct {
	Name   string // tells it from the others, usually its folder
	Result *sim.Result
}

// point is a row with the run that it comes from.
type point struct {
	sim.Row
	run   *Run
	index int // in its result
}

// flagged is false for a point without results: the notice on its run covers that.
func (p point) flagged() bool { return p.Realizations > 0 && p.Verdict != sim.VerdictOK }

func (p point) method() sim.Method { return cmp.Or(p.run.Result.Study.Method, sim.MethodMCMC) }

func (p point) amp() bool { return p.method() == sim.MethodAMP }

func pointsOf(runs []Run) (points []point) {
	for r := range runs {
		for i, row := range runs[r].Result.Rows {
			points = append(points, point{row, &runs[r], i})
		}
	}
	return points
}

// Write writes one report on all the runs into dir, with its figures as SVG and PDF.
func Write(ctx context.Context, dir string, runs ...Run) error {
	page, err := build(ctx, runs)
	if err != nil {
		return err
	}
	return page.Save(ctx, filepath.Join(dir, File))
}

func build(ctx context.Context, runs []Run) (figure.Page, error) {
	points := pointsOf(runs)
	if len(points) == 0 {
		return figure.Page{}, errors.New("there is no run to report on")
	}
	// Single points ask for their 1RSB values first, since the curves may use up the budget.
	breaker := newBreaker(brokenBudget)
	scaling := scalingSection(ctx, points, breaker)
	overlaps, err := overlapSection(ctx, points, breaker)
	if err != nil {
		return figure.Page{}, err
	}
	dynamics, err := dynamicsSection(ctx, runs)
	if err != nil {
		return figure.Page{}, err
	}
	sweep := newSweep(ctx, points, breaker)
	if err := ctx.Err(); err != nil {
		return figure.Page{}, err
	}
	page := figure.Page{
		Title:    "spinmark report",
		Subtitle: plain(describe(points[0], constant(points))),
		Notices:  slices.Concat(progressNotices(runs), pointNotices(points), sweep.notices(), breaker.notices()),
		Sections: []figure.Section{
			resultSection(sweep), freeEnergySection(sweep), dynamics, verdictSection(sweep), replicaSection(sweep), symmetrySection(sweep), overlaps,
			temperingSection(sweep), scaling, settingsSection(runs),
		},
	}
	page.Sections = slices.DeleteFunc(page.Sections, func(s figure.Section) bool { return len(s.Figures)+len(s.Tables) == 0 })
	if slices.ContainsFunc(runs, func(r Run) bool { return r.Result.Partial() }) {
		page.Title += " (partial)"
	}
	return page, nil
}

func progressNotices(runs []Run) (notices []string) {
	for _, run := range runs {
		r := run.Result
		if r.Partial() {
			next := "spinmark resume continues it"
			if r.Complete() {
				next = "it is one shard, and spinmark merge joins them"
			}
			notices = append(notices, fmt.Sprintf("The run %s is partial: %d of %d realizations are finished; %s.",
				run.Name, r.Finished, r.Study.Realizations, next))
		}
		if len(r.Damage) > 0 {
			notices = append(notices, fmt.Sprintf("The run %s had damaged files: %s.", run.Name, strings.Join(r.Damage, "; ")))
		}
	}
	return notices
}

func count(points []point, match func(point) bool) (n int) {
	for _, p := range points {
		if match(p) {
			n++
		}
	}
	return n
}

func pointNotices(points []point) (notices []string) {
	if n := count(points, point.flagged); n > 0 {
		notices = append(notices, fmt.Sprintf("%d of %d points did not pass the checks. "+
			"Their markers are hollow, and the table of verdicts says what to do.", n, len(points)))
	}
	if i := slices.IndexFunc(points, func(p point) bool { return p.TheoryErr != nil }); i >= 0 {
		notices = append(notices, fmt.Sprintf("Some points have no RS value: %v.", points[i].TheoryErr))
	}
	return notices
}

func resultSection(s *sweep) figure.Section {
	section := figure.Section{
		Title:   "Results",
		Figures: s.figures("observables", "Overlaps with the truth and bit error rates.", relevant(s.points, paperPlots)),
		Tables:  []figure.Table{resultTable(s.points), sharperTable(s.points)},
	}
	if count(s.points, func(p point) bool { return p.Prior == model.Lattice }) > 0 {
		section.Text = append(section.Text, "The lattice prior has no replica theory, so its points stand alone.")
	}
	if count(s.points, point.amp) > 0 {
		section.Text = append(section.Text, "Message passing (AMP) is compared with the RS solution that its state evolution reaches, "+
			"which need not be the dominant one.")
	}
	return section
}

func verdictSection(s *sweep) figure.Section {
	var lengths []plot
	if count(s.points, func(p point) bool { return p.Length.MaxSweeps > 0 }) > 0 {
		lengths = measured(s.points, lengthPlots)
	}
	return figure.Section{
		Title: "Equilibrium checks",
		Figures: slices.Concat(
			s.figures("mixing", "How fast the chains mix. Frozen chains have no R-hat or sample size.", measured(s.points, mixingPlots)),
			s.figures("lengths", "The lengths that the chains chose, and how many reached --max-sweeps.", lengths),
			s.figures("starts", "Each start on its own, and planted minus blind: both gaps are zero in equilibrium.", measured(s.points, startPlots)),
			s.figures("amp", "Convergence of message passing.", measured(s.points, ampPlots))),
		Tables: []figure.Table{verdictTable(s.points), diagnosticTable(s.points)},
	}
}

func replicaSection(s *sweep) figure.Section {
	return figure.Section{
		Title: "Replica observables",
		Figures: s.figures("replicas", "Overlaps between replicas, the image's magnetisation, and the spin-glass susceptibility "+
			"χ = K(⟨q₁₂²⟩ − 2⟨q₁₂q₁₃⟩ + ⟨q₁₂⟩²), which needs four replicas and whose RS value diverges on the AT line.", measured(s.points, replicaPlots)),
	}
}

func symmetrySection(s *sweep) figure.Section {
	plots := measured(s.points, symmetryPlots)
	var captions []string
	for _, pl := range plots {
		if caption, has := symmetryCaptions[pl.quantity]; has {
			captions = append(captions, caption)
		}
	}
	return figure.Section{Title: "Symmetry breaking", Figures: s.figures("symmetry", strings.Join(captions, " "), plots)}
}

var symmetryCaptions = map[sim.Quantity]string{
	sim.ATIndexMeasured: "The measured AT index is the growth of a squared perturbation in one iteration of message passing.",
	sim.OverlapMinusAMP: "AMP follows RS on each instance, so MCMC − AMP is drawn beside 1RSB − RS.",
	sim.PastOverlap:     "Under 1RSB a replica overlaps its own past by q₁, the upper dashed line, and a replica in another state by q₀.",
}

func temperingSection(s *sweep) figure.Section {
	section := figure.Section{
		Title:   "Parallel tempering",
		Figures: s.figures("tempering", "Swaps between neighbouring noise levels, and round trips over the ladder.", measured(s.points, temperingPlots)),
	}
	if len(section.Figures) > 0 {
		section.Tables = []figure.Table{estimateTable("Swap rates and round trips", s.points, temperingPlots)}
	}
	return section
}
