package core

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
)

// Observable is a measurement that any algorithm can carry out. It cannot steer a chain.
type Observable struct {
	Name       string     // of its part of a checkpoint
	Quantities []Quantity // its columns, beside those in Numbered
	Chains     bool       // it follows chains, so algorithms without any leave it out

	// FromStart has the chains watched from their first sweep, through burn-in and trials, and not only in
	// Subject.Stretch. Watch cannot know that stretch yet, and Observer.Pause gets no means.
	FromStart bool

	// Watch returns the observer of one problem, or the zero Observer where there is nothing to measure.
	Watch func(*Subject) Observer
}

// Columns returns the observable's quantities.
func (o *Observable) Columns() []Quantity { return o.Quantities }

// Observer measures one problem. Its functions share its state, and any of them may be nil.
// Their arguments are valid during the call alone.
type Observer struct {
	// Record sees each replica, and the overlaps of some pairs of them, at every record of Subject.Stretch.
	Record func(replicas []backend.Record, overlaps []backend.Overlap)

	// Pause sees the spins of the replicas, and their means so far, after each of the sweeps in Pauses.
	Pause  func(position int, replicas []backend.Spins, soFar *Posterior)
	Pauses []int // ascending

	// Code lays out the state for a checkpoint at a position. A problem that continues from a
	// checkpoint without this state gives none of the observer's values.
	Code func(c *codec.Codec, position int)

	// Measure adds the observer's values to a result that has those of the algorithm.
	Measure func(*Posterior, Result)
}

// MaxRecords is the most records of one chain in a Stretch, which bounds the state and the cost of
// R-hat. It decides what is stored, so it is part of the sampler version.
const MaxRecords = 128

// Stretch is a run of sweeps that is discarded or measured as a whole.
type Stretch struct {
	First, End int  // positions, which are counts of finished sweeps
	Measured   bool // false in burn-in
	Stride     int  // a position is recorded if this divides it
}

// Sweeps returns the length of the stretch.
func (s Stretch) Sweeps() int { return s.End - s.First }

// Half returns the position in the middle.
func (s Stretch) Half() int { return s.First + s.Sweeps()/2 }

// Summed counts the measured sweeps up to a position.
func (s Stretch) Summed(position int) int {
	if !s.Measured {
		return 0
	}
	return position - s.First
}

// Records counts the measured records of one replica up to a position.
func (s Stretch) Records(position int) int {
	return backend.Span{First: s.First, Sweeps: s.Summed(position), Every: s.Stride}.Records()
}
