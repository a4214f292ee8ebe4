package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/grid"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// gridFlag returns a flag that takes a value, a list or a range. Read it with parsed and grid.Floats.
func gridFlag(name, value, usage string) *checkedFlag {
	return parsedFlag(name, value, usage+": `VALUES` like 2 or 1,2,3 or 1:3:0.5", grid.Floats)
}

// sizesFlag returns --n as a list. Read it with parsed and grid.Ints.
func sizesFlag(value string) cli.Flag {
	return parsedFlag("n", value, "pixels N: `SIZES` like 1024 or 256,1024,4096", grid.Ints)
}

// modelFlags returns the flags that readModel reads.
func modelFlags() []cli.Flag {
	alpha := gridFlag("alpha", "", "coupling α that the decoder assumes")
	alpha.DefaultText = "--alpha0"
	return []cli.Flag{
		gridFlag("ebn0", "0:10:1", ebn0Usage),
		gridFlag("beta", "1", "load β = K/N"),
		&cli.Float64Flag{Name: "alpha0", Value: 1.5, Usage: "true coupling α₀ of the image"},
		alpha,
		gridFlag("sigma-ratio", "1", "σ/σ₀, the assumed noise over the true one"),
		&cli.BoolFlag{Name: "informed", Usage: "the decoder knows the image"},
	}
}

// readModel returns what the model flags say. All values are finite; their ranges are for the model
// and the theory to check.
func readModel(c *cli.Context) (sim.Grid, error) {
	g := sim.Grid{TrueCoupling: c.Float64("alpha0"), Informed: c.Bool("informed")}
	var errs [4]error
	g.EbN0, errs[0] = parsed(c, "ebn0", grid.Floats)
	g.Load, errs[1] = parsed(c, "beta", grid.Floats)
	g.NoiseRatios, errs[2] = parsed(c, "sigma-ratio", grid.Floats)
	g.Coupling = []float64{g.TrueCoupling}
	if c.String("alpha") != "" {
		g.Coupling, errs[3] = parsed(c, "alpha", grid.Floats)
	}
	if err := errors.Join(errs[:]...); err != nil {
		return g, err
	}
	return g, checkPointCount(g, grid.MaxValues)
}

// checkPointCount refuses a grid of too many points, and names the flags that have several values.
func checkPointCount(g sim.Grid, most int) error {
	counts := map[string]int{
		"n": len(g.N), "ebn0": len(g.EbN0), "beta": len(g.Load), "alpha": len(g.Coupling), "sigma-ratio": len(g.NoiseRatios),
	}
	points := 1.0 // an int could overflow
	var lists []string
	for _, name := range []string{"ebn0", "n", "beta", "alpha", "sigma-ratio"} {
		if counts[name] > 1 {
			points *= float64(counts[name])
			lists = append(lists, name)
		}
	}
	if points <= float64(most) {
		return nil
	}
	reason := fmt.Sprintf("gives %.0f points; use at most %d", points, most)
	if len(lists) > 1 {
		reason = "with --" + strings.Join(lists[1:], " and --") + " " + reason
	}
	return &model.ParamError{Name: lists[0], Reason: reason}
}
