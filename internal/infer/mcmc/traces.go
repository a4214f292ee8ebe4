package mcmc

import (
	"encoding/binary"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// MaxRecords is the most records of one replica in Traces.
const MaxRecords = maxRecords

// The observables of Traces.
const (
	TraceLogPosterior  = iota // up to a constant
	TraceAlignment            // s·x
	TraceImage                // f·g
	TraceMagnetisation        // Σg
	TraceResidual             // |y − g − ξᵀx/√K|²
	traceCount
)

// Traces holds what each replica recorded in its measured sweeps, under Settings.Traces.
type Traces struct {
	First, Stride int                   // record i was made after First + i·Stride sweeps
	Replicas      int                   // under InitBoth, blind and planted ones in turn
	Values        [traceCount][]float32 // time by time, and then replica by replica

	// Spins holds the samples time by time and then replica by replica. Each is the message and then
	// the image, eight spins a byte from the lowest bit up, with a set bit for −1.
	Spins []byte
	// SpinSweeps holds the sweeps after which they were taken.
	SpinSweeps []int
}

// SampleBytes returns the size of one spin sample in Traces.Spins.
func SampleBytes(k, n int) int { return (k+7)/8 + (n+7)/8 }

// TraceBytes returns the most that traces add to the stored result of one problem.
func (s Settings) TraceBytes(k, n int) uint64 {
	if !s.Traces {
		return 0
	}
	return uint64(s.replicas()) * uint64(4*traceCount*maxRecords+s.SpinSamples*SampleBytes(k, n))
}

// addSamples keeps the spins of the replicas, as often as samples are due up to this position.
func (t *task) addSamples(spins []backend.Spins) {
	replicas := t.plan.replicas()
	due := t.stage.samples(t.plan.SpinSamples, t.position) * replicas * SampleBytes(t.shape.K, t.shape.N)
	for len(t.tally.samples) < due {
		for _, s := range spins[:replicas] {
			t.tally.samples = appendSpins(appendSpins(t.tally.samples, s.Message), s.Image)
		}
	}
}

func (t *task) traces() *Traces {
	y, s := &t.tally, t.stage
	out := &Traces{
		First:    (s.first/s.stride + 1) * s.stride,
		Stride:   s.stride,
		Replicas: t.plan.replicas(),
		Values:   [traceCount][]float32{y.logPosterior, y.alignment, y.further[0], y.further[1], y.further[2]},
		Spins:    y.samples,
	}
	for i := range t.plan.SpinSamples {
		out.SpinSweeps = append(out.SpinSweeps, s.samplePosition(i, t.plan.SpinSamples))
	}
	return out
}

// Records returns the number of records of each replica.
func (t *Traces) Records() int { return len(t.Values[0]) / t.Replicas }

func (t *Traces) append(b []byte) []byte {
	for _, field := range append([]int{t.First, t.Stride, t.Replicas, t.Records(), len(t.SpinSweeps)}, t.SpinSweeps...) {
		b = binary.AppendUvarint(b, uint64(field))
	}
	for _, values := range t.Values {
		b = appendTrace(b, values)
	}
	return append(binary.AppendUvarint(b, uint64(len(t.Spins))), t.Spins...)
}

func (in *reader) traces() *Traces {
	position := func() int { return int(in.uvarint(2 * backend.MaxSweeps)) }
	t := &Traces{First: position(), Stride: position(), Replicas: int(in.uvarint(2 * MaxReplicas))}
	in.require(t.Replicas > 0)
	records := int(in.uvarint(maxRecords))
	for range in.uvarint(MaxSpinSamples) {
		t.SpinSweeps = append(t.SpinSweeps, position())
	}
	for i := range t.Values {
		t.Values[i] = in.trace(records * t.Replicas)
	}
	most := len(t.SpinSweeps) * t.Replicas * SampleBytes(model.MaxSize, model.MaxSize)
	t.Spins = append(t.Spins, in.bytes(int(in.uvarint(uint64(min(most, len(in.data))))))...)
	return t
}

// MeasuredReplicas returns the replicas of one problem that enter its estimates and traces.
func (s Settings) MeasuredReplicas() int { return s.replicas() }

// Records returns the most records that a replica makes in a problem of so many spins.
func (s Settings) Records(sites int) (most int) {
	for _, stage := range stagesOf(s.Normal(), sites) {
		most = max(most, stage.records(stage.end))
	}
	return most
}
