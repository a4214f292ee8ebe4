package reproduce

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spinmark/spinmark/sim"
)

// experiment is a study that the paper does not have, made to test its three central claims.
// It has a run for each size, all at β = 1.
type experiment struct {
	name, title, caption string
	couplings, ebn0      []float64
	sizes                []size
	amp                  bool // message passing alone, with a perturbation
}

type size struct{ n, realizations int }

// The chains of the paired experiments. Many replicas keep the bias of sampling small.
const pairedReplicas, pairedBurnIn, pairedSweeps = 16, 500, 1000

// quickShrink divides N under Options.Quick.
const quickShrink = 5

// criticalEbN0 is where the paper finds α = 3 unstable and α = 2 stable.
const criticalEbN0 = 5.2

var (
	stability = &experiment{
		name: "stability", title: "The measured AT index", amp: true,
		couplings: []float64{2, 3}, ebn0: []float64{4, 4.4, 4.8, 5, criticalEbN0, 6},
		sizes:   []size{{10_000, 16}},
		caption: "The growth of a squared perturbation in one iteration of message passing, over the AT index of RS theory.",
	}
	pairing = &experiment{
		name: "pairing", title: "MCMC minus AMP at 5.2 dB",
		couplings: []float64{2, 3}, ebn0: []float64{criticalEbN0},
		sizes: []size{{2500, 460}, {5000, 230}, {10_000, 120}},
		caption: "AMP follows RS on each instance, so the difference isolates what RS misses. RS is stable for α = 2, the control. " +
			"The dashed lines on the right are q₁ and q₀.",
	}
	deep = &experiment{
		name: "deep", title: "MCMC minus AMP deep in the unstable region",
		couplings: []float64{10}, ebn0: []float64{4, 5, 6, 7},
		sizes:   []size{{2500, 32}, {5000, 16}, {10_000, 10}},
		caption: "The same for α = 10, where 1RSB predicts a larger difference. The dashed lines on the right are q₁ and q₀.",
	}
	experiments = []*experiment{stability, pairing, deep}
)

// Experiments returns the names that Options.Experiments takes.
func Experiments() (names []string) {
	for _, x := range experiments {
		names = append(names, x.name)
	}
	return names
}

// folder is that of the run of the i-th size.
func (x *experiment) folder(i int) string {
	if len(x.sizes) == 1 {
		return x.name
	}
	return fmt.Sprintf("%s-%d", x.name, i+1)
}

func (x *experiment) study(o Options, sz size) sim.Study {
	if o.Quick {
		sz = size{sz.n / quickShrink, min(sz.realizations, QuickRealizations)}
	}
	grid := sim.Grid{N: []int{sz.n}, Load: []float64{1}, Coupling: x.couplings, EbN0: x.ebn0, TrueCoupling: trueCoupling, NoiseRatio: 1}
	s := sim.Study{Points: grid.Points(), Realizations: cmp.Or(o.Realizations, sz.realizations), Seed: o.Seed}
	if x.amp {
		s.Method, s.Stability, s.AMPIterations = sim.MethodAMP, true, sim.DefaultStudy().AMPIterations
		return s
	}
	s.Replicas, s.Update = cmp.Or(o.Replicas, pairedReplicas), sim.UpdateMetropolis
	s.BurnIn, s.Sweeps = o.length(pairedBurnIn, pairedSweeps)
	return s
}

func (o Options) experimentJobs(dir string) (jobs []Job) {
	for _, x := range experiments {
		if !slices.Contains(o.Experiments, x.name) {
			continue
		}
		for i, sz := range x.sizes {
			jobs = append(jobs, Job{Name: "Experiment " + x.folder(i), Dir: filepath.Join(dir, x.folder(i)), Study: x.study(o, sz)})
		}
	}
	return jobs
}
