package main

import (
	"errors"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/decode"
	"github.com/spinmark/spinmark/internal/cli/progress"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/model"
)

func init() { register(decodeCommand) }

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
		Flags: slices.Concat([]cli.Flag{
			choiceFlag("method", "how to find the posterior means", string(decode.MCMC), string(decode.AMP), string(decode.Exact),
				string(decode.MatchedFilter), string(decode.LMMSE)),
			&cli.Float64Flag{Name: "sigma", DefaultText: "estimated", Usage: "noise σ that the decoder assumes"},
			&cli.Float64Flag{Name: "alpha", DefaultText: "estimated", Usage: "coupling α that the decoder assumes"},
			choiceFlag("prior", "the image's prior; auto is lattice for pictures", "auto", model.CurieWeiss.String(), model.Lattice.String()),
			&cli.IntFlag{Name: "width", DefaultText: "from the file, else square", Usage: "pixels in a row of the image"},
			&cli.BoolFlag{Name: "informed", Usage: "the decoder knows the true image"},
			&cli.BoolFlag{Name: "no-image", Usage: "there is no image: plain CDMA"},
			choiceFlag("scale", "what divides the spread message in the data", auto, string(decode.ScaleRootK), string(decode.ScaleNone), string(decode.ScaleRootN)),
			choiceFlag("code-layout", "the sides of the code", auto, string(decode.LayoutKByN), string(decode.LayoutNByK)),
			&cli.IntFlag{Name: "replicas", Value: 4, Usage: "independent chains"},
		}, lengthFlags("500; 100 if N > 16384", "2000; 400 if N > 16384"), []cli.Flag{
			&cli.IntFlag{Name: "rungs", DefaultText: "some if K + N ≤ 256", Usage: "noise levels of parallel tempering; 1 for none"},
			settingFlag("amp-iterations", ""),
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "seed of the chains"},
			settingFlag("stability", ""),
			pictureKeyFlag(),
			&cli.IntFlag{Name: "message-bytes", DefaultText: "from the picture", Usage: "the length of the text in a picture that was saved again"},
			&cli.Float64Flag{Name: "range", DefaultText: "from the picture", Usage: "the value of white in such a picture"},
			&cli.StringFlag{Name: "original", TakesFile: true, Usage: "the picture `FILE` that embed was given, to count wrong pixels"},
			&cli.StringFlag{Name: "marked", TakesFile: true, Usage: "the `FILE` that embed wrote, to show in --side-by-side"},
			&cli.StringFlag{Name: "out", TakesFile: true, Usage: "save the means and decisions in this .npz `FILE`"},
			&cli.StringFlag{Name: "restored", TakesFile: true, Usage: "save the decoded image in this .png `FILE`"},
			&cli.StringFlag{Name: "side-by-side", TakesFile: true, Usage: "show the stages of a picture in this .png `FILE`"},
			forceFlag(), formatFlag(),
		}, backendFlags()),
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
	options.Backend = engine
	options.Progress = func(done float64) { meter.Update(done, 1) }
	result, err := decode.Run(c.Context, input.Instance, options)
	meter.Finish()
	if err != nil {
		return err
	}
	d := decoding{input, options, result}
	d.warn(c)
	// Neither the files nor the printed result may cost the other.
	return errors.Join(d.save(c), d.print(c))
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
	o := decode.DefaultOptions(len(input.Observed))
	o.Method, o.Informed, o.NoImage = decode.Method(c.String("method")), c.Bool("informed"), c.Bool("no-image")
	o.Assumed = backend.Hypothesis{NoiseStd: c.Float64("sigma"), Coupling: c.Float64("alpha")}
	o.EstimateNoise, o.EstimateCoupling = !c.IsSet("sigma"), o.Blind() && !c.IsSet("alpha")
	o.Replicas, o.Rungs, o.Seed = c.Int("replicas"), c.Int("rungs"), c.Uint64("seed")
	o.AMPIterations, o.Stability, o.Threads = c.Int("amp-iterations"), c.Bool("stability"), min(c.Int("threads"), machine.Threads())

	length, err := readLength(c, o.Length)
	o.Length = length
	if err := errors.Join(err, input.readConvention(c, &o)); err != nil {
		return o, err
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
