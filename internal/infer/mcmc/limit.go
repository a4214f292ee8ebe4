package mcmc

// estimateLimit sets the error rate that endless sampling would give, and the excess over it.
//
// The noise in a sampled mean flips some signs, and so raises the error rate by an amount that falls
// as 1/replicas. A jackknife over the replicas, or over the halves of a lone one, removes that term.
// The same noise raises the mean of |x̄| by twice as much, if the model is matched. That gives the
// excess without the truth, and with far less scatter than counting errors has.
func (t *task) estimateLimit(out *Result, s side, pooled []int64) {
	parts := s.sums
	switch {
	case t.plan.Method == MethodAMP:
		return
	case t.splits():
		late := make([]int32, len(pooled))
		for i, early := range s.half {
			late[i] = s.sums[0][i] - early
		}
		parts = [][]int32{s.half, late}
	case len(parts) == 1:
		return
	}
	sites, count := float64(len(pooled)), float64(len(parts))
	size, errors := leaveOut(pooled, nil, s.truth)
	var restSize float64
	var restErrors int64
	for _, part := range parts {
		partSize, partErrors := leaveOut(pooled, part, s.truth)
		restSize += float64(partSize)
		restErrors += partErrors
	}
	out.Set(s.excess, max(0, restSize-float64((count-1)*float64(size)))/(2*sites*t.samples()))
	if s.truth != nil {
		limit := float64(count*float64(errors)) - (count-1)*float64(restErrors)/count
		out.Set(s.limit, limit/(2*sites))
	}
}

// leaveOut takes a part out of the pooled sums. It returns the total of their sizes, and twice the
// number of wrong signs. The part and the truth may be nil.
func leaveOut(pooled []int64, part []int32, truth []int8) (size, halfErrors int64) {
	for i, sum := range pooled {
		if part != nil {
			sum -= int64(part[i])
		}
		size += max(sum, -sum)
		if truth != nil {
			halfErrors += wrongHalves(sum * int64(truth[i]))
		}
	}
	return size, halfErrors
}
