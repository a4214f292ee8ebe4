package theory

// Line is the RS theory over a range of Eb/N0.
type Line struct {
	Curves   []Curve
	Events   []Event  // by rising Eb/N0; saddles have none
	Regions  []Region // they tile the range
	Unstable []Range  // where the dominant solution is AT-unstable
}

// Curve is a branch of solutions by rising Eb/N0, close enough together to draw. Either all of
// them are locally stable or none is. It runs between spinodals or the ends of the range.
type Curve []Solution

// Range is an interval of Eb/N0, in dB.
type Range struct{ From, To float64 }

// Event is a boundary on a line, with the solution that it concerns.
type Event struct {
	Kind EventKind
	Solution
}

// EventKind says what happens at an Event. Above and below refer to Eb/N0.
type EventKind string

// The kinds of event.
const (
	ATLower       EventKind = "at-lower"       // the solution is AT-unstable just above
	ATUpper       EventKind = "at-upper"       // the solution is AT-unstable just below
	SpinodalLower EventKind = "spinodal-lower" // the solution is locally stable only above
	SpinodalUpper EventKind = "spinodal-upper" // the solution is locally stable only below
	Transition    EventKind = "transition"     // of first order: the solution is dominant above
	AMPJump       EventKind = "amp-jump"       // AMP reaches the solution above, and another below, with no spinodal
	Ordering      EventKind = "ordering"       // r leaves 0 continuously, which needs α₀ ≤ 1
	OnsetLower    EventKind = "onset-lower"    // the solution is Condensed just above; see Line.WithOnsets
	OnsetUpper    EventKind = "onset-upper"    // the solution is Condensed just below
)

// Region is a range that has one phase.
type Region struct {
	Range
	Phase Phase
}

// Phase classifies a point by its locally stable solutions, WrongSign and Glassy ones aside.
type Phase string

// A point has the first of these phases that applies.
const (
	Broken      Phase = "rsb"         // the dominant solution is AT-unstable
	Condensed   Phase = "condensed"   // it is stable, but 1RSB has set in discontinuously; see Line.WithOnsets
	Hard        Phase = "hard"        // AMP does not reach the dominant solution
	Coexistence Phase = "coexistence" // it does, but there is another
	Unique      Phase = "unique"
)

// Phase returns the phase of the point that the solutions belong to.
func (all Solutions) Phase() Phase {
	switch best := all.Dominant(); {
	case best.ATIndex > 1:
		return Broken
	case !best.AMP:
		return Hard
	case best.Branch != Main:
		return Coexistence
	}
	return Unique
}
