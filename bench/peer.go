package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/spinmark/spinmark/internal/cli/workload"
	"github.com/spinmark/spinmark/internal/infer/core"
)

const dwave = "dwave-samplers"

// outcome is what a peer prints.
type outcome struct {
	m, err  []float64 // by point
	seconds float64   // of a chain-sweep
	setUp   float64   // the seconds that the process spent outside its sweeps
}

// peer runs "cached", "textbook" or dwave on a workload, with one thread.
func (s suite) peer(ctx context.Context, name string, w workload.Workload, samples, chains int) (outcome, error) {
	command, rule := []string{s.baseline, name}, "Gibbs"
	if w.Update == core.UpdateMetropolis {
		command[1], rule = name+"+metropolis", "Metropolis"
	}
	if name == dwave {
		command = []string{s.python, "bench/peers/dwave_peer.py", rule}
	}
	for _, v := range []any{w.N, w.K(), workload.TrueCoupling, w.Coupling, samples, chains, w.Sweeps} {
		command = append(command, fmt.Sprint(v))
	}
	for _, ebn0 := range w.EbN0 {
		command = append(command, fmt.Sprint(ebn0))
	}
	start := time.Now()
	text, err := output(exec.CommandContext(ctx, command[0], command[1:]...))
	if err != nil {
		return outcome{}, err
	}
	o, err := parseOutcome(text, len(w.EbN0))
	o.setUp = time.Since(start).Seconds() - o.seconds*float64(samples*len(w.EbN0)*chains*w.Sweeps)
	return o, err
}

func output(command *exec.Cmd) (string, error) {
	var complaints strings.Builder
	command.Stderr, command.Env = &complaints, append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	text, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", command, err, &complaints)
	}
	return strings.TrimSpace(string(text)), nil
}

func parseOutcome(text string, points int) (o outcome, err error) {
	lines := strings.Split(text, "\n")
	if len(lines) != points+1 {
		return o, fmt.Errorf("a peer printed %d lines for %d points", len(lines), points)
	}
	o.m, o.err = make([]float64, points), make([]float64, points)
	for i := range points {
		var ebn0 float64
		if _, err := fmt.Sscan(lines[i], &ebn0, &o.m[i], &o.err[i]); err != nil {
			return o, fmt.Errorf("a peer printed %q: %w", lines[i], err)
		}
	}
	o.seconds, err = strconv.ParseFloat(lines[points], 64)
	return o, err
}
