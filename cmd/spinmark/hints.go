package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/internal/cli/shell"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// hints help to read a summary whose numbers are right, and give the command that would tell more.
func (v summaryView) hints() []caution {
	all := []caution{v.boundHint(), v.unstableHint()}
	if !v.Partial() { // the rest of the run comes first
		all = append(all, v.finiteSizeHint(), v.rareErrorsHint())
	}
	return slices.DeleteFunc(all, func(c caution) bool { return c.text == "" })
}

// boundHint says what the two directions of annealing prove. A mismatched point has but one bound, as its advice says.
func (v summaryView) boundHint() caution {
	if v.Study.Method != sim.MethodAnneal || v.any(isMismatched) {
		return caution{}
	}
	return caution{text: "ln Z/N lies between the forward and the reverse value, within their errors."}
}

func isMismatched(row sim.Row) bool { return !core.Point{Model: &row.Params}.Matched() }

func isUnstable(row sim.Row) bool { return row.Theory != nil && row.Theory.ATIndex > 1 }

// unstableHint names the points whose RS values no size would reach.
func (v summaryView) unstableHint() caution {
	rows := v.rowsWhere(isUnstable)
	if rows == nil {
		return caution{}
	}
	words := slices.Concat([]string{"spinmark", "theory", "--ansatz", "1rsb"}, modelArguments(v.pointsOf(rows)))
	return caution{
		text: fmt.Sprintf("The replica-symmetric (RS) theory is unstable at %s, so its values need not hold there "+
			"at any N. For a better theory, run:", v.namePoints(rows)),
		command: shell.Join(words...),
	}
}

// rowsWhere returns the indices of the rows that pass a test.
func (v summaryView) rowsWhere(test func(sim.Row) bool) (rows []int) {
	for i, row := range v.Rows {
		if test(row) {
			rows = append(rows, i)
		}
	}
	return rows
}

// pointsOf returns the points of those rows that one command can name along with the first.
func (v summaryView) pointsOf(rows []int) (points []model.Params) {
	first := v.Rows[rows[0]]
	for _, i := range rows {
		p := v.Rows[i].Params
		if p.TrueCoupling == first.TrueCoupling && p.Informed == first.Informed && p.Prior == first.Prior {
			points = append(points, p)
		}
	}
	return points
}

// namePoints writes "ebn0=4", "ebn0=4,5,6" or "n=64 ebn0=4 and 7 more points".
func (v summaryView) namePoints(rows []int) string {
	const mostListed = 5
	varying, _ := v.parameters()
	name := v.full.Label(rows[0], varying...)
	if len(rows) > 1 && (len(varying) > 1 || len(rows) > mostListed) {
		return name + " and " + counted(len(rows)-1, "more point")
	}
	for _, i := range rows[1:] {
		name += "," + strings.TrimPrefix(v.full.Label(i, varying...), varying[0]+"=")
	}
	return name
}

// studyOf returns the study of some rows alone, with the length of the first, and without the records
// that a further run would not need.
func (v summaryView) studyOf(rows []int) sim.Study {
	study := v.Study
	if length := v.Rows[rows[0]].Length; length != (sim.Length{}) {
		study = core.Overlay(study, length)
	}
	study.Points = v.pointsOf(rows)
	study.Traces, study.SpinSamples, study.Dynamics = false, 0, false
	return study
}

// folderFor names a folder beside the run's own, which a further run would otherwise add its points to.
func (v summaryView) folderFor(purpose string) string {
	dir := filepath.Clean(v.Dir)
	if base := filepath.Base(dir); base == "." || base == ".." {
		if whole, err := filepath.Abs(dir); err == nil {
			dir = whole
		}
	}
	return dir + "-" + purpose
}
