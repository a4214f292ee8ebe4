package decode_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/spinmark/spinmark/decode"
	"github.com/spinmark/spinmark/model"
)

// Decode a drawn instance without knowing its noise or its coupling.
func Example() {
	point := model.Params{N: 1024, Load: 0.25, EbN0: 8, TrueCoupling: 1.5, NoiseRatio: 1}
	in, err := model.Draw(point, 1, 0)
	if err != nil {
		log.Fatal(err)
	}
	result, err := decode.Run(context.Background(), in, decode.DefaultOptions(point.N))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %v wrong bits, σ = %.1f\n", result.Verdict, decode.Errors(result.Message, in.Message), result.Assumed.NoiseStd)
	// Output: ok: 0 wrong bits, σ = 0.3
}

// Two users share four chips, with no image and no 1/√K.
func ExampleRun_cdma() {
	code, err := model.NewCode(2, 4, []int8{1, 1, 1, 1, 1, -1, 1, -1})
	if err != nil {
		log.Fatal(err)
	}
	o := decode.DefaultOptions(4)
	o.Method, o.NoImage, o.Scale = decode.Exact, true, decode.ScaleNone
	o.EstimateNoise, o.Assumed.NoiseStd = false, 2
	result, err := decode.Run(context.Background(), model.Instance{Code: code, Observed: []float64{0.1, 2.2, -0.3, 1.8}}, o)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f %v\n", result.Message, decode.Signs(result.Message))
	// Output: [0.740 -0.782] [1 -1]
}

func ExampleWriteFile() {
	dir, err := os.MkdirTemp("", "instance")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	in, err := model.Draw(model.Params{N: 36, Load: 0.25, TrueCoupling: 0.4, NoiseRatio: 1, Prior: model.Lattice}, 1, 0)
	if err == nil {
		err = decode.WriteFile(filepath.Join(dir, "mine.npz"), decode.File{Instance: in, Width: 6, Prior: model.Lattice})
	}
	if err != nil {
		log.Panic(err)
	}
	file, err := decode.ReadFile(filepath.Join(dir, "mine.npz"))
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(file.Code.K(), file.Code.N(), file.Prior, file.Width)
	// Output: 9 36 lattice 6
}
