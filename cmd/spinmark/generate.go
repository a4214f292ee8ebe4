package main

import (
	"io"
	"math"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/files/instance"
	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/model"
)

func init() { register(generateCommand) }

func generateCommand() *cli.Command {
	return &cli.Command{
		Name:  "generate",
		Usage: "draw one instance and save it for NumPy",
		Description: `The instance is the one that simulate draws for the same seed and realization. Examples:

   spinmark generate --n 1024 --beta 0.5 --ebn0 4 --out instance.npz
   spinmark generate --prior lattice --alpha0 0.44 --out lattice.npz`,
		Flags: []cli.Flag{
			&cli.IntFlag{Name: "n", Value: 1024, Usage: "pixels N"},
			&cli.Float64Flag{Name: "beta", Value: 1, Usage: "load β = K/N"},
			&cli.Float64Flag{Name: "ebn0", Value: 8, Usage: ebn0Usage},
			&cli.Float64Flag{Name: "alpha0", Value: 1.5, Usage: "true coupling α₀ of the image; a lattice is critical at 0.4407"},
			choiceFlag("prior", "the image's prior", model.CurieWeiss.String(), model.Lattice.String()),
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "seed of the random numbers"},
			&cli.Uint64Flag{Name: "realization", Usage: "which realization of the seed, from 0"},
			&cli.StringFlag{Name: "out", Required: true, TakesFile: true, Usage: "write this .npz `FILE`"},
			forceFlag(), formatFlag(),
		},
		Action: generateInstance,
	}
}

var instanceColumns = []string{"file", "n", "k", "prior", "alpha0", "ebn0", "sigma0", "seed", "realization"}

func generateInstance(c *cli.Context) error {
	p := model.Params{N: c.Int("n"), Load: c.Float64("beta"), EbN0: c.Float64("ebn0"), TrueCoupling: c.Float64("alpha0"), NoiseRatio: 1}
	if err := p.Prior.UnmarshalText([]byte(c.String("prior"))); err != nil {
		return err
	}
	if err := p.Validate(); err != nil {
		return err
	}
	seed, realization, chips := c.Uint64("seed"), c.Uint64("realization"), uint64(p.K())*uint64(p.N)
	switch memory := dataMemory(c); {
	case realization > math.MaxUint32:
		return badInputf("--realization %d is out of range; use 0 to %d", realization, uint32(math.MaxUint32))
	case chips > model.MaxGivenChips:
		return badInputf("--n %d with --beta %v gives a code of %d entries, and a file holds at most %d; lower one of them",
			p.N, p.Load, chips, model.MaxGivenChips)
	case chips > memory:
		return &backend.MemoryError{Where: "memory", Need: chips, Have: memory}
	}
	if err := checkOutput(c, "out", ".npz"); err != nil {
		return err
	}
	in, err := model.Draw(p, seed, uint32(realization))
	if err != nil {
		return err
	}
	origin := instance.Origin(p, seed, uint32(realization))
	if err := writeData(c.String("out"), func(w io.Writer) error { return instance.Write(w, in, p.Width(), origin...) }); err != nil {
		return err
	}
	t := table.New(instanceColumns...)
	t.Add(c.String("out"), p.N, p.K(), p.Prior, p.TrueCoupling, p.EbN0, p.NoiseStd(), seed, realization)
	return printTable(c, t)
}
