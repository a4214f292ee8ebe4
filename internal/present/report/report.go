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

func (p point) rare() bool { return p.run.Result.Study.RareErrors }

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
	results := []figure.Section{resultSection(sweep), freeEnergySection(sweep), verdictSection(sweep)}
	courses := []figure.Section{scaling, dynamics}
	leading := slices.Concat(results, courses)
	if !sweep.x.trait().varies(points) { // the results are no curve, so those along N or the steps say more
		leading = slices.Concat(courses, results)
	}
	page := figure.Page{
		Title:    "spinmark report",
		Subtitle: plain(describe(points[0], constant(points))),
		Summary:  opening(sweep),
		Notices:  slices.Concat(progressNotices(runs), theoryNotices(points), sweep.notices(), breaker.notices()),
		Sections: withContent(append(leading,
			symmetrySection(sweep), replicaSection(sweep), overlaps,
			checkSection(sweep), temperingSection(sweep), settingsSection(runs))...),
	}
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

func theoryNotices(points []point) []string {
	if i := slices.IndexFunc(points, func(p point) bool { return p.TheoryErr != nil }); i >= 0 {
		return []string{fmt.Sprintf("Some points have no RS value: %v.", points[i].TheoryErr)}
	}
	return nil
}

func only(points []point, match func(point) bool) []point {
	return slices.DeleteFunc(slices.Clone(points), func(p point) bool { return !match(p) })
}

func count(points []point, match func(point) bool) int { return len(only(points, match)) }

// having returns the points at which a quantity was measured.
func having(points []point, q sim.Quantity) []point {
	return only(points, func(p point) bool { return p.Estimates[q].Count > 0 })
}
