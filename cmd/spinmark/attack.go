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
		Usage:     "add Gaussian noise to a marked picture, or compress it as a JPEG",
		ArgsUsage: "MARKED",
		Description: `It needs no key. Noise comes first if both are asked for. Examples:

   spinmark attack marked.png --ebn0 0 --out attacked.png
   spinmark attack marked.png --jpeg 50 --out attacked.jpg`,
		Flags: []cli.Flag{
			&cli.Float64Flag{Name: "ebn0", DefaultText: "none", Usage: "sets the noise, where lower is stronger: " + ebn0Usage},
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "seed of the noise"},
			&cli.IntFlag{Name: "jpeg", DefaultText: "none", Usage: "compress at this JPEG `QUALITY`, from 1 to 100; --out may then be a .jpg"},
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
	extensions := []string{".png", ".npz"}
	switch quality := c.Int("jpeg"); {
	case !c.IsSet("ebn0") && !c.IsSet("jpeg"):
		return badInputf("attack needs --ebn0 or --jpeg; see spinmark attack --help")
	case c.IsSet("jpeg") && (quality < 1 || quality > 100):
		return badInputf("--jpeg %d is out of range; use 1 to 100", quality)
	case c.IsSet("jpeg"):
		extensions = append(extensions, ".jpg", ".jpeg")
	}
	if err := checkOutput(c, "out", extensions...); err != nil {
		return err
	}
	marked, err := readData(c.Args().First(), picture.Read)
	if err != nil {
		return err
	}
	if c.IsSet("ebn0") {
		err = marked.Attack(channel.NoiseStd(), c.Uint64("seed"))
	}
	var compressed []byte
	if err == nil && c.IsSet("jpeg") {
		compressed, err = marked.Compress(c.Int("jpeg"))
	}
	if err != nil {
		return asBadInput(err)
	}
	return saveMarked(c, marked, compressed)
}
