// Command bench compares spinmark with its peers in one interleaved run, and prints the tables
// of docs/performance.md. `make bench` builds the peers and runs it.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/cli/workload"
	"github.com/spinmark/spinmark/internal/host/machine"
)

// suite holds the programs to compare with, and how often to repeat a timing.
type suite struct {
	baseline, stream, python, spinmark, arm64 string
	rounds                                    int
	only                                      string // a workload, or "" for all
	slowPeers                                 bool
}

func main() {
	var s suite
	flag.StringVar(&s.baseline, "baseline", "build/bench/baseline", "the program built from baseline.c")
	flag.StringVar(&s.stream, "stream", "build/bench/stream", "the program built from stream.c")
	flag.StringVar(&s.python, "python", "build/bench/venv/bin/python", "a Python with dwave-samplers")
	flag.StringVar(&s.spinmark, "spinmark", "bin/spinmark", "the spinmark program")
	flag.StringVar(&s.arm64, "arm64", "build/bench/cpu-arm64.test", "the CPU backend's tests, built for arm64")
	flag.IntVar(&s.rounds, "rounds", 3, "how many times to repeat each timing; ratios are medians over the rounds")
	flag.StringVar(&s.only, "workload", "", "the one workload that speed and threads time (default all)")
	flag.BoolVar(&s.slowPeers, "slow-peers", true, "whether speed also times textbook and dwave-samplers")
	flag.Parse()
	if err := s.run(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (s suite) run(chosen []string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	sections := map[string]func(context.Context) error{
		"speed": s.speed, "draws": s.draws, "study": s.study, "neon": s.neon,
		"agreement": s.agreement, "threads": s.threads, "setup": s.setUp, "scale": s.scale,
	}
	all := []string{"speed", "draws", "study", "neon", "agreement", "threads", "setup", "scale"}
	for _, name := range chosen {
		if sections[name] == nil {
			return fmt.Errorf("%q is not a section; choose from %s", name, strings.Join(all, ", "))
		}
	}
	if s.rounds < 1 {
		return fmt.Errorf("-rounds %d must be at least 1", s.rounds)
	}
	if len(s.workloads()) == 0 {
		return fmt.Errorf("-workload %s is not small, medium, large, window or noisy", s.only)
	}
	if len(chosen) == 0 {
		chosen = all
	}
	fmt.Printf("%s, %d threads, %s\n", machine.Processor(), machine.Threads(), strings.Join(cpu.InstructionSets(), " "))
	for _, name := range chosen {
		if err := sections[name](ctx); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// workloads returns those that the flag -workload leaves.
func (s suite) workloads() []workload.Workload {
	return slices.DeleteFunc(workload.Named(), func(w workload.Workload) bool { return s.only != "" && s.only != w.Name })
}

func measure(ctx context.Context, w workload.Workload, options cpu.Options, run workload.Options) (workload.Measurement, error) {
	b, err := cpu.New(options)
	if err != nil {
		return workload.Measurement{}, err
	}
	defer b.Close()
	return w.Measure(ctx, b, run)
}

// heading starts a Markdown table.
func heading(title string, columns ...string) {
	fmt.Printf("\n%s\n\n| %s |\n|%s\n", title, strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}

// ratio gives the median and the range of a over b, round by round. It is empty if a was not timed.
func ratio(a, b []float64) string {
	if len(a) == 0 {
		return ""
	}
	ratios := make([]float64, len(a))
	for i := range a {
		ratios[i] = a[i] / b[i]
	}
	return fmt.Sprintf("%.3g (%.3g to %.3g)", median(ratios), slices.Min(ratios), slices.Max(ratios))
}
