package mcmc

import (
	"time"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// Results returns the result of each problem. The runner must be done.
func (r *Runner) Results() []Result {
	defer r.clock(time.Now())
	results := make([]Result, len(r.tasks))
	r.share(r.all(), func(part []int) {
		var work diagnose.Workspace
		for _, i := range part {
			r.tasks[i].estimate(&results[i], &work)
		}
	})
	return results
}

// Means returns the posterior means of problem i, pooled over its replicas. The runner must be done.
func (r *Runner) Means(i int) (message, image []float64) {
	t := r.tasks[i]
	var means [2][]float64
	for j, s := range t.sides() {
		means[j] = make([]float64, len(s.sums[0]))
		for site, sum := range pool(s.sums, 0, 1) {
			means[j][site] = float64(sum) / t.samples()
		}
	}
	return means[0], means[1]
}

func (t *task) estimate(out *Result, work *diagnose.Workspace) {
	sides := t.sides()
	for i, s := range sides {
		pooled := pool(s.sums, 0, 1)
		if s.truth != nil {
			m, ber := accuracy(pooled, s.truth, t.samples())
			out.Set(s.m, m)
			out.Set(s.ber, ber)
			if t.plan.Method == MethodMCMC && t.sweeps() > 1 {
				out.Set(s.drift, float64(t.tally.halfErrors[i])/float64(2*len(pooled))-ber)
			}
		}
		t.estimateOverlaps(out, s, pooled)
		t.estimateLimit(out, s, pooled)
		if s.m == ImageM {
			out.Set(Magnetisation, t.magnetisation(pooled))
		}
	}
	if t.plan.reportsAMP() {
		out.Set(AMPIterations, float64(t.marginals.Iterations))
		out.Set(AMPConverged, indicator(t.marginals.Converged))
	}
	if t.Truth != nil {
		out.Disorder = new(t.Truth.Disorder)
	}
	if t.plan.Stability {
		out.Set(ATIndexMeasured, t.marginals.Growth)
	}
	if t.plan.Method == MethodMCMC {
		t.estimateChains(out, sides[0], work)
	}
	if t.version1 {
		*out = out.asVersion1()
	}
}

// estimateChains sets what message passing alone does not have.
func (t *task) estimateChains(out *Result, message side, work *diagnose.Workspace) {
	t.estimateFromRecords(out, work)
	t.estimateMeeting(out)
	if t.plan.Init == InitBoth {
		t.estimateStarts(out, message)
	}
	if t.plan.reportsAMP() && t.Message != nil {
		t.estimatePairing(out)
	}
	if t.plan.tempered() {
		t.estimateTempering(out)
	}
	if t.sweeps() > 1 {
		out.Set(QPast, float64(t.tally.pastDot)/float64(t.plan.replicas()*t.shape.K))
	}
	out.Set(BurnInUsed, float64(t.stage.first))
	out.Set(SweepsUsed, float64(t.sweeps()))
	if t.plan.Auto() {
		out.Set(Capped, indicator(t.position == t.plan.MaxSweeps))
	}
	if t.plan.Traces {
		out.Traces = t.traces()
	}
}

// estimatePairing compares the chains with the message passing that started them.
func (t *task) estimatePairing(out *Result) {
	k := float64(t.shape.K)
	m, ber := float64(t.amp.dot)/(backend.MarginalUnit*k), float64(t.amp.halfErrors)/(2*k)
	out.Set(MAMP, m)
	out.Set(BERMessageAMP, ber)
	out.Set(MMinusAMP, out.values[M]-m)
	out.Set(BERMessageMinusAMP, out.values[BERMessage]-ber)
	if limit, known := out.Get(BERMessageLimit); known {
		out.Set(BERMessageLimitMinusAMP, limit-ber)
	}
}

// accuracy returns the overlap of pooled means with the truth, and the error rate of their signs.
func accuracy(pooled []int64, truth []int8, samples float64) (m, ber float64) {
	dot, errors := compare(pooled, truth)
	return float64(dot) / (samples * float64(len(truth))), float64(errors) / float64(2*len(truth))
}

// magnetisation takes the sign of the true image's, since that has either sign with equal chance.
func (t *task) magnetisation(pooled []int64) float64 {
	var sum, truth int64
	for _, s := range pooled {
		sum += s
	}
	for _, f := range t.Image {
		truth += int64(f)
	}
	if truth < 0 {
		sum = -sum
	}
	return float64(sum) / (t.samples() * float64(len(pooled)))
}

func (t *task) estimateOverlaps(out *Result, s side, pooled []int64) {
	sites, replicas := float64(len(pooled)), t.plan.replicas()
	var distinct, self float64
	switch {
	case t.plan.Method == MethodAMP:
		out.Set(s.q, squares(pooled)/(sites*t.samples()*t.samples()))
	case replicas > 1:
		distinct, self = s.replicaOverlaps(pooled, t.sweeps())
		out.Set(s.q, distinct)
	case t.splits():
		distinct, self = s.halfOverlaps(t.sweeps())
	}
	m, known := out.Get(s.m)
	if q, measured := out.Get(s.q); known && measured {
		out.Set(s.gap, m-q)
	}
	if t.plan.Method == MethodAMP {
		return
	}
	out.Set(s.flipRate, float64(s.flips)/(sites*t.samples()))
	if replicas == 1 && !t.splits() {
		return
	}
	variance, scatter := max(0, 1-distinct), max(0, self-distinct)/float64(max(replicas, 2))
	out.Set(s.variance, variance)
	out.Set(s.scatter, scatter)
	if s.m == M && variance > 0 {
		out.Set(BitTau, t.samples()*scatter/variance)
	}
}

func (t *task) estimateFromRecords(out *Result, work *diagnose.Workspace) {
	y, records, replicas := &t.tally, t.stage.records(t.position), t.plan.replicas()
	if records == 0 {
		return
	}
	out.Overlaps, out.ImageOverlaps = newHistogram(&y.overlaps), newHistogram(&y.imageOverlaps)
	out.profiles = y.profiles
	out.Set(Residual, y.residual/(float64(records*replicas)*float64(t.shape.N)*t.Assumed.NoiseStd*t.Assumed.NoiseStd))
	if quads := len(t.plan.quads); quads > 0 {
		// Four replicas split into pairs in three ways, and ⟨((x¹ − x²)·(x³ − x⁴))²⟩ = 4Kχ.
		out.Set(Susceptibility, float64(y.contrast)/(float64(3*quads*records)*4*float64(t.shape.K)))
	}
	t.estimateMixing(out, work)
}

func (t *task) estimateStarts(out *Result, message side) {
	samples := float64(t.plan.Replicas) * float64(t.sweeps())
	mBlind, berBlind := accuracy(pool(message.sums, 0, 2), t.Message, samples)
	mPlanted, berPlanted := accuracy(pool(message.sums, 1, 2), t.Message, samples)
	out.Set(MPlanted, mPlanted)
	out.Set(MBlind, mBlind)
	out.Set(MGap, mPlanted-mBlind)
	out.Set(BERPlanted, berPlanted)
	out.Set(BERBlind, berBlind)
	out.Set(BERGap, berPlanted-berBlind)
}

func (t *task) estimateTempering(out *Result) {
	rungs := t.rungs()
	top := len(rungs) - 1
	out.Set(LadderRatio, rungs[top].NoiseStd/rungs[0].NoiseStd)
	out.Set(RoundTrips, float64(t.ladder.trips)/float64(t.plan.replicas()))
	if t.sweeps() < 2*swapEvery { // some gap was never tried
		return
	}
	total, worst := 0.0, 1.0
	for _, rung := range rungs[:top] {
		total, worst = total+rung.SwapRate, min(worst, rung.SwapRate)
	}
	out.Set(SwapRate, total/float64(top))
	out.Set(MinSwapRate, worst)
}
