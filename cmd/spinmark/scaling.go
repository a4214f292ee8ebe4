package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/sim"
)

// writeScaling prints the limits for infinite N, and says why any are missing.
func writeScaling(w io.Writer, result *sim.Result) error {
	if len(result.Scaling) == 0 {
		return nil
	}
	fmt.Fprintln(w, "\nLimits for infinite N, from lines in 1/N through the sizes from smallest_n up:")
	for _, block := range scalingBlocks(result.Scaling) {
		fmt.Fprintln(w)
		if block.heading != "" {
			fmt.Fprintln(w, wrapLine(block.heading))
		}
		if err := block.Write(w, table.Text); err != nil {
			return err
		}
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

// scalingParameter is one that can differ between the fits of a study.
type scalingParameter struct {
	name string
	of   func(sim.Scaling) float64
}

// varyingParameters returns those that do differ, with the one that changes fastest at the end.
func varyingParameters(all []sim.Scaling) []scalingParameter {
	parameters := []scalingParameter{
		{"beta", func(s sim.Scaling) float64 { return s.Load }},
		{"alpha", func(s sim.Scaling) float64 { return s.Coupling }},
		{"sigma_ratio", func(s sim.Scaling) float64 { return s.NoiseRatio }},
		{"ebn0", func(s sim.Scaling) float64 { return s.EbN0 }},
	}
	return slices.DeleteFunc(parameters, func(p scalingParameter) bool {
		return !slices.ContainsFunc(all, func(s sim.Scaling) bool { return p.of(s) != p.of(all[0]) })
	})
}

type scalingBlock struct {
	heading string
	*table.Table
}

// scalingBlocks keeps the tables narrow: one parameter gets a column, and the others go into headings.
func scalingBlocks(all []sim.Scaling) (blocks []scalingBlock) {
	varying := varyingParameters(all)
	split := max(0, len(varying)-1)
	inHeading, inColumn := varying[:split], varying[split:]
	for _, s := range all {
		var settings, columns []string
		var cells []any
		for _, p := range inHeading {
			settings = append(settings, fmt.Sprintf("%s=%v", p.name, p.of(s)))
		}
		for _, p := range inColumn {
			columns, cells = append(columns, p.name), append(cells, p.of(s))
		}
		if heading := strings.Join(settings, " "); len(blocks) == 0 || heading != blocks[len(blocks)-1].heading {
			columns = append(columns, "quantity", "infinite", "rs", "chi2/dof", "smallest_n")
			blocks = append(blocks, scalingBlock{heading, table.New(columns...)})
		}
		blocks[len(blocks)-1].Add(append(cells, scalingCells(s)...)...)
	}
	return blocks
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
