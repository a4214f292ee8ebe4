package main

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strconv"

	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/cli/workload"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// dwave-samplers keeps every pair of spins several times over, at about 100 bytes a pair, and takes
// minutes to build a larger graph.
const dwaveMaxSpins = 2048

// speed times one thread of each sampler in turn, round after round.
func (s suite) speed(ctx context.Context) error {
	sets := slices.DeleteFunc(cpu.InstructionSets(), func(name string) bool { return name == "portable" })
	if len(sets) == 0 {
		sets = cpu.InstructionSets()
	}
	var traffic []string
	heading("One thread", "workload", "sampler", "µs a chain-sweep", "time over spinmark "+sets[0]+"'s")
	for _, w := range workload.Standard() {
		names := slices.Concat(sets, []string{"cached", "textbook"})
		if w.K()+w.N <= dwaveMaxSpins {
			names = append(names, dwave)
		}
		seconds := map[string][]float64{}
		// Small instances differ in how much they flip, so each timing averages over several.
		realizations := max(1, 8192/w.N)
		var bytes float64
		for round := range s.rounds {
			for _, name := range sets {
				m, err := measure(ctx, w, cpu.Options{Threads: 1, InstructionSet: name}, workload.Options{Seed: uint64(round), Realizations: realizations})
				if err != nil {
					return err
				}
				seconds[name] = append(seconds[name], m.PerChainSweep())
				bytes += rowBytes(w, m) / float64(s.rounds*len(sets))
			}
			for _, name := range names[len(sets):] {
				short, samples := shortened(name, w, realizations)
				o, err := s.peer(ctx, name, short, samples, max(1, w.Replicas/8))
				if err != nil {
					return err
				}
				seconds[name] = append(seconds[name], o.seconds)
			}
		}
		for _, name := range names {
			fmt.Printf("| %s | %s | %.1f | %s |\n", w.Name, name, 1e6*median(seconds[name]), ratio(seconds[name], seconds[sets[0]]))
		}
		line, err := s.bandwidth(ctx, w, bytes, median(seconds[sets[0]]))
		if err != nil {
			return err
		}
		traffic = append(traffic, line)
	}
	heading("Row traffic", "workload", "kB a chain-sweep", "GB/s", "matrices, MiB", "streaming that size, GB/s", "share")
	for _, line := range traffic {
		fmt.Println(line)
	}
	return nil
}

// shortened spares the slow peers some work. A sweep of textbook costs nearly the same in any state.
func shortened(peer string, w workload.Workload, realizations int) (workload.Workload, int) {
	switch peer {
	case "textbook":
		w.Sweeps, realizations = w.Sweeps/5, 1
	case dwave:
		w.Sweeps, realizations = w.Sweeps/4, 1
	}
	return w, realizations
}

// rowBytes counts what the flips of a chain-sweep must read: a message flip takes a row of W and
// one of the code, and a pixel flip takes a column of the code.
func rowBytes(w workload.Workload, m workload.Measurement) float64 {
	k, n := float64(w.K()), float64(w.N)
	var bytes float64
	for _, result := range slices.Concat(m.Results...) {
		message := result.Values[core.FlipRate]
		image := result.Values[core.ImageFlipRate]
		bytes += message*k*(k+n/8) + image*n*k/8
	}
	return bytes / float64(len(w.EbN0)*len(m.Results))
}

func (s suite) bandwidth(ctx context.Context, w workload.Workload, bytes, seconds float64) (string, error) {
	mib := max(1, (w.K()*w.K()+w.K()*w.N/4)>>20)
	text, err := output(exec.CommandContext(ctx, s.stream, strconv.Itoa(mib)))
	if err != nil {
		return "", err
	}
	limit, err := strconv.ParseFloat(text, 64)
	return fmt.Sprintf("| %s | %.0f | %.1f | %d | %.1f | %.0f%% |", w.Name, bytes/1e3, bytes/seconds/1e9, mib, limit/1e9, 100*bytes/seconds/limit), err
}
