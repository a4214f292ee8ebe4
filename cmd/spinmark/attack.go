package main

import (
	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/files/picture"
	"github.com/spinmark/spinmark/model"
)

func init() { register(attackCommand) }

func attackCommand() *cli.Command {
	return &cli.Command{
		Name:      "attack",
		Usage:     "add Gaussian noise to a marked picture",
		ArgsUsage: "MARKED",
		Description: `It needs no key. Example:

   spinmark attack marked.png --ebn0 0 --out attacked.png`,
		Flags: []cli.Flag{
			&cli.Float64Flag{Name: "ebn0", Required: true, DefaultText: "none", Usage: "Eb/N0 of the noise in dB; lower is stronger"},
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "seed of the noise"},
			markedOutFlag(), forceFlag(), formatFlag(),
		},
		Action: attackPicture,
	}
}

func attackPicture(c *cli.Context) error {
	channel := model.Params{N: 1, Load: 1, NoiseRatio: 1, EbN0: c.Float64("ebn0")}
	if err := channel.Validate(); err != nil {
		return err
	}
	if err := checkOutput(c, "out", ".png", ".npz"); err != nil {
		return err
	}
	marked, err := readData(c.Args().First(), picture.Read)
	if err != nil {
		return err
	}
	if err := marked.Attack(channel.NoiseStd(), c.Uint64("seed")); err != nil {
		return asBadInput(err)
	}
	return saveMarked(c, marked)
}
