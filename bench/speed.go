package main

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/cli/workload"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// dwave-samplers keeps every pair of spins several times over, at about 100 bytes a pair, and takes
// minutes to build a larger graph.
const dwaveMaxSpins = 2048

// race is the seconds that each sampler took on one workload, round by round.
// spinmark's samplers are named after their instruction sets.
type race struct {
	sweep   map[string][]float64 // a chain-sweep
	process map[string][]float64 // the whole process
	bytes   float64              // that a chain-sweep with W reads
}

// speed times one thread of each sampler in turn, round after round.
func (s suite) speed(ctx context.Context) error {
	sets := slices.DeleteFunc(cpu.InstructionSets(), func(name string) bool { return name == "portable" })
	if len(sets) == 0 {
		sets = cpu.InstructionSets()
	}
	var traffic []string
	heading("One thread: each peer's time over spinmark's", "workload", "instruction set", "µs a chain-sweep", "process, s",
		"cached, sweeps", "cached, whole process", "textbook, sweeps", dwave+", sweeps")
	for _, w := range s.workloads() {
		r := race{sweep: map[string][]float64{}, process: map[string][]float64{}}
		for round := range s.rounds {
			if err := s.raceOnce(ctx, &r, w, sets, round); err != nil {
				return err
			}
		}
		for _, set := range sets {
			sweep, process := r.sweep[set], r.process[set]
			fmt.Printf("| %s | %s | %.1f | %.2f | %s | %s | %s | %s |\n", w.Name, set, 1e6*median(sweep), median(process),
				ratio(r.sweep["cached"], sweep), ratio(r.process["cached"], process),
				ratio(r.sweep["textbook"], sweep), ratio(r.sweep[dwave], sweep))
		}
		if w.Name == workload.Noisy().Name { // it sweeps by products, and reads few rows of W
			continue
		}
		line, err := s.bandwidth(ctx, w, r.bytes, median(r.sweep[sets[0]]))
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

// raceOnce adds a round to a race.
func (s suite) raceOnce(ctx context.Context, r *race, w workload.Workload, sets []string, round int) error {
	// Small instances differ in how much they flip, so each timing averages over several.
	run := workload.Options{Seed: uint64(round), Realizations: max(1, 8192/w.N)}
	for _, set := range sets {
		m, err := measure(ctx, w, cpu.Options{Threads: 1, InstructionSet: set}, run)
		if err != nil {
			return err
		}
		_, seconds, _, err := s.simulate(ctx, append(commandLine(w, run), "--threads", "1", "--isa", set)...)
		if err != nil {
			return err
		}
		r.sweep[set], r.process[set] = append(r.sweep[set], m.PerChainSweep()), append(r.process[set], seconds)
		r.bytes += rowBytes(w, m) / float64(s.rounds*len(sets))
	}
	for _, name := range s.peersOf(w) {
		short, samples := shortened(name, w, run.Realizations)
		o, err := s.peer(ctx, name, short, samples, max(1, w.Replicas/8))
		if err != nil {
			return err
		}
		r.sweep[name] = append(r.sweep[name], o.seconds)
		// A peer runs its chains one after the other, so those that it was spared would each take as long.
		chainSweeps := run.Realizations * len(w.EbN0) * w.Replicas * w.Sweeps
		r.process[name] = append(r.process[name], o.setUp+o.seconds*float64(chainSweeps))
	}
	return nil
}

func (s suite) peersOf(w workload.Workload) []string {
	switch {
	case !s.slowPeers:
		return []string{"cached"}
	case w.K()+w.N > dwaveMaxSpins:
		return []string{"cached", "textbook"}
	}
	return []string{"cached", "textbook", dwave}
}

// commandLine returns the flags with which simulate runs a workload, from planted replicas.
func commandLine(w workload.Workload, run workload.Options) []string {
	var points []string
	for _, ebn0 := range w.EbN0 {
		points = append(points, fmt.Sprint(ebn0))
	}
	update := "heat-bath"
	if w.Update == core.UpdateMetropolis {
		update = "metropolis"
	}
	return strings.Fields(fmt.Sprintln(
		"--n", w.N, "--beta", w.Load, "--alpha0", workload.TrueCoupling, "--alpha", w.Coupling,
		"--ebn0", strings.Join(points, ","), "--init planted --update", update, "--replicas", w.Replicas,
		"--burn-in", w.Sweeps/2, "--sweeps", w.Sweeps-w.Sweeps/2, "--seed", run.Seed, "--realizations", run.Realizations))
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
