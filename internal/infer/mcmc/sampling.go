package mcmc

import "github.com/spinmark/spinmark/internal/infer/core"

// replicaOverlaps returns the mean overlap of the time averages of two distinct replicas, and that
// of one with itself. Their difference is the Monte Carlo variance of a replica's average.
func replicaOverlaps(s core.Side, sweeps int) (distinct, self float64) {
	for _, sums := range s.Sums {
		self += core.Squares(sums)
	}
	replicas := float64(len(s.Sums))
	scale := replicas * float64(len(s.Pooled)) * float64(sweeps) * float64(sweeps)
	return (core.Squares(s.Pooled) - self) / (scale * (replicas - 1)), self / scale
}

// halves splits the sums of a replica into the early ones and the rest.
func halves(whole, early []int32) [][]int32 {
	late := make([]int32, len(whole))
	for i := range whole {
		late[i] = whole[i] - early[i]
	}
	return [][]int32{early, late}
}

// halfOverlaps is replicaOverlaps for the two halves of a lone replica.
func halfOverlaps(s core.Side, sweeps int) (distinct, self float64) {
	for i := range s.Pooled {
		a, b := float64(s.Sums[0][i])/float64(sweeps/2), float64(s.Sums[1][i])/float64(sweeps-sweeps/2)
		distinct += float64(a * b)
		self += float64(a*a) + float64(b*b)
	}
	return distinct / float64(len(s.Pooled)), self / float64(2*len(s.Pooled))
}

// estimateLimit sets the error rate that endless sampling would give, and the excess over it.
//
// The noise in a sampled mean flips some signs, and so raises the error rate by an amount that falls
// as 1/replicas. A jackknife over the replicas, or over the halves of a lone one, removes that term.
// The same noise raises the mean of |x̄| by twice as much, if the model is matched. That gives the
// excess without the truth, and with far less scatter than counting errors has.
func estimateLimit(s core.Side, unit float64, out core.Result) {
	sites, count := float64(len(s.Pooled)), float64(len(s.Sums))
	size, errors := leaveOut(s, nil)
	var restSize float64
	var restErrors int64
	for _, part := range s.Sums {
		partSize, partErrors := leaveOut(s, part)
		restSize += float64(partSize)
		restErrors += partErrors
	}
	out.Values[s.Excess] = max(0, restSize-float64((count-1)*float64(size))) / (2 * sites * unit)
	if s.Truth != nil {
		limit := float64(count*float64(errors)) - (count-1)*float64(restErrors)/count
		out.Values[s.Limit] = limit / (2 * sites)
	}
}

// leaveOut takes a part, which may be nil, out of the pooled sums. It returns the total of their
// sizes, and twice the number of wrong signs.
func leaveOut(s core.Side, part []int32) (size, halfErrors int64) {
	for i, sum := range s.Pooled {
		if part != nil {
			sum -= int64(part[i])
		}
		size += max(sum, -sum)
		if s.Truth != nil {
			halfErrors += core.WrongHalves(sum * int64(s.Truth[i]))
		}
	}
	return size, halfErrors
}
