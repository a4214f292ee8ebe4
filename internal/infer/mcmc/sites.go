package mcmc

import "github.com/spinmark/spinmark/backend"

// side is the message or the image of a problem, with the quantities that describe it.
type side struct {
	sums  [][]int32 // of each replica
	half  []int32
	truth []int8
	flips int64

	sideQuantities
}

func (t *task) sides() [2]side {
	y := &t.tally
	sides := [2]side{
		{half: y.halfSums.Message, truth: t.Message, flips: y.flips.Message, sideQuantities: quantitiesOf[0]},
		{half: y.halfSums.Image, truth: t.Image, flips: y.flips.Image, sideQuantities: quantitiesOf[1]},
	}
	sums := y.sums
	if t.plan.Method == MethodAMP {
		sums = []backend.Sums{{Message: widen(t.marginals.Message), Image: widen(t.marginals.Image)}}
	}
	for _, s := range sums {
		sides[0].sums, sides[1].sums = append(sides[0].sums, s.Message), append(sides[1].sums, s.Image)
	}
	return sides
}

// samples returns the value of a pooled sum that stands for a mean of 1.
func (t *task) samples() float64 {
	if t.plan.Method == MethodAMP {
		return backend.MarginalUnit
	}
	return float64(t.plan.replicas()) * float64(t.sweeps())
}

// sweeps returns the length of the stage under way.
func (t *task) sweeps() int { return t.stage.sweeps() }

func widen(values []int16) []int32 {
	wide := make([]int32, len(values))
	for i, v := range values {
		wide[i] = int32(v)
	}
	return wide
}

// pool adds up the replicas first, first+step, and so on.
func pool(sums [][]int32, first, step int) []int64 {
	total := make([]int64, len(sums[0]))
	for replica := first; replica < len(sums); replica += step {
		addTo(total, sums[replica])
	}
	return total
}

// compare returns truth·sums, and twice the number of wrong signs, with a tie as half of one.
func compare[T int16 | int64](sums []T, truth []int8) (dot, halfErrors int64) {
	truth = truth[:len(sums)]
	for i, sum := range sums {
		aligned := int64(sum) * int64(truth[i])
		dot += aligned
		halfErrors += wrongHalves(aligned)
	}
	return dot, halfErrors
}

// wrongHalves returns 2 for a negative value, 1 for zero and 0 for a positive one. It has no branch,
// since the signs could not be predicted: shifting by 63 gives −1 for a negative number and else 0.
func wrongHalves(aligned int64) int64 { return -(aligned>>63 + (aligned-1)>>63) }

// squares returns the sum of squares. It works in floating point, since one square can pass 64 bits.
func squares[T int32 | int64](values []T) float64 {
	var even, odd float64
	for ; len(values) >= 2; values = values[2:] {
		a, b := float64(values[0]), float64(values[1])
		even += float64(a * a)
		odd += float64(b * b)
	}
	for _, v := range values {
		even += float64(float64(v) * float64(v))
	}
	return even + odd
}

// replicaOverlaps returns the mean overlap of the time averages of two distinct replicas, and that
// of one with itself. Their difference is the Monte Carlo variance of a replica's average.
func (s side) replicaOverlaps(pooled []int64, sweeps int) (distinct, self float64) {
	for _, sums := range s.sums {
		self += squares(sums)
	}
	replicas := float64(len(s.sums))
	scale := replicas * float64(len(pooled)) * float64(sweeps) * float64(sweeps)
	return (squares(pooled) - self) / (scale * (replicas - 1)), self / scale
}

// halfOverlaps is replicaOverlaps for the two halves of a lone replica.
func (s side) halfOverlaps(sweeps int) (distinct, self float64) {
	for i, early := range s.half {
		a, b := float64(early)/float64(sweeps/2), float64(s.sums[0][i]-early)/float64(sweeps-sweeps/2)
		distinct += float64(a * b)
		self += float64(a*a) + float64(b*b)
	}
	return distinct / float64(len(s.half)), self / float64(2*len(s.half))
}
