//go:build cuda

package gpu

import (
	"slices"
	"testing"
)

// These are burn_in_used + sweeps_used from a CPU, with a row for each realization and a column for each of 0 to 10 dB:
//
//	spinmark simulate --n 10000 --realizations 2 --sweeps auto
var autoLengths = [][]int{
	{2048, 4096, 8192, 16384, 32768, 32768, 512, 512, 512, 512, 512},
	{2048, 4096, 8192, 16384, 32768, 32768, 512, 512, 512, 512, 512},
}

// The same for --realizations 16 --sweeps lean.
var leanLengths = [][]int{
	{64, 76, 144, 304, 1280, 1472, 64, 64, 64, 64, 64},
	{64, 72, 96, 304, 1280, 576, 64, 64, 64, 64, 64},
	{64, 76, 96, 304, 1216, 384, 64, 64, 64, 64, 64},
	{64, 76, 96, 512, 736, 672, 64, 64, 64, 64, 64},
	{64, 76, 96, 304, 1280, 736, 64, 64, 64, 64, 64},
	{64, 76, 96, 304, 1280, 1536, 128, 64, 64, 64, 64},
	{64, 76, 144, 304, 2048, 2688, 64, 64, 64, 64, 64},
	{64, 76, 144, 304, 1216, 32768, 64, 64, 64, 64, 64},
	{64, 72, 144, 304, 768, 544, 64, 64, 64, 64, 64},
	{64, 72, 96, 304, 1216, 1152, 64, 64, 64, 64, 64},
	{64, 72, 96, 320, 1280, 32768, 64, 64, 64, 64, 64},
	{64, 76, 144, 304, 768, 1024, 64, 64, 64, 64, 64},
	{64, 128, 96, 304, 736, 1536, 64, 64, 64, 64, 64},
	{64, 72, 144, 304, 1280, 2048, 64, 64, 64, 64, 64},
	{64, 72, 96, 304, 1216, 16384, 64, 64, 64, 64, 64},
	{64, 76, 96, 304, 768, 1344, 64, 64, 64, 64, 64},
}

// estimateFill models how full an H100 is, on average over time, when batches of these sizes run one after another.
// The realizations take the rows of lengths in turn. It takes two chains for each multiprocessor to fill the device,
// and a sweep of fewer lasts as long as one of so many. The companions, which mostly stop early, are left out.
func estimateFill(lengths [][]int, batches []int) float64 {
	const replicas = 4
	full := largestBlocks * h100(0, 0).Multiprocessors
	used, offered, realization := 0, 0, 0 // the first two count chain-sweeps
	for _, codes := range batches {
		var ends []int
		for range codes {
			ends = append(ends, lengths[realization%len(lengths)]...)
			realization++
		}
		slices.Sort(ends)
		position := 0
		for ended, end := range ends {
			running := replicas * (len(ends) - ended)
			used += (end - position) * running
			offered += (end - position) * max(running, full)
			position = end
		}
	}
	return float64(used) / float64(offered)
}

// plannedBatches cuts a study at N = 10,000 into batches for one H100, as package sim does.
func plannedBatches(t *testing.T, realizations int, endsEarly bool) (batches []int) {
	shape := studyShape(10_000)
	shape.EndsEarly = endsEarly
	c, _ := planOf(t, shape, h100(0, 79<<30))
	codes := min(c.Codes, divideUp(realizations, c.Batches))
	for left := realizations; left > 0; left -= codes {
		batches = append(batches, min(codes, left))
	}
	return batches
}

func TestBatchesAreSizedForTheChainsThatLast(t *testing.T) {
	forAll := estimateFill(autoLengths, plannedBatches(t, 64, false))
	forLasting := estimateFill(autoLengths, plannedBatches(t, 64, true))
	t.Logf("auto, 64 realizations: an estimated %.0f%%, or %.0f%% in batches sized for all chains", 100*forLasting, 100*forAll)
	if forLasting < 0.85 || forAll > 0.7 {
		t.Error("want at least 85% in batches sized for the chains that last, and at most 70% otherwise")
	}
}

// With -v this prints the estimates of docs/gpu.md. A device runs its two batches side by side as far as they leave
// each other room, so each estimate is a range: from batches that take turns, to batches that run as one.
func TestEstimatedFill(t *testing.T) {
	const nearJump = 5 // dB
	var withoutJump [][]int
	for _, row := range leanLengths {
		withoutJump = append(withoutJump, slices.Delete(slices.Clone(row), nearJump, nearJump+1))
	}
	for _, study := range []struct {
		name    string
		lengths [][]int
	}{{"auto", autoLengths}, {"lean without 5 dB", withoutJump}, {"lean", leanLengths}} {
		for _, realizations := range []int{64, 128, 256} {
			batches := plannedBatches(t, realizations, true)
			if len(batches) > batchesPerDevice {
				t.Errorf("%d realizations are not all on the device at once: the batches are %v", realizations, batches)
			}
			inTurn, asOne := estimateFill(study.lengths, batches), estimateFill(study.lengths, []int{realizations})
			t.Logf("%s, %d realizations: an estimated %.0f%% to %.0f%%", study.name, realizations, 100*inTurn, 100*asOne)
		}
	}
}
