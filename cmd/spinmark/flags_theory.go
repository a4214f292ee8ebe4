package main

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/progress"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/present/survey"
)

// theoryFlags returns the flags that theory and phase share.
func theoryFlags(more ...cli.Flag) []cli.Flag {
	return append(append(modelFlags(), more...),
		&cli.BoolFlag{Name: "discontinuous", Usage: "also seek 1RSB where RS is AT-stable, which is slower"},
		&cli.IntFlag{Name: "threads", Usage: "threads to use", DefaultText: "all"}, formatFlag())
}

// readSurvey reads the flags that theory and phase share.
func readSurvey(c *cli.Context) (*survey.Survey, error) {
	m, err := readModel(c)
	if err != nil {
		return nil, err
	}
	threads := c.Int("threads")
	if threads < 0 {
		return nil, badInputf("--threads %d is negative; give a count, or 0 for all", threads)
	}
	lines, err := survey.NewGrid(m)
	return &survey.Survey{
		Grid:    lines,
		Threads: min(cmp.Or(threads, machine.Threads()), machine.Threads()),
		Onsets:  c.Bool("discontinuous"),
		Meter:   func(label string) survey.Meter { return progress.New(c.App.ErrWriter, label) },
		Note:    func(line string) { notef(c, "%s", line) },
	}, err
}
