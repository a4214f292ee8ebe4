package tensors_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/tensors"
)

// The matched filter ξy is the simplest decoder. At a low load its signs are the message.
func ExampleFromInstance() {
	p := model.Params{N: 400, Load: 0.01, EbN0: 5, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}
	drawn, err := model.Draw(p, 1, 0)
	if err != nil {
		log.Fatal(err)
	}
	in, err := tensors.FromInstance(drawn)
	if err != nil {
		log.Fatal(err)
	}
	filtered, err := in.Code.MatVecMul(in.Observed)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("code:", in.Code.Shape())
	fmt.Printf("message: %.0f\n", in.Message.Float64s())
	fmt.Printf("filter: %.0f\n", filtered.Float64s())
	// Output:
	// code: (4, 400)
	// message: [1 -1 1 1]
	// filter: [237 -238 231 166]
}

func ExampleFromResult() {
	study := sim.Study{Realizations: 8, Seed: 1, Replicas: 2, BurnIn: 50, Sweeps: 200, Points: sim.Grid{
		N: []int{256}, Load: []float64{1}, Coupling: []float64{1.5}, EbN0: []float64{0, 2, 8}, TrueCoupling: 1.5, NoiseRatio: 1,
	}.Points()}
	result, err := sim.Run(context.Background(), study, sim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	summary, err := tensors.FromResult(result, sim.Overlap, sim.MessageBER)
	if err != nil {
		log.Fatal(err)
	}
	samples, err := tensors.Samples(result, sim.Overlap, sim.MessageBER)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("samples:", samples.Shape())
	fmt.Printf("simulation: %.2f\n", summary.Mean.Float64s())
	fmt.Printf("theory: %.2f\n", summary.RS.Float64s())
	// Output:
	// samples: (8, 3, 2)
	// simulation: [0.48 0.20 0.55 0.17 1.00 0.00]
	// theory: [0.49 0.18 0.59 0.15 1.00 0.00]
}
