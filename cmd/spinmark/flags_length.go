package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

const auto = "auto"

// lengthFlags returns the flags that readLength reads.
func lengthFlags(burnIn, sweeps int) []cli.Flag {
	length := parsedFlag("sweeps", strconv.Itoa(sweeps), "`SWEEPS` to measure after the burn-in, or auto to let each problem find its own length", parseSweeps)
	length.choices = []string{auto}
	update := choiceFlag("update", "the rule by which a spin flips", string(sim.UpdateHeatBath), string(sim.UpdateMetropolis))
	update.DefaultText = "heat-bath, but metropolis under --sweeps auto"
	return []cli.Flag{
		&cli.IntFlag{Name: "burn-in", Value: burnIn, Usage: "sweeps to discard; under --sweeps auto the fewest, and 0 unless given"},
		length,
		&cli.IntFlag{Name: "max-sweeps", Value: mcmc.DefaultMaxSweeps, Usage: "the most sweeps of a chain under --sweeps auto, with its burn-in"},
		update,
	}
}

func parseSweeps(text string) (int, error) {
	if text == auto {
		return sim.AutoSweeps, nil
	}
	sweeps, err := strconv.Atoi(text)
	if err == nil && sweeps == sim.AutoSweeps {
		return 0, errors.New("is out of range; use 1 or more, or auto")
	}
	return sweeps, integerError(err, "auto or a whole number")
}

// readLength takes the burn-in that goes with a fixed number of sweeps, unless the flag is given.
func readLength(c *cli.Context, fixedBurnIn int) (sim.Length, error) {
	sweeps, err := parsed(c, "sweeps", parseSweeps)
	length := sim.Length{Sweeps: sweeps}
	switch {
	case c.IsSet("burn-in"):
		length.BurnIn = c.Int("burn-in")
	case sweeps != sim.AutoSweeps:
		length.BurnIn = fixedBurnIn
	}
	if c.IsSet("update") {
		length.Update = sim.Update(c.String("update"))
	}
	if c.IsSet("max-sweeps") {
		length.MaxSweeps = c.Int("max-sweeps")
	}
	// The Go API reads 0 as the default, but a 0 that was typed is a mistake.
	if c.IsSet("max-sweeps") && length.MaxSweeps == 0 {
		return length, &model.ParamError{Name: "max-sweeps", Reason: fmt.Sprintf("0 is out of range; use %d or more", mcmc.MinMaxSweeps)}
	}
	return length, err
}
