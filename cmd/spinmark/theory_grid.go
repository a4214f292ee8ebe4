package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/urfave/cli/v2"
	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/internal/cli/grid"
	"github.com/spinmark/spinmark/internal/cli/progress"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

// theoryFlags returns the flags that theory and phase share. Here --sigma-ratio takes a grid too.
func theoryFlags(more ...cli.Flag) []cli.Flag {
	flags := modelFlags()
	for i, flag := range flags {
		if flag.Names()[0] == "sigma-ratio" {
			flags[i] = gridFlag("sigma-ratio", "1", "σ/σ₀, the assumed noise over the true one")
		}
	}
	return append(append(flags, more...),
		&cli.IntFlag{Name: "threads", Usage: "threads to use", DefaultText: "all"}, formatFlag())
}

// theoryAxis is a parameter that can differ between lines.
type theoryAxis struct {
	label  string
	values []float64
	field  func(*theory.Params) *float64
}

// theoryGrid is lines in Eb/N0: one for each combination of β, α and σ/σ₀.
type theoryGrid struct {
	ebn0    []float64
	axes    []theoryAxis
	lines   []theory.Params
	threads int
}

func readTheoryGrid(c *cli.Context) (g theoryGrid, err error) {
	m, err := readModel(c)
	if err != nil {
		return g, err
	}
	ratios, err := parsed(c, "sigma-ratio", grid.Floats)
	if err != nil {
		return g, err
	}
	if points := len(m.EbN0) * len(m.Load) * len(m.Coupling) * len(ratios); points > grid.MaxValues {
		return g, badInputf("--sigma-ratio with the other grids gives %d points; use at most %d", points, grid.MaxValues)
	}
	if g.threads = c.Int("threads"); g.threads < 0 {
		return g, badInputf("--threads %d is negative; give a count, or 0 for all", g.threads)
	}
	if g.threads == 0 || g.threads > machine.Threads() {
		g.threads = machine.Threads()
	}
	g.ebn0, g.lines = m.EbN0, []theory.Params{{TrueCoupling: m.TrueCoupling, Informed: m.Informed}}
	g.axes = []theoryAxis{
		{"$β$", m.Load, func(p *theory.Params) *float64 { return &p.Load }},
		{"$α$", m.Coupling, func(p *theory.Params) *float64 { return &p.Coupling }},
		{"$σ/σ_0$", ratios, func(p *theory.Params) *float64 { return &p.NoiseRatio }},
	}
	for _, axis := range g.axes {
		var lines []theory.Params
		for _, p := range g.lines {
			for _, value := range axis.values {
				*axis.field(&p) = value
				lines = append(lines, p)
			}
		}
		g.lines = lines
	}
	for _, p := range g.points() {
		if bad, ok := errors.AsType[*theory.ParamError](p.Validate()); ok {
			return g, &model.ParamError{Name: bad.Name, Reason: bad.Reason}
		}
	}
	return g, nil
}

func (g theoryGrid) points() (points []theory.Params) {
	for _, p := range g.lines {
		for _, p.EbN0 = range g.ebn0 {
			points = append(points, p)
		}
	}
	return points
}

// span returns the range of Eb/N0, or an error that says what needs one.
func (g theoryGrid) span(need string) (theory.Range, error) {
	r := theory.Range{From: slices.Min(g.ebn0), To: slices.Max(g.ebn0)}
	if r.To-r.From < 1e-6 {
		return r, badInputf("--ebn0 %v is one point, and %s needs a range such as 0:10:1", r.From, need)
	}
	return r, nil
}

// label names a line by the parameters that vary, leaving out one axis.
func (g theoryGrid) label(p theory.Params, except string) string {
	var parts []string
	for _, axis := range g.axes {
		if len(axis.values) > 1 && axis.label != except {
			parts = append(parts, fmt.Sprintf("%s = %v", axis.label, *axis.field(&p)))
		}
	}
	return strings.Join(parts, ", ")
}

// fixed lists in plain text the parameters that all lines share.
func (g theoryGrid) fixed() string {
	text := fmt.Sprintf("α₀ = %v", g.lines[0].TrueCoupling)
	for _, axis := range g.axes {
		if len(axis.values) == 1 {
			text += fmt.Sprintf(", %s = %v", strings.NewReplacer("$", "", "_0", "₀").Replace(axis.label), axis.values[0])
		}
	}
	if g.lines[0].Informed {
		text += ", informed"
	}
	return text
}

var pointColumns = []string{"ebn0", "beta", "alpha0", "alpha", "sigma_ratio", "informed"}

func pointCells(p theory.Params) []any {
	return []any{p.EbN0, p.Load, p.TrueCoupling, p.Coupling, p.NoiseRatio, p.Informed}
}

// theoryRun solves in parallel and keeps count of failures, so that one does not cost the rest.
type theoryRun struct {
	*cli.Context
	theoryGrid
	failures int
}

// solveEach returns what solve gives for each input, even along with an error. Only an interruption stops it.
func solveEach[In, Out any](run *theoryRun, label string, inputs []In, solve func(context.Context, In) (Out, error)) ([]Out, error) {
	ctx := run.Context.Context
	meter := progress.New(run.App.ErrWriter, label)
	results, failures := make([]Out, len(inputs)), make([]error, len(inputs))
	var (
		group errgroup.Group
		done  atomic.Int64
	)
	group.SetLimit(run.threads)
	for i := 0; i < len(inputs) && ctx.Err() == nil; i++ {
		group.Go(func() error {
			results[i], failures[i] = solve(ctx, inputs[i])
			meter.Update(float64(done.Add(1)), float64(len(inputs)))
			return nil
		})
	}
	err := errors.Join(group.Wait(), ctx.Err())
	meter.Finish()
	if err != nil {
		return nil, err
	}
	for _, failure := range failures {
		if failure == nil {
			continue
		}
		if run.failures++; run.failures <= 10 {
			notef(run.Context, "warning: %v", failure)
		}
	}
	return results, nil
}

// outcome is the command's error once all that could be solved has been written.
func (run *theoryRun) outcome() error {
	if run.failures > 0 {
		return fmt.Errorf("%d of the solves failed, and their results are left out", run.failures)
	}
	return nil
}
