package infer

import (
	"math"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// FrameErrorRate is the share of messages with a wrong bit. It follows from the message BER of each
// realization, so it is not stored, and the runs of earlier releases have it too.
const FrameErrorRate core.Quantity = "fer"

// frames counts the wrong bits and the wrong messages of a point.
type frames struct {
	bitErrors float64 // a tie is half of one
	failed    diagnose.Moments
}

// add takes a realization with k message bits.
func (f *frames) add(r core.Result, k int) {
	rate, decoded := r.Values[core.BERMessage]
	if !decoded {
		return
	}
	// A correction for sampling belongs to the rate alone, and not to the errors that were seen.
	wrong := float64(math.Round(2*float64(k)*(rate+r.Values[core.BERMessageCorrection])) / 2)
	f.bitErrors += wrong
	f.failed.Add(min(wrong, 1))
}

// describe adds the counts to the summary of the same realizations.
func (f *frames) describe(s *Summary) {
	if f.failed.Count() == s.Realizations {
		// A running mean has rounding errors, which would show in a ratio of counts.
		stat := statOf(f.failed)
		stat.Mean = math.Round(2*stat.Mean*float64(stat.Count)) / float64(2*stat.Count)
		s.Stats[FrameErrorRate] = stat
		s.BitErrors, s.FrameBound = f.bitErrors, diagnose.ShareBound(f.failed)
	}
}
