// Package reproduce redoes the figures and tests the claims of "de Almeida-Thouless Stability and
// Replica Symmetry Breaking in a Hybrid Watermarking Model with Image and Message Decoding" by
// Uezu, Hayashi and Kawamura.
package reproduce

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// What the paper fixes. It does not state its sweeps, its start or its values of Eb/N0.
const (
	Figures           = 7
	PaperRealizations = 200
	trueCoupling      = 1.5
)

// QuickRealizations replaces PaperRealizations under Options.Quick.
const QuickRealizations = 24

var (
	loads    = []float64{1, 0.5, 0.125}
	overview = []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}
	window   = []float64{4.6, 5, 5.2, 5.4, 5.6, 6}
)

// design is the simulation behind some figures.
type design struct {
	folder                   string
	figures                  []int
	couplings                []float64 // α of each figure
	loads, ebn0              []float64
	paperN, quickN           int
	replicas, burnIn, sweeps int
}

// Figures 6 and 7 are one study, so that a realization builds its large W once.
var designs = []*design{
	{"figure-2", []int{2}, []float64{1.5}, loads, overview, 1024, 1024, 4, 500, 2000},
	{"figure-4", []int{4}, []float64{2}, loads, overview, 2048, 1024, 2, 400, 2000},
	{"figure-5", []int{5}, []float64{3}, loads, overview, 4096, 2048, 2, 400, 1200},
	{"figure-6-7", []int{6, 7}, []float64{2, 3}, []float64{1}, window, 10_000, 4096, 2, 400, 1200},
}

// Options are what the command's flags choose. A zero or nil field keeps each figure's default.
type Options struct {
	Figures      []int    `json:"figures"`
	Quick        bool     `json:"quick"`
	Seed         uint64   `json:"seed"`
	Realizations int      `json:"realizations,omitempty"`
	Init         sim.Init `json:"init,omitempty"`
	Replicas     int      `json:"replicas,omitempty"`
	BurnIn       *int     `json:"burn_in,omitempty"`
	Sweeps       int      `json:"sweeps,omitempty"`
	Experiments  []string `json:"experiments,omitempty"`
}

// Job is a study and the run folder that it goes in.
type Job struct {
	Name  string // such as "Figure 2"
	Dir   string
	Study sim.Study

	Smaller string // how it falls short of the paper, or ""
}

func (d *design) name() string {
	if len(d.figures) > 1 {
		return fmt.Sprintf("Figures %d and %d", d.figures[0], d.figures[1])
	}
	return fmt.Sprintf("Figure %d", d.figures[0])
}

func (d *design) study(o Options) sim.Study {
	n, realizations := d.paperN, PaperRealizations
	if o.Quick {
		n, realizations = d.quickN, QuickRealizations
	}
	grid := sim.Grid{N: []int{n}, Load: d.loads, Coupling: d.couplings, EbN0: d.ebn0, TrueCoupling: trueCoupling, NoiseRatio: 1}
	s := sim.Study{
		Points: grid.Points(), Realizations: cmp.Or(o.Realizations, realizations), Seed: o.Seed, Init: o.Init,
		Replicas: cmp.Or(o.Replicas, d.replicas),
	}
	s.BurnIn, s.Sweeps = o.length(d.burnIn, d.sweeps)
	return s
}

// length replaces a study's own by what the options choose. Automatic lengths need no burn-in.
func (o Options) length(burnIn, sweeps int) (int, int) {
	if (core.Settings{Sweeps: o.Sweeps}).Auto() {
		burnIn = 0
	}
	return *cmp.Or(o.BurnIn, &burnIn), cmp.Or(o.Sweeps, sweeps)
}

func (d *design) serves(figures []int) bool {
	return slices.ContainsFunc(d.figures, func(f int) bool { return slices.Contains(figures, f) })
}

// Jobs returns the simulations of the chosen figures, cheapest first, and then those of the experiments.
func (o Options) Jobs(dir string) (jobs []Job) {
	for _, d := range designs {
		if d.serves(o.Figures) {
			s := d.study(o)
			jobs = append(jobs, Job{d.name(), filepath.Join(dir, d.folder), s, d.smaller(s.Points[0].N, s.Realizations)})
		}
	}
	return append(jobs, o.experimentJobs(dir)...)
}

// Validate returns a *model.ParamError for the first value that is out of range.
func (o Options) Validate() error {
	for _, f := range o.Figures {
		if f < 1 || f > Figures {
			return &model.ParamError{Name: "figure", Reason: fmt.Sprintf("%d is not in the paper; use 1 to %d", f, Figures)}
		}
	}
	for _, name := range o.Experiments {
		if !slices.Contains(Experiments(), name) {
			return &model.ParamError{Name: "experiments", Reason: fmt.Sprintf("%q is unknown; use %s, or none", name, strings.Join(Experiments(), ", "))}
		}
	}
	for _, d := range designs {
		if err := d.study(o).Validate(); err != nil {
			return err
		}
	}
	return nil
}

// smaller says how a number of realizations of size n falls short of the paper, or "" if it does not.
func (d *design) smaller(n, realizations int) string {
	var ways []string
	if n < d.paperN {
		ways = append(ways, fmt.Sprintf("N = %d, not %d", n, d.paperN))
	}
	if realizations < PaperRealizations {
		ways = append(ways, fmt.Sprintf("%d realizations, not %d", realizations, PaperRealizations))
	}
	return strings.Join(ways, "; ")
}
