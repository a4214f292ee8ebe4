package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/internal/present/report"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

const (
	clearGap = 3 // standard errors between a value and its theory

	// The error of fewer realizations is too rough to tell a gap from chance.
	fewestForGap = 16
)

// gap is the distance of a measured value from its theory.
type gap struct {
	quantity sim.Quantity
	theory   float64
	errors   float64 // in standard errors
}

// gapOf compares the first value of a row's table with its theory. The gap is 0 if there is nothing to compare.
func gapOf(row sim.Row) gap {
	if forward, annealed := row.Estimates[sim.FreeEnergyForward]; annealed {
		// The bounds may be far apart, and only a theory outside of them disagrees.
		theory, _ := row.RS(sim.FreeEnergyForward)
		switch {
		case theory < forward.Mean:
			return gapIn(row, sim.FreeEnergyForward)
		case theory > row.Estimates[sim.FreeEnergyReverse].Mean && !isMismatched(row):
			return gapIn(row, sim.FreeEnergyReverse)
		}
		return gap{}
	}
	if _, measured := row.Estimates[sim.Overlap]; measured && row.Theory != nil {
		return gapIn(row, sim.Overlap)
	}
	return gapIn(row, sim.MessageBER)
}

func gapIn(row sim.Row, q sim.Quantity) gap {
	theory, known := row.RS(q)
	e := row.Estimates[q]
	if !known || e.Count < fewestForGap || !(e.Err > 0) {
		return gap{}
	}
	return gap{q, theory, math.Abs(e.Mean-theory) / e.Err}
}

// showsFiniteSize tells whether a row misses a theory that it should reach at large N.
func showsFiniteSize(row sim.Row) bool {
	sampled := row.Verdict == sim.VerdictOK || hasShortChains(row)
	return sampled && !isUnstable(row) && !sawFewErrors(row) && gapOf(row).errors > clearGap
}

func hasShortChains(row sim.Row) bool {
	_, decoded := row.Estimates[sim.MessageBER]
	return decoded && row.Verdict == sim.VerdictShort
}

// finiteSizeHint explains the largest gap, and gives the study that tests all of them.
func (v summaryView) finiteSizeHint() caution {
	rows, sizes := v.rowsWhere(showsFiniteSize), report.Sizes(v.Study.Points)
	if rows == nil || len(sizes) >= diagnose.FewestSizes {
		return caution{}
	}
	study := v.studyOf(rows)
	study.Points = atSizes(study.Points, report.MoreSizes(atSizes(study.Points, sizes)))
	anyShort := slices.ContainsFunc(rows, func(i int) bool { return hasShortChains(v.Rows[i]) })
	if anyShort && !core.Overlay(core.Settings{}, study).Auto() { // the test must not repeat that fault
		study = core.Overlay(study, sim.Length{Sweeps: sim.LeanSweeps})
	}
	return caution{text: v.describeGaps(rows), command: simulateLine(study, v.folderFor("sizes"))}
}

func (v summaryView) describeGaps(rows []int) string {
	worst := slices.MaxFunc(rows, func(a, b int) int {
		return cmp.Compare(gapOf(v.Rows[a]).errors, gapOf(v.Rows[b]).errors)
	})
	row := v.Rows[worst]
	g := gapOf(row)
	measured := v.reading(worst, string(g.quantity))
	seen := fmt.Sprintf("At %s, %s is %v and its theory %s",
		v.namePoints([]int{worst}), g.quantity, measured, measured.Beside(g.theory))
	if len(rows) > 1 {
		seen += fmt.Sprintf(" (%d points have such a gap)", len(rows))
	}
	cause := "is the likely cause"
	if hasShortChains(row) {
		cause = "may leave a gap even with longer chains"
	}
	return fmt.Sprintf("%s. The theory is for infinite N, so the finite size N = %d %s. To test that, run:",
		seen, row.N, cause)
}

// atSizes returns each point at each size.
func atSizes(points []model.Params, sizes []int) (resized []model.Params) {
	for _, n := range sizes {
		for _, p := range points {
			p.N = n
			resized = append(resized, p)
		}
	}
	return resized
}
