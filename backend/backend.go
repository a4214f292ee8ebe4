// Package backend is the interface between a study and the hardware that runs it.
//
// A backend holds batches of Markov chains, advances them, and returns integer sums. All backends
// give the same bits, as docs/sampler.md defines them. Starts, tempering, checkpoints and
// statistics are written once, above this interface. Package backendtest checks an implementation.
package backend

import (
	"context"
	"errors"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/spinmark/spinmark/model"
)

// SamplerVersion changes whenever a seed would give different chains.
const SamplerVersion = 1

// Backend opens batches. It is safe for concurrent use.
type Backend interface {
	// Info describes the hardware.
	Info() Info
	// Plan says how to cut work of this shape into batches. It returns a *MemoryError if not
	// even one code fits.
	Plan(shape Shape) (Capacity, error)
	// Open allocates all that the batch will need and prepares its codes. After a *MemoryError
	// fewer codes may still fit.
	Open(ctx context.Context, shape Shape, codes []model.Code) (Batch, error)
	// Close releases the hardware. Close all batches first.
	Close() error
}

// Batch holds some codes, with Shape.Problems problems and Shape.Chains chains on each.
// Slices of problems and chains run code by code: chain i is on code i/Shape.Chains.
//
// One goroutine uses a batch at a time. It keeps no slice that it is given or that it returns.
// After an error other than a rejected argument, cancellation included, only Close is valid.
type Batch interface {
	// Spread returns ξᵀs for one message a code.
	Spread(ctx context.Context, messages [][]int8) ([][]int32, error)
	// Load sets the problems and discards any chains.
	Load(ctx context.Context, problems []Problem) error
	// AMP runs approximate message passing on each problem under its own hypothesis,
	// until that problem converges or has had maxIterations. It leaves the chains alone.
	AMP(ctx context.Context, assumed []Hypothesis, maxIterations int) ([]Marginals, error)
	// Start sets the chains and clears their sums.
	Start(ctx context.Context, chains []Chain) error
	// Assume changes the hypothesis of every chain.
	Assume(ctx context.Context, assumed []Hypothesis) error
	// Exchange swaps the spins within disjoint pairs. Streams, hypotheses and sums stay in place.
	Exchange(ctx context.Context, pairs []Pair) error
	// Run advances every chain. Splitting a span changes nothing in the outcome.
	Run(ctx context.Context, span Span) (Trace, error)
	// Spins returns the state of every chain, which is all that Start needs to continue it.
	Spins(ctx context.Context) ([]Spins, error)
	// TakeSums returns the sums of every chain and clears them.
	TakeSums(ctx context.Context) ([]Sums, error)
	// Close frees the batch. It may be called twice.
	Close() error
}

// Info describes a backend to people, to manifests and to the planner of a study.
type Info struct {
	Name   string // "cpu" or "cuda"
	Detail string // the instruction set and threads, or the devices

	// DeviceMemory is true if batches live in memory of the backend's own, as on a GPU.
	// Otherwise Capacity.CodeBytes comes out of the host's memory, which the caller needs too.
	DeviceMemory bool

	// Metropolis is true if the backend heeds Shape.Update, and Perturbation if it heeds Shape.Perturb.
	// A backend that was written before these fields would ignore them, so a study asks first.
	Metropolis, Perturbation bool

	// History is true if the backend heeds Shape.History.
	History bool
}

// Update is the rule by which a sweep decides whether a spin flips. docs/sampler.md defines each.
type Update uint8

// The rules. Both leave the posterior unchanged.
const (
	HeatBath   Update = iota // draw the spin from its conditional distribution
	Metropolis               // flip it as often as detailed balance allows, but for a small chance to stay
)

// Shape is what the codes of a batch have in common.
type Shape struct {
	K, N     int
	Width    int  // pixels in a row under the lattice prior; 0 for Curie–Weiss
	Informed bool // g is fixed at Problem.Image
	Problems int  // on each code
	Chains   int  // on each code; 0 for AMP alone
	Pairs    int  // the most pairs in one Span, divided by the number of codes
	Records  int  // the most records of one chain in one Span
	Sweeps   int  // a hint: how many sweeps the chains will run in all, or 0 for many

	// EndsEarly is a hint that Sweeps is only a cap: most problems end long before it, and Span.Idle then marks their chains.
	EndsEarly bool

	// Prior is the distribution of images that the decoder assumes. The lattice prior needs a Width.
	// A Width alone also selects it, so a backend should read this field from Normal.
	Prior model.Prior

	Update  Update // of every chain; it needs Info.Metropolis unless it is HeatBath
	Perturb bool   // AMP also measures Marginals.Growth; it needs Info.Perturbation
	History bool   // AMP also fills in Marginals.History; it needs Info.History
}

// ShapeOf returns the part of a shape that a point of the model decides.
func ShapeOf(p model.Params) Shape {
	return Shape{K: p.K(), N: p.N, Prior: p.Prior, Width: p.Width(), Informed: p.Informed}
}

// Normal returns the shape with the Prior that its Width implies.
func (s Shape) Normal() Shape {
	if s.Width > 0 {
		s.Prior = model.Lattice
	}
	return s
}

// Capacity is how much work of one shape keeps a backend busy and still fits.
type Capacity struct {
	Codes      int    // in one batch
	Batches    int    // open at once, each driven by its own goroutine
	CodeBytes  uint64 // the backend's memory for one code with its chains
	StoredGram bool   // whether all of W = ξξᵀ is kept
}

// MemoryError reports work that does not fit.
type MemoryError struct {
	Where      string // such as "memory" or "memory on GPU 0"
	Need, Have uint64 // bytes
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("needs %s of %s and has %s", humanize.IBytes(e.Need), e.Where, humanize.IBytes(e.Have))
}

// ErrArgument is wrapped by every error that rejects a call's arguments or its order.
var ErrArgument = errors.New("backend: bad argument")
