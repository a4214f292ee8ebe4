package main

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/sim"
)

// writeScaling prints the limits for infinite N, and says why any are missing.
func writeScaling(w io.Writer, result *sim.Result) error {
	if len(result.Scaling) == 0 {
		return nil
	}
	parameters := []string{"beta", "alpha", "sigma_ratio", "ebn0"}
	values := []string{"infinite", "rs", "chi2/dof", "smallest_n"}
	limits := table.New(slices.Concat(parameters, []string{"quantity"}, values)...)
	for _, s := range result.Scaling {
		limits.Add(append([]any{s.Load, s.Coupling, s.NoiseRatio, s.EbN0}, scalingCells(s)...)...)
	}
	varying, _ := limits.Partition(parameters...)
	fmt.Fprint(w, "\nLimits for infinite N, from lines in 1/N through the sizes from smallest_n up:\n\n")
	if err := limits.WriteFitted(w, table.Layout{Keys: append(varying, "quantity"), Main: values}); err != nil {
		return err
	}
	explained := []sim.ScalingVerdict{sim.ScalingOK}
	for _, s := range result.Scaling {
		if slices.Contains(explained, s.Verdict) {
			continue
		}
		if len(explained) == 1 {
			fmt.Fprintln(w)
		}
		explained = append(explained, s.Verdict)
		fmt.Fprintln(w, wrapLine(fmt.Sprintf("(%s): %s", s.Verdict, s.Verdict.Advice())))
	}
	return nil
}

func scalingCells(s sim.Scaling) []any {
	limit := table.Reading{Value: s.Infinite, Err: s.InfiniteErr}
	infinite := limit.String()
	if s.Verdict != sim.ScalingOK {
		limit.Value, infinite = math.NaN(), fmt.Sprintf("(%s)", s.Verdict)
	}
	var theory, chi2 any
	if rs, known := s.RS(); known {
		theory = limit.Beside(rs)
	}
	if s.Chi2 > 0 {
		chi2 = fmt.Sprintf("%.1f/%d", s.Chi2, len(s.Fitted)-2)
	}
	return []any{string(s.Quantity), infinite, theory, chi2, s.Fitted[0].N}
}
