package mcmc

import (
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// tally is what the measured sweeps of one stage have shown. Its size grows only with the
// logarithm of their number.
type tally struct {
	sums   []backend.Sums // of each replica; nil before the first measured sweep
	flips  backend.Flips
	series // at the stage's stride

	halfErrors [2]int64     // twice the wrong bits and pixels, after half of the sweeps
	halfSums   backend.Sums // the sums at that time, kept only for a lone replica

	// The rest is kept only in the final stage.
	residual      float64 // Σ |y − g − ξᵀx/√K|² over the records
	contrast      int64   // Σ ((x¹ − x²)·(x³ − x⁴))², for the susceptibility
	overlaps      [Bins]uint32
	imageOverlaps [Bins]uint32
	profiles      [2]Profile
	windows       []series // for each of the stage's; nil before the first record

	halfSpins [][]int8 // the message of each replica after half of the sweeps
	pastDot   int64    // their summed product with the last ones

	further [traceCount - 2][]float32 // under Settings.Traces, the observables that series lacks
	samples []byte
}

func (y *tally) addFlips(flips []backend.Flips) {
	for _, f := range flips {
		y.flips.Message += f.Message
		y.flips.Image += f.Image
	}
}

// addSums takes the sums of the task's chains. It keeps the slices of its first call in a stage.
func (t *task) addSums(sums []backend.Sums) {
	if t.tally.sums == nil {
		t.tally.sums = make([]backend.Sums, t.plan.replicas())
	}
	for replica := range t.tally.sums {
		accumulate(&t.tally.sums[replica], sums[replica])
	}
	if t.blindCompanion() {
		accumulate(&t.meeting.sums, sums[t.plan.chain(t.plan.companion(), 0)])
	}
}

func accumulate(total *backend.Sums, sums backend.Sums) {
	if total.Message == nil {
		*total = sums
		return
	}
	addTo(total.Message, sums.Message)
	addTo(total.Image, sums.Image)
}

func addTo[T int32 | int64](total []T, values []int32) {
	total = total[:len(values)]
	for i, v := range values {
		total[i] += T(v)
	}
}

// observe takes what a span recorded of the task's chains and pairs. It goes time by time, and picks
// records by their position, so that nothing depends on the spans.
func (t *task) observe(span backend.Span, records [][]backend.Record, overlaps [][]backend.Overlap) {
	s, replicas := t.stage, records[:t.plan.replicas()]
	for time := range span.Records() {
		position := (span.First/span.Every + 1 + time) * span.Every
		if t.final {
			t.addDense(position, replicas, time)
		}
		if position%s.stride != 0 {
			continue
		}
		t.look(records, time)
		if !s.measured {
			continue
		}
		t.addSeries(&t.tally.series, replicas, time)
		if t.final {
			t.addFinal(replicas, overlaps, time)
		}
	}
}

func (t *task) addSeries(to *series, records [][]backend.Record, time int) {
	if to.alignment == nil {
		room := maxRecords * len(records)
		to.logPosterior, to.alignment = make([]float32, 0, room), make([]float32, 0, room)
	}
	for _, replica := range records {
		record := replica[time]
		// Without the true message, the observation is the nearest thing to compare x with.
		alignment := float32(record.Message)
		if t.Message == nil {
			alignment = float32(record.SignalSpread)
		}
		to.logPosterior, to.alignment = append(to.logPosterior, float32(t.weigh(record))), append(to.alignment, alignment)
	}
}

// addDense adds a record to each window that has its position.
func (t *task) addDense(position int, records [][]backend.Record, time int) {
	if t.version1 {
		return
	}
	if t.tally.windows == nil {
		t.tally.windows = make([]series, len(t.stage.windows))
	}
	for i, spacing := range t.stage.windows {
		if position > t.stage.windowStart(spacing) && position%spacing == 0 {
			t.addSeries(&t.tally.windows[i], records, time)
		}
	}
}

// addFinal takes from a record what only the result needs.
func (t *task) addFinal(records [][]backend.Record, overlaps [][]backend.Overlap, time int) {
	y, k, n := &t.tally, t.shape.K, t.shape.N
	for _, replica := range records {
		record := replica[time]
		residual := t.Observed.Residual(record, k)
		y.residual += residual
		if t.plan.Traces {
			for i, value := range [...]float32{float32(record.Image), float32(record.Magnetisation), float32(residual)} {
				y.further[i] = append(y.further[i], value)
			}
		}
	}
	for _, pair := range overlaps {
		message, image := int(pair[time].Message), int(pair[time].Image)
		y.overlaps[binOf(message, k)]++
		y.imageOverlaps[binOf(image, n)]++
		y.profiles[0].add((k - message) / 2)
		y.profiles[1].add((n - image) / 2)
	}
	for _, quad := range t.plan.quads {
		both := func(i int) int64 { return int64(overlaps[quad[i]][time].Message + overlaps[quad[i+1]][time].Message) }
		a, b, c := both(0), both(2), both(4)
		y.contrast += (a-b)*(a-b) + (b-c)*(b-c) + (c-a)*(c-a)
	}
}

// weigh returns the log posterior of a recorded state, up to a constant.
func (t *task) weigh(record backend.Record) float64 {
	return t.logPosteriorOf(record, t.Observed.Residual(record, t.shape.K))
}

func (t *task) logPosteriorOf(record backend.Record, residual float64) float64 {
	return t.logPrior(record) - residual/(2*t.Assumed.NoiseStd*t.Assumed.NoiseStd)
}

func (t *task) logPrior(r backend.Record) float64 {
	switch {
	case t.shape.Informed:
		return 0
	case t.shape.Prior == model.Lattice:
		return float64(t.Assumed.Coupling * float64(r.Bonds))
	}
	return t.Assumed.Coupling * float64(r.Magnetisation) * float64(r.Magnetisation) / float64(2*t.shape.N)
}

// noteHalf runs when half of the sweeps are measured.
func (t *task) noteHalf() {
	y := &t.tally
	for i, s := range t.sides() {
		if s.truth != nil {
			_, y.halfErrors[i] = compare(pool(s.sums, 0, 1), s.truth)
		}
	}
	if len(y.sums) == 1 {
		y.halfSums = backend.Sums{Message: slices.Clone(y.sums[0].Message), Image: slices.Clone(y.sums[0].Image)}
	}
}

// needsSpins tells whether noteSpins has work at the task's position.
func (t *task) needsSpins() bool {
	s, count := t.stage, t.plan.SpinSamples
	if !t.final || t.version1 {
		return false
	}
	halfOrEnd := s.sweeps() > 1 && (t.position == s.half() || t.position == s.end)
	return halfOrEnd || s.samples(count, t.position)*t.plan.replicas()*SampleBytes(t.shape.K, t.shape.N) > len(t.tally.samples)
}

// noteSpins takes the spins of the task's chains.
func (t *task) noteSpins(spins []backend.Spins) {
	y := &t.tally
	t.addSamples(spins)
	switch t.position {
	case t.stage.half():
		for _, s := range spins[:t.plan.replicas()] {
			y.halfSpins = append(y.halfSpins, slices.Clone(s.Message))
		}
	case t.stage.end:
		for replica, past := range y.halfSpins {
			for k, spin := range past {
				y.pastDot += int64(spin * spins[replica].Message[k])
			}
		}
		y.halfSpins = nil
	}
}
