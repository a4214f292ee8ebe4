package main

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/grid"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// Under --rare-errors a realization weighs one bit, so the default of --realizations would be far too few.
const rareRealizations, mostRareRealizations = 4000, 100_000

// studyFlags returns the flags that define a study, which readStudy reads.
func studyFlags() []cli.Flag {
	flags := slices.Concat([]cli.Flag{sizesFlag(strconv.Itoa(sim.DefaultStudy().Points[0].N))}, modelFlags())
	flags = append(flags, choiceFlag("prior", "the distribution of images", model.CurieWeiss.String(), model.Lattice.String()))
	for _, row := range core.Table {
		if row.Switch != "" {
			flags = append(flags, &cli.BoolFlag{Name: row.Switch, Usage: row.SwitchUsage})
		}
		flags = append(flags, settingFlag(row.Flag, ""))
	}
	return flags
}

// readStudy returns the study that the flags define, which is valid.
func readStudy(c *cli.Context) (sim.Study, error) {
	points, pointsErr := readPoints(c)
	settings, settingsErr := readStudySettings(c)
	study := core.Overlay(sim.Study{Points: points}, settings)
	if err := cmp.Or(pointsErr, settingsErr, study.Validate()); err != nil {
		return study, err
	}
	noteIdleFlags(c, settings)
	return study, nil
}

// readStudySettings reads every row of core.Table. The flags of a length depend on each other, so they go together.
func readStudySettings(c *cli.Context) (core.Settings, error) {
	s := core.Defaults()
	for _, row := range core.Table {
		if slices.Contains(lengthNames, row.Flag) {
			continue
		}
		if err := readStudySetting(c, &s, row); err != nil {
			return s, err
		}
	}
	if s.RareErrors && !c.IsSet("realizations") {
		s.Realizations = rareRealizations
		if s.TargetError > 0 {
			s.Realizations = mostRareRealizations
		}
	}
	length, err := readLength(c, core.Overlay(sim.Length{}, s))
	return core.Overlay(s, length), err
}

// noteIdleFlags names the flags that were given, and that the study does not use.
func noteIdleFlags(c *cli.Context, s core.Settings) {
	for _, row := range core.Table {
		switch {
		case !c.IsSet(row.Flag):
		case row.Switch != "" && !c.Bool(row.Switch):
			notef(c, "--%s has no effect with %s turned off", row.Flag, row.Switch)
		case !infer.AlgorithmOf(s).Uses(row) && row.Refusal == "":
			notef(c, "--%s has no effect with --method %s", row.Flag, s.Method)
		}
	}
}

// readStudySetting heeds a setting's switch, if it has one.
func readStudySetting(c *cli.Context, s *core.Settings, row core.Setting) error {
	switch {
	case row.Switch == "":
		return readSettings(c, s, row.Flag)
	case c.IsSet(row.Flag) && !c.IsSet(row.Switch):
		return core.Refusef(row.Flag, "does nothing without --%s; add that, or drop --%s", row.Switch, row.Flag)
	case !c.Bool(row.Switch):
		return nil
	}
	row.Set(s, c.Int(row.Flag))
	row.Min++ // the least value is the one that turns it off
	return row.Check(*s)
}

func readPoints(c *cli.Context) ([]model.Params, error) {
	g, modelErr := readModel(c)
	sizes, sizesErr := parsed(c, "n", grid.Ints)
	g.N = sizes
	if err := errors.Join(modelErr, sizesErr, g.Prior.UnmarshalText([]byte(c.String("prior")))); err != nil {
		return nil, err
	}
	if err := checkPointCount(g, sim.MaxPoints); err != nil {
		return nil, err
	}
	if g.Prior == model.Lattice && !c.IsSet("alpha0") {
		notef(c, "on a lattice the default --alpha0 %v gives an almost uniform image; the critical coupling is 0.44", g.TrueCoupling)
	}
	return g.Points(), nil
}
