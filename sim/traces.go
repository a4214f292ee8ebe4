package sim

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/files/npz"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/internal/infer/observe"
	"github.com/spinmark/spinmark/model"
)

const tracesDir = "traces"

// traced is one array of the traces: a recorded observable, divided by something.
type traced struct {
	name    string
	source  int
	divisor func(model.Params) float64
}

func one(model.Params) float64          { return 1 }
func bitCount(p model.Params) float64   { return float64(p.K()) }
func pixelCount(p model.Params) float64 { return float64(p.N) }

var tracedArrays = []traced{
	{"log_posterior", observe.TraceLogPosterior, one},
	{"alignment", observe.TraceAlignment, one},
	{"m", observe.TraceAlignment, bitCount},
	{"image_m", observe.TraceImage, pixelCount},
	{"magnetisation", observe.TraceMagnetisation, pixelCount},
	{"residual", observe.TraceResidual, func(p model.Params) float64 { return float64(p.N) * p.AssumedNoiseStd() * p.AssumedNoiseStd() }},
}

// TraceBytes returns about how much disk Traces and SpinSamples add to the folder of a valid study, at most.
func (s Study) TraceBytes(shard Shard) (bytes uint64) {
	if !s.Traces {
		return 0
	}
	settings := s.settings()
	for _, p := range s.Points {
		bytes += observe.TraceBytes(settings, p.K(), p.N) + exportedTraceBytes(settings, p, core.MaxRecords)
	}
	return bytes * uint64(shard.Size(s.Realizations))
}

// exportedTraceBytes returns what one problem with so many records takes in the traces folder.
func exportedTraceBytes(s core.Settings, p model.Params, records int) uint64 {
	replica := uint64(4*len(tracedArrays)*records) + uint64(s.SpinSamples)*uint64(p.K()+p.N)
	return uint64(s.MeasuredReplicas())*replica + uint64(8*(records+s.SpinSamples))
}

// leastStoredTraceBytes returns what the spin samples take in the stored result of one problem.
// The records are left out, since their number may depend on the chains.
func leastStoredTraceBytes(s core.Settings, p model.Params) uint64 {
	return uint64(s.MeasuredReplicas()) * uint64(s.SpinSamples) * uint64(observe.SampleBytes(p.K(), p.N))
}

// writeTraces writes the arrays of the traces folder. docs/columns.md describes them.
func (r *Result) writeTraces(ctx context.Context) error {
	names := []string{tracesDir + "/sweep.npy"}
	for _, array := range tracedArrays {
		names = append(names, tracesDir+"/"+array.name+".npy")
	}
	if err := r.writeFiles(names, func(files []io.Writer) error { return r.ledger.writeRecords(ctx, files[0], files[1:]) }); err != nil {
		return err
	}
	const rowsAtOnce = 32 // which bounds the open files
	for first := 0; first < len(r.Rows) && r.Study.SpinSamples > 0; first += rowsAtOnce {
		names = nil
		for row := first; row < min(first+rowsAtOnce, len(r.Rows)); row++ {
			for _, part := range [...]string{"message", "image", "spin_sweep"} {
				names = append(names, fmt.Sprintf("%s/%s_%d.npy", tracesDir, part, row))
			}
		}
		if err := r.writeFiles(names, func(files []io.Writer) error { return r.writeSpins(ctx, first, files) }); err != nil {
			return err
		}
	}
	return nil
}

// writeRecords pads the traces that are shorter than the longest, with NaN and with a sweep of −1.
func (l *ledger) writeRecords(ctx context.Context, sweeps io.Writer, arrays []io.Writer) error {
	replicas, records := l.study.settings().MeasuredReplicas(), 0
	for row, p := range l.study.Points {
		records = max(records, mcmc.Records(l.settingsOf(l.entries[row]), p.K()+p.N))
	}
	out := errorKeeper{}
	out.write(sweeps, npz.Header("'<i8'", l.sampleCount(), records))
	for _, array := range arrays {
		out.write(array, npz.Header("'<f4'", l.sampleCount(), replicas, records))
	}
	var b []byte
	err := l.each(ctx, func(_, row int, result core.Result) error {
		t := observe.TraceOf(result)
		if t == nil || t.Replicas != replicas {
			return errNoTraces
		}
		b = b[:0]
		for i := range records {
			sweep := int64(t.First + i*t.Stride)
			if i >= t.Records() {
				sweep = -1
			}
			b = le.AppendUint64(b, uint64(sweep))
		}
		out.write(sweeps, b)
		for i, array := range tracedArrays {
			out.write(arrays[i], appendByReplica(b[:0], t, array, l.study.Points[row], records))
		}
		return out.err
	})
	return cmp.Or(err, out.err)
}

func appendByReplica(b []byte, t *observe.Trace, array traced, p model.Params, records int) []byte {
	divisor := array.divisor(p)
	for replica := range t.Replicas {
		for i := range records {
			value := float32(math.NaN())
			if i < t.Records() {
				value = float32(float64(t.Values[array.source][i*t.Replicas+replica]) / divisor)
			}
			b = le.AppendUint32(b, math.Float32bits(value))
		}
	}
	return b
}

// writeSpins writes the message, the image and the sweeps of the samples, for each row from first on.
func (r *Result) writeSpins(ctx context.Context, first int, files []io.Writer) error {
	replicas, samples := r.Study.settings().MeasuredReplicas(), r.Study.SpinSamples
	byRow, out := slices.Collect(slices.Chunk(files, 3)), errorKeeper{}
	for i, own := range byRow {
		row := r.Rows[first+i]
		out.write(own[0], npz.Header("'|i1'", row.Realizations, replicas, samples, row.K()))
		out.write(own[1], npz.Header("'|i1'", row.Realizations, replicas, samples, row.N))
		out.write(own[2], npz.Header("'<i8'", row.Realizations, samples))
	}
	var b []byte
	err := r.ledger.each(ctx, func(_, row int, result core.Result) error {
		if row < first || row >= first+len(byRow) {
			return nil
		}
		t, own, k, n := observe.TraceOf(result), byRow[row-first], r.Rows[row].K(), r.Rows[row].N
		size := observe.SampleBytes(k, n)
		if t == nil || len(t.Spins) != samples*replicas*size {
			return errNoTraces
		}
		for replica := range replicas {
			for i := range samples {
				packed := t.Spins[(i*replicas+replica)*size:]
				b = appendSigns(b[:0], packed, k)
				out.write(own[0], b)
				b = appendSigns(b[:0], packed[(k+7)/8:], n)
				out.write(own[1], b)
			}
		}
		for _, sweep := range t.SpinSweeps {
			out.write(own[2], le.AppendUint64(nil, uint64(sweep)))
		}
		return out.err
	})
	return cmp.Or(err, out.err)
}

// appendSigns unpacks n bits into the bytes of +1 and −1.
func appendSigns(b, packed []byte, n int) []byte {
	for i := range n {
		b = append(b, 1-2*(packed[i/8]>>(i%8)&1))
	}
	return b
}

// errorKeeper keeps the first error of many writes, and skips those after it.
type errorKeeper struct{ err error }

func (k *errorKeeper) write(w io.Writer, b []byte) {
	if k.err == nil {
		_, k.err = w.Write(b)
	}
}
