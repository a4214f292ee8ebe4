package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/grid"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// studyFlags returns the flags that define a study, which readStudy reads.
func studyFlags() []cli.Flag {
	d := sim.DefaultStudy()
	return slices.Concat([]cli.Flag{sizesFlag(strconv.Itoa(d.Points[0].N))}, modelFlags(), []cli.Flag{
		choiceFlag("prior", "the distribution of images", model.CurieWeiss.String(), model.Lattice.String()),
		&cli.IntFlag{Name: "realizations", Value: d.Realizations, Usage: "independent instances of each point; the most under --target-error"},
		targetErrorFlag(),
		&cli.Uint64Flag{Name: "seed", Value: d.Seed, Usage: "fixes every random number"},
		choiceFlag("method", "how to find posterior means", string(sim.MethodMCMC), string(sim.MethodAMP)),
		choiceFlag("init", "where replicas start", string(sim.InitAMP), string(sim.InitPlanted), string(sim.InitRandom), string(sim.InitBoth)),
		&cli.IntFlag{Name: "replicas", Value: d.Replicas, Usage: "chains on each instance; --init both runs this many from each start"},
	}, lengthFlags(d.BurnIn, d.Sweeps), []cli.Flag{
		&cli.BoolFlag{Name: "tempering", Usage: "parallel tempering over the assumed noise"},
		&cli.IntFlag{Name: "rungs", Value: mcmc.DefaultRungs, Usage: "noise levels of --tempering"},
		&cli.IntFlag{Name: "amp-iterations", Value: d.AMPIterations, Usage: "the most iterations of message passing"},
		stabilityFlag(),
		&cli.BoolFlag{Name: "traces", Usage: "keep each replica's records as NumPy arrays"},
		&cli.IntFlag{Name: "spin-samples", Usage: "with --traces, also keep so many states of each replica"},
	})
}

// readStudy returns the study that the flags define, which is valid.
func readStudy(c *cli.Context) (sim.Study, error) {
	points, err := readPoints(c)
	if err != nil {
		return sim.Study{}, err
	}
	s := sim.Study{
		Points: points, Realizations: c.Int("realizations"), Seed: c.Uint64("seed"),
		Method: sim.Method(c.String("method")), AMPIterations: c.Int("amp-iterations"), Init: sim.Init(c.String("init")),
		Replicas: c.Int("replicas"), Stability: c.Bool("stability"), Traces: c.Bool("traces"), SpinSamples: c.Int("spin-samples"),
	}
	length, err := readLength(c, c.Int("burn-in"))
	if err != nil {
		return s, err
	}
	s.BurnIn, s.Sweeps, s.MaxSweeps, s.Update = length.BurnIn, length.Sweeps, length.MaxSweeps, length.Update
	if c.IsSet("target-error") {
		if s.TargetError, err = parsed(c, "target-error", parseShare); err != nil {
			return s, err
		}
	}
	if c.Bool("tempering") {
		s.Rungs = c.Int("rungs")
	}
	// The Go API reads 0 as a default, but a 0 that was typed is a mistake.
	switch {
	case c.IsSet("rungs") && !c.IsSet("tempering"):
		return s, &model.ParamError{Name: "rungs", Reason: "does nothing without --tempering; add that, or drop --rungs"}
	case c.Bool("tempering") && s.Rungs < 2:
		return s, &model.ParamError{Name: "rungs", Reason: fmt.Sprintf("%d is out of range; use 2 to %d", s.Rungs, mcmc.MaxRungs)}
	case s.AMPIterations == 0:
		return s, &model.ParamError{Name: "amp-iterations", Reason: fmt.Sprintf("0 is out of range; use 1 to %d", mcmc.MaxAMPIterations)}
	}
	if err := s.Validate(); err != nil {
		return s, err
	}
	for _, name := range []string{"init", "replicas", "burn-in", "sweeps", "max-sweeps", "update"} {
		if s.Method == sim.MethodAMP && c.IsSet(name) {
			notef(c, "--%s has no effect with --method amp, which runs no chains", name)
		}
	}
	if c.IsSet("rungs") && !c.Bool("tempering") {
		notef(c, "--rungs has no effect with tempering turned off")
	}
	return s, nil
}

func stabilityFlag() cli.Flag {
	return &cli.BoolFlag{Name: "stability", Usage: "with --method amp, measure the AT index from the growth of a perturbation"}
}

func targetErrorFlag() cli.Flag {
	return parsedFlag("target-error", "", "add realizations until the message BER has this relative standard error, a `SHARE` like 5%", parseShare)
}

// parseShare reads 5% or 0.05.
func parseShare(text string) (float64, error) {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	share, err := grid.Number(strings.TrimSpace(number))
	if percent {
		share /= 100
	}
	if err != nil || share <= 0 || share >= 1 {
		return 0, errors.New("is not a share between 0 and 100%; write it like 5% or 0.05")
	}
	return share, nil
}

func readPoints(c *cli.Context) ([]model.Params, error) {
	g, modelErr := readModel(c)
	sizes, sizesErr := parsed(c, "n", grid.Ints)
	g.N = sizes
	if err := errors.Join(modelErr, sizesErr, g.Prior.UnmarshalText([]byte(c.String("prior")))); err != nil {
		return nil, err
	}
	if count := len(g.N) * len(g.Load) * len(g.Coupling) * len(g.EbN0); count > sim.MaxPoints {
		return nil, &model.ParamError{Name: "ebn0", Reason: fmt.Sprintf(
			"with --n, --beta and --alpha gives %d points; use at most %d", count, sim.MaxPoints)}
	}
	if g.Prior == model.Lattice && !c.IsSet("alpha0") {
		notef(c, "on a lattice the default --alpha0 %v gives an almost uniform image; the critical coupling is 0.44", g.TrueCoupling)
	}
	return g.Points(), nil
}
