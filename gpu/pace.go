//go:build cuda

package gpu

import "time"

// launchTime is long enough to hide the cost of a launch, and short enough for Ctrl-C and a display's watchdog.
var launchTime = 40 * time.Millisecond // the interpreter needs more

// pace returns the most sweeps for the next launch in some way. One way can be a hundred times
// slower than another, so each begins with a single sweep.
func (b *batch) pace(w way) int {
	if b.pool.options.Tuning == TuningRotate && b.swept > 0 {
		return max(2, b.paces[w]) // a test must also see what one sweep of a launch leaves to the next
	}
	return max(1, b.paces[w])
}

// notePace takes in the time of a launch.
func (b *batch) notePace(w way, sweeps int, took time.Duration) {
	fits := int(launchTime * time.Duration(sweeps) / took)
	b.paces[w] = min(fits, 4*b.pace(w), maxLaunchSweeps)
}
