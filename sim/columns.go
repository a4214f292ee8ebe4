package sim

import (
	"slices"
	"strings"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

// observables have four columns each, in this order, right after the parameters.
var observables = []Quantity{Overlap, SelfOverlap, Magnetization, ImageOverlap, ImageSelfOverlap, MessageBER, ImageBER}

var pointColumns = []string{"n", "k", "ebn0", "beta", "alpha0", "alpha", "sigma_ratio", "informed"}

func pointCells(p model.Params) []any {
	return []any{p.N, p.K(), p.EbN0, p.Load, p.TrueCoupling, p.Coupling, p.NoiseRatio, p.Informed}
}

// Table returns summary.csv as names and cells. A cell is a number, a bool or a string, or nil
// where there is no value. Every study has the same columns; later releases may add to their end.
func (r *Result) Table() (columns []string, rows [][]any) {
	measured := Quantities()
	for _, row := range r.Rows {
		var cells []any
		columns, cells = r.line(row, measured)
		rows = append(rows, cells)
	}
	return columns, rows
}

func (r *Result) line(row Row, measured []Quantity) (columns []string, cells []any) {
	columns, cells = slices.Clone(pointColumns), pointCells(row.Params)
	put := func(name string, value any, known bool) {
		if !known {
			value = nil
		}
		columns, cells = append(columns, name), append(cells, value)
	}
	estimate := func(q Quantity, withTheory bool) {
		e := row.Estimates[q]
		put(string(q), e.Mean, e.Count > 0)
		put(string(q)+"_err", e.Err, e.Count > 1)
		if withTheory {
			put(string(q)+"_sd", e.SD, e.Count > 1)
			rs, known := row.RS(q)
			put(string(q)+"_rs", rs, known)
		}
	}
	for _, q := range observables {
		estimate(q, true)
	}
	var index, branch any
	if row.Theory != nil {
		index, branch = portable(row.Theory.ATIndex), string(row.Theory.Branch)
	}
	put("at_index", index, true)
	put("rs_branch", branch, true)
	put("verdict", string(row.Verdict), true)
	put("advice", row.Advice, row.Advice != "")

	settings := core.Overlay(r.Study.settings(), row.Length)
	algorithm := infer.AlgorithmOf(settings)
	setting := func(flag string, known bool) {
		declared := core.SettingOf(flag)
		put(strings.ReplaceAll(flag, "-", "_"), declared.Typed(settings), known && algorithm.Uses(declared))
	}
	put("realizations", row.Realizations, true)
	put("partial", row.Partial, true)
	put("prior", row.Prior.String(), true)
	for _, flag := range []string{"method", "init", "replicas", "burn-in", "sweeps", "rungs", "seed"} {
		setting(flag, true)
	}
	for _, q := range measured[:len(core.Numbered)] {
		if !slices.Contains(observables, q) {
			estimate(q, q == Susceptibility)
		}
	}
	for _, q := range infer.Adjustable {
		estimate(Quantity(infer.Adjusted(q)), false)
	}
	put("ber_message_upper", row.MessageBERUpper, row.MessageBERUpper > 0)
	put("ber_image_upper", row.ImageBERUpper, row.ImageBERUpper > 0)
	setting("update", true)
	setting("max-sweeps", settings.MaxSweeps > 0)
	setting("target-error", settings.TargetError > 0)
	for _, q := range measured[len(core.Numbered):] {
		estimate(q, false)
		// The columns that belong to a row alone stand where they were added, ahead of later quantities.
		switch q {
		case ImageBERCorrection:
			counted := row.Estimates[FrameErrorRate].Count > 0
			estimate(FrameErrorRate, false)
			put("fer_upper", row.FrameErrorRateUpper, counted)
			put("bit_errors", row.BitErrors, counted)
			setting("rare-errors", true)
		case FreeEnergyReverse:
			rs, known := row.RS(q)
			put("free_energy_rs", rs, known && r.Study.Method == MethodAnneal)
		case FreeEnergyGap:
			estimate(FreeEnergyForwardAdjusted, false)
			estimate(FreeEnergyReverseAdjusted, false)
		}
	}
	return columns, cells
}
