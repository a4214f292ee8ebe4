package main

import (
	"github.com/urfave/cli/v2"
)

func init() { register(phaseCommand) }

func phaseCommand() *cli.Command {
	return &cli.Command{
		Name:  "phase",
		Usage: "find AT boundaries, spinodals and transitions, and draw phase diagrams",
		Description: `Follows every RS branch from the lowest --ebn0 to the highest, and locates the boundaries by
root finding, whatever the step. Several values of --alpha, --beta or --sigma-ratio make a plane.
docs/phase.md explains the tables. Examples:

   spinmark phase --alpha 3
   spinmark phase --beta 1.3 --table regions
   spinmark phase --beta 1.3 --alpha 3 --discontinuous
   spinmark phase --alpha 1:6:0.05 --ebn0 3:8:0.05 --out plane
   spinmark phase --informed --beta 1.4:2.2:0.01 --ebn0 5:15:1 --out cdma`,
		Flags: theoryFlags(
			choiceFlag("table", "what to print", "boundaries", "regions", "grid"),
			&cli.BoolFlag{Name: "all", Usage: "also list the boundaries of glassy solutions"},
			&cli.StringFlag{Name: "out", TakesFile: true, Usage: "also write all three tables and the diagram to `DIR`"},
		),
		Action: runPhase,
	}
}

func runPhase(c *cli.Context) error {
	s, err := readSurvey(c)
	if err != nil {
		return err
	}
	tables, findings, err := s.Phases(c.Context, c.Bool("all"), c.String("out"))
	if err != nil {
		return err
	}
	if err := printTable(c, tables[c.String("table")]); err != nil {
		return err
	}
	for _, line := range findings {
		notef(c, "%s", line)
	}
	return s.Outcome()
}
