package main

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/present/survey"
)

func init() { register(theoryCommand) }

func theoryCommand() *cli.Command {
	return &cli.Command{
		Name:  "theory",
		Usage: "solve the replica equations, with their stability",
		Description: `Prints a row for each locally stable solution, the dominant one first. RS is unstable where
at_index is above 1. docs/theory.md explains the columns. Examples:

   spinmark theory --alpha 3 --ebn0 4:6:0.1 --format csv
   spinmark theory --alpha 3 --ebn0 5.2 --ansatz 1rsb
   spinmark theory --alpha 3 --beta 1.3 --ebn0 6.8 --ansatz 1rsb --discontinuous
   spinmark theory --beta 1.3 --ebn0 7 --all
   spinmark theory --sigma-ratio 0.7,1,1.5 --out mismatch`,
		Flags: theoryFlags(
			choiceFlag("ansatz", "replica symmetry, or one step of its breaking", "rs", "1rsb"),
			&cli.BoolFlag{Name: "all", Usage: "also list saddles and glassy solutions (rs only)"},
			&cli.StringFlag{Name: "out", TakesFile: true, Usage: "also write the table, curves and eigenvalue plots to `DIR`"},
		),
		Action: runTheory,
	}
}

func runTheory(c *cli.Context) error {
	s, err := readSurvey(c)
	if err != nil {
		return err
	}
	list := survey.Stable
	switch broken := c.String("ansatz") == "1rsb"; {
	case broken && c.Bool("all"):
		return badInputf("--all lists RS solutions only; leave out --all or --ansatz 1rsb")
	case broken:
		list = survey.Broken
	case s.Onsets:
		return badInputf("--discontinuous concerns 1RSB; add --ansatz 1rsb")
	case c.Bool("all"):
		list = survey.All
	}
	solutions, err := s.Solutions(c.Context, list, c.String("out"))
	if err != nil {
		return err
	}
	return cmp.Or(printTable(c, solutions), s.Outcome())
}
