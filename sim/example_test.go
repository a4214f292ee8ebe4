package sim_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strconv"

	"github.com/spinmark/spinmark/sim"
)

func ExampleRun() {
	study := sim.DefaultStudy()
	study.Points = sim.Grid{
		N: []int{256}, Load: []float64{0.5}, EbN0: []float64{-2, 0},
		TrueCoupling: 1.5, Coupling: []float64{1.5}, NoiseRatio: 1,
	}.Points()
	study.BurnIn, study.Sweeps = 100, 200

	result, err := sim.Run(context.Background(), study, sim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range result.Rows {
		m := row.Estimates[sim.Overlap]
		rs, _ := row.RS(sim.Overlap)
		fmt.Printf("%2v dB: m = %.3f ± %.3f, RS %.3f\n", row.EbN0, m.Mean, m.Err, rs)
	}
	// Output:
	// -2 dB: m = 0.678 ± 0.006, RS 0.685
	//  0 dB: m = 0.812 ± 0.007, RS 0.819
}

func ExampleMerge() {
	root, err := os.MkdirTemp("", "shards")
	if err != nil {
		log.Fatal(err)
	}
	study := sim.DefaultStudy()
	study.Method, study.Realizations = sim.MethodAMP, 5

	// Each of these could run on another machine.
	var dirs []string
	for i := range 2 {
		dirs = append(dirs, filepath.Join(root, strconv.Itoa(i)))
		if _, err := sim.Run(context.Background(), study, sim.Options{Dir: dirs[i], Shard: sim.Shard{Index: i, Count: 2}}); err != nil {
			log.Fatal(err)
		}
	}
	result, err := sim.Merge(context.Background(), filepath.Join(root, "all"), dirs, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Finished, "realizations of", len(result.Rows), "points")
	_ = os.RemoveAll(root)
	// Output: 5 realizations of 11 points
}

func ExampleFolderError() {
	_, err := sim.Inspect("no-such-run")
	if refusal, ok := errors.AsType[*sim.FolderError](err); ok {
		fmt.Printf("%q %q\n", refusal.Dir, refusal.Reason)
	}
	// Output: "no-such-run" "does not exist"
}
