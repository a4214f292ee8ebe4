package main

import (
	"errors"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/cli/progress"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/infer/decode"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/model"
)

func init() { register(decodeCommand) }

// Above this N the default chains are a fifth as long, so that a picture takes seconds.
const largeDecode = 1 << 14

func decodeCommand() *cli.Command {
	return &cli.Command{
		Name:      "decode",
		Usage:     "decode an instance from NumPy, or a marked picture",
		ArgsUsage: "FILE",
		Description: `An instance is a .npz file with the arrays code (K×N) and observed (N), and optionally
message and image. Examples:

   spinmark decode instance.npz
   spinmark decode instance.npz --sigma 0.8 --alpha 1.5 --method exact --format json
   spinmark decode attacked.png --key swordfish --restored restored.png`,
		Flags: append([]cli.Flag{
			choiceFlag("method", "how to find the posterior means", decode.MCMC, decode.AMP, decode.Exact),
			&cli.Float64Flag{Name: "sigma", DefaultText: "estimated", Usage: "noise σ that the decoder assumes"},
			&cli.Float64Flag{Name: "alpha", DefaultText: "estimated", Usage: "coupling α that the decoder assumes"},
			choiceFlag("prior", "the image's prior; auto is lattice for pictures", "auto", model.CurieWeiss.String(), model.Lattice.String()),
			&cli.IntFlag{Name: "width", DefaultText: "from the file, else square", Usage: "pixels in a row of the image"},
			&cli.BoolFlag{Name: "informed", Usage: "the decoder knows the true image"},
			&cli.BoolFlag{Name: "no-image", Usage: "there is no image: plain CDMA"},
			&cli.IntFlag{Name: "replicas", Value: 4, Usage: "independent chains"},
			&cli.IntFlag{Name: "burn-in", Value: 500, DefaultText: "500; 100 if N > 16384", Usage: "sweeps to discard"},
			&cli.IntFlag{Name: "sweeps", Value: 2000, DefaultText: "2000; 400 if N > 16384", Usage: "sweeps to measure"},
			&cli.IntFlag{Name: "rungs", DefaultText: "some if K + N ≤ 256", Usage: "noise levels of parallel tempering; 1 for none"},
			&cli.IntFlag{Name: "amp-iterations", Value: mcmc.DefaultAMPIterations, Usage: "the most iterations of message passing"},
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "seed of the chains"},
			pictureKeyFlag(),
			&cli.StringFlag{Name: "original", TakesFile: true, Usage: "the picture `FILE` that embed was given, to count wrong pixels"},
			&cli.StringFlag{Name: "marked", TakesFile: true, Usage: "the `FILE` that embed wrote, to show in --side-by-side"},
			&cli.StringFlag{Name: "out", TakesFile: true, Usage: "save the means and decisions in this .npz `FILE`"},
			&cli.StringFlag{Name: "restored", TakesFile: true, Usage: "save the decoded image in this .png `FILE`"},
			&cli.StringFlag{Name: "side-by-side", TakesFile: true, Usage: "show the stages of a picture in this .png `FILE`"},
			forceFlag(), formatFlag(),
		}, backendFlags()...),
		Action: decodeFile,
	}
}

func decodeFile(c *cli.Context) error {
	if err := checkDecodeOutputs(c); err != nil {
		return err
	}
	input, err := readDecodeInput(c)
	if err != nil {
		return err
	}
	options, err := readDecodeOptions(c, input)
	if err != nil {
		return err
	}
	engine, err := openBackend(c)
	if err != nil {
		return err
	}
	defer engine.Close()

	meter := progress.New(c.App.ErrWriter, "decode")
	options.Progress = func(done float64) { meter.Update(done, 1) }
	result, err := decode.Run(c.Context, engine, input.Instance, options)
	meter.Finish()
	if err != nil {
		return err
	}
	d := decoding{input, options, result}
	d.warn(c)
	// A file that cannot be written must not cost the printed result.
	return errors.Join(d.print(c), d.save(c))
}

func checkDecodeOutputs(c *cli.Context) error {
	for _, output := range [][2]string{{"out", ".npz"}, {"restored", ".png"}, {"side-by-side", ".png"}} {
		if err := checkOutput(c, output[0], output[1]); err != nil {
			return err
		}
	}
	if !c.IsSet("restored") && !c.IsSet("side-by-side") {
		return nil
	}
	if c.Bool("no-image") {
		return badInputf("--no-image leaves no picture for --restored or --side-by-side; drop one of them")
	}
	if filepath.Clean(c.String("restored")) == filepath.Clean(c.String("side-by-side")) {
		return badInputf("--restored and --side-by-side name the same file; choose two names")
	}
	return nil
}

func readDecodeOptions(c *cli.Context, input *decodeInput) (decode.Options, error) {
	o := decode.Options{
		Method: c.String("method"), Informed: c.Bool("informed"), NoImage: c.Bool("no-image"),
		Assumed:       backend.Hypothesis{NoiseStd: c.Float64("sigma"), Coupling: c.Float64("alpha")},
		EstimateNoise: !c.IsSet("sigma"),
		Replicas:      c.Int("replicas"), BurnIn: c.Int("burn-in"), Sweeps: c.Int("sweeps"), Rungs: c.Int("rungs"),
		AMPIterations: c.Int("amp-iterations"), Seed: c.Uint64("seed"), Threads: machine.Threads(),
	}
	o.EstimateCoupling = o.Blind() && !c.IsSet("alpha")
	if threads := c.Int("threads"); threads > 0 {
		o.Threads = min(o.Threads, threads)
	}
	n := len(input.Observed)
	if n > largeDecode && !c.IsSet("burn-in") {
		o.BurnIn /= 5
	}
	if n > largeDecode && !c.IsSet("sweeps") {
		o.Sweeps /= 5
	}
	if c.String("prior") != "auto" {
		if err := input.Prior.UnmarshalText([]byte(c.String("prior"))); err != nil {
			return o, err
		}
	}
	lattice := o.Blind() && input.Prior == model.Lattice
	if err := input.settleWidth(c, lattice || c.IsSet("restored") || c.IsSet("side-by-side")); err != nil {
		return o, err
	}
	if lattice {
		o.Width = input.Width
	}
	return o, nil
}
