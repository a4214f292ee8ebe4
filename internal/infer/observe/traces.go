package observe

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// Traces keeps a Trace as a part of the result, under Settings.Traces.
var Traces = &core.Observable{Name: "traces", Chains: true, Watch: watchTraces}

// The series of a Trace.
const (
	TraceLogPosterior  = iota // up to a constant
	TraceAlignment            // s·x
	TraceImage                // f·g
	TraceMagnetisation        // Σg
	TraceResidual             // |y − g − ξᵀx/√K|²
	traceCount
)

// Trace holds what each replica recorded in its measured sweeps.
type Trace struct {
	First, Stride int                   // record i was made after First + i·Stride sweeps
	Replicas      int                   // under InitBoth, blind and planted ones in turn
	Values        [traceCount][]float32 // time by time, and then replica by replica

	// Spins holds the samples time by time and then replica by replica. Each is the message and then
	// the image, as codec.AppendSpins packs them.
	Spins []byte
	// SpinSweeps holds the sweeps after which they were taken.
	SpinSweeps []int
}

// TraceOf returns the trace in a result, or nil if that has none intact.
func TraceOf(r core.Result) *Trace {
	t := new(Trace)
	if found, err := r.Parts.Read(Traces.Name, t.Code); !found || err != nil {
		return nil
	}
	return t
}

// SampleBytes returns the size of one spin sample in Trace.Spins.
func SampleBytes(k, n int) int { return (k+7)/8 + (n+7)/8 }

// TraceBytes returns the most that traces add to the stored result of one problem.
func TraceBytes(s core.Settings, k, n int) uint64 {
	if !s.Traces {
		return 0
	}
	return uint64(s.MeasuredReplicas()) * uint64(4*traceCount*core.MaxRecords+s.SpinSamples*SampleBytes(k, n))
}

// SampledBytes returns the size of the spin samples that are due up to a position.
func SampledBytes(s *core.Subject, position int) int {
	due := s.Stretch.Summed(position) * s.SpinSamples / s.Stretch.Sweeps()
	return due * s.MeasuredReplicas() * SampleBytes(s.Shape.K, s.Shape.N)
}

func watchTraces(s *core.Subject) core.Observer {
	if !s.Traces {
		return core.Observer{}
	}
	stretch := s.Stretch
	t := &Trace{First: (stretch.First/stretch.Stride + 1) * stretch.Stride, Stride: stretch.Stride, Replicas: s.MeasuredReplicas()}
	for i := range s.SpinSamples { // evenly spaced, with the last at the end
		t.SpinSweeps = append(t.SpinSweeps, stretch.First+((i+1)*stretch.Sweeps()+s.SpinSamples-1)/s.SpinSamples)
	}
	return core.Observer{
		Record: func(replicas []backend.Record, _ []backend.Overlap) {
			for _, r := range replicas {
				residual := s.Residual(r)
				for i, value := range [traceCount]float32{
					float32(s.LogPosterior(r, residual)), s.Alignment(r), float32(r.Image), float32(r.Magnetisation), float32(residual),
				} {
					t.Values[i] = append(t.Values[i], value)
				}
			}
		},
		Pauses: t.SpinSweeps,
		Pause: func(position int, replicas []backend.Spins, _ *core.Posterior) {
			for len(t.Spins) < SampledBytes(s, position) { // a short stretch has several samples at one position
				for _, spins := range replicas {
					t.Spins = codec.AppendSpins(codec.AppendSpins(t.Spins, spins.Message), spins.Image)
				}
			}
		},
		Code: func(c *codec.Codec, position int) {
			t.codeValues(c, stretch.Records(position))
			c.Bytes(&t.Spins, SampledBytes(s, position))
		},
		Measure: func(_ *core.Posterior, out core.Result) { out.Parts["traces"] = codec.Encode(t.Code) },
	}
}

// Records returns the number of records of each replica.
func (t *Trace) Records() int { return len(t.Values[0]) / max(1, t.Replicas) }

func (t *Trace) codeValues(c *codec.Codec, records int) {
	for i := range t.Values {
		c.Floats(&t.Values[i], records*t.Replicas)
	}
}

// Code lays out the whole trace.
func (t *Trace) Code(c *codec.Codec) {
	const lastPosition = 2*backend.MaxSweeps - 1
	records := t.Records()
	codec.Count(c, &t.First, lastPosition)
	codec.Count(c, &t.Stride, lastPosition)
	codec.Count(c, &t.Replicas, 2*core.MaxReplicas)
	codec.Count(c, &records, core.MaxRecords)
	codec.Length(c, &t.SpinSweeps, core.MaxSpinSamples)
	for i := range t.SpinSweeps {
		codec.Count(c, &t.SpinSweeps[i], lastPosition)
	}
	t.codeValues(c, records)
	c.Block(&t.Spins)
}
