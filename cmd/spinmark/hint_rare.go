package main

import (
	"fmt"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/sim"
)

const (
	enoughErrors = 25   // wrong bits, which give a rate to 20% at best
	lowRate      = 1e-3 // above this, more realizations soon count enough

	rareTarget = 0.1
	rareDraws  = 20_000 // a cap, which a BER of 1e-15 stays well below
)

// sawFewErrors tells whether a row counted its wrong bits, and too few of them for a rate.
func sawFewErrors(row sim.Row) bool {
	_, counted := row.Estimates[sim.FrameErrorRate]
	return counted && row.BitErrors < enoughErrors
}

// needsRareErrors leaves out the points near a jump. Whole instances fail there, which only counting sees.
func needsRareErrors(row sim.Row) bool {
	theory, _ := row.RS(sim.MessageBER)
	nearJump := row.Verdict == sim.VerdictFew || row.Verdict == sim.VerdictStuck
	return sawFewErrors(row) && !nearJump && max(row.Estimates[sim.MessageBER].Mean, theory) < lowRate
}

// rareErrorsHint gives the study that measures the rates that were too low to count.
func (v summaryView) rareErrorsHint() caution {
	rows := v.rowsWhere(needsRareErrors)
	if rows == nil {
		return caution{}
	}
	study := v.studyOf(rows)
	study.RareErrors, study.Stability = true, false
	study.TargetError, study.Realizations = rareTarget, rareDraws
	if study.Method == sim.MethodMCMC { // thousands of draws are needed, so each must be cheap
		study = core.Overlay(study, sim.Length{Sweeps: sim.LeanSweeps})
		study.Init, study.Rungs = sim.InitAMP, 1
	}
	return caution{
		text: fmt.Sprintf("At %s, fewer than %d bits were wrong, which is too few for a rate. "+
			"To measure rates that are too low to count, run:", v.namePoints(rows), enoughErrors),
		command: simulateLine(study, v.folderFor("rare")),
	}
}
