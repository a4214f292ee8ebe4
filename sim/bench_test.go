package sim

import (
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"strconv"
	"testing"
	"time"

	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// BenchmarkSaveCost reports the time that goes to saving, as a share of the same run's. With one
// batch at a time, the times add up to the elapsed one.
func BenchmarkSaveCost(b *testing.B) {
	for name, study := range map[string]Study{
		"many-short": changed(DefaultStudy(), func(s *Study) { s.Realizations = 24 }),
		"one-long": changed(DefaultStudy(), func(s *Study) {
			s.Realizations, s.BurnIn, s.Sweeps = 1, 100, 900
			for i := range s.Points {
				s.Points[i].N = 10_000
			}
		}),
	} {
		b.Run(name, func(b *testing.B) {
			var saving, elapsed time.Duration
			for b.Loop() {
				timing := mustRun(b, study, Options{Backend: newProbe(b, 1), Dir: b.TempDir()}).Timing
				saving, elapsed = saving+timing.Saving, elapsed+timing.Elapsed
			}
			b.ReportMetric(100*saving.Seconds()/elapsed.Seconds(), "%saving")
		})
	}
}

// BenchmarkMerge merges 100 shards and writes every table. The results are real ones of the
// default study, repeated to fill the shards.
func BenchmarkMerge(b *testing.B) {
	for _, size := range []struct{ realizations, points int }{{10_000, 1}, {100_000, 1}, {100_000, 11}} {
		b.Run(strconv.Itoa(size.realizations)+"x"+strconv.Itoa(size.points), func(b *testing.B) {
			study := changed(DefaultStudy(), func(s *Study) { s.Points = s.Points[:size.points:size.points] })
			dirs := filledShards(b, study, size.realizations, 100)
			peak := watchHeap()
			for b.Loop() {
				result, err := Merge(b.Context(), b.TempDir(), dirs, nil)
				if must(b, err); result.Finished != size.realizations {
					b.Fatalf("%d realizations were merged", result.Finished)
				}
			}
			b.ReportMetric(float64(peak())/(1<<20), "peak-heap-MiB")
		})
	}
}

func filledShards(b *testing.B, study Study, realizations, count int) (dirs []string) {
	study.Realizations = 4
	var payloads [][]byte
	must(b, mustRun(b, study, Options{}).ledger.each(b.Context(), func(_, _ int, r core.Result) error {
		payloads = append(payloads, r.Encode())
		return nil
	}))
	root := b.TempDir()
	study.Realizations = realizations
	for i := range count {
		dirs = append(dirs, filepath.Join(root, strconv.Itoa(i)))
		l, err := writeLedger(b.Context(), dirs[i], newManifest(study, Shard{i, count}), nil)
		must(b, err)
		for r := range l.realizations {
			for point := range study.Points {
				payload := payloads[(int(r)*len(study.Points)+point)%len(payloads)]
				must(b, l.records.Add(store.Key{Realization: r, Point: uint32(point)}, payload))
			}
		}
		must(b, l.records.Flush())
		l.close()
	}
	return dirs
}

// watchHeap samples the heap, garbage included, until the returned function asks for its peak.
func watchHeap() func() uint64 {
	runtime.GC()
	peaks := make(chan uint64)
	go func() {
		sample, peak := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}, uint64(0)
		for {
			select {
			case peaks <- peak:
				return
			case <-time.After(5 * time.Millisecond):
				metrics.Read(sample)
				peak = max(peak, sample[0].Value.Uint64())
			}
		}
	}()
	return func() uint64 { return <-peaks }
}
