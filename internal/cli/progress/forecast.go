package progress

import (
	"fmt"
	"math"
	"time"
)

const (
	// A job learns much of its own length as it starts, so its pace says little before these have passed.
	leastTime  = 5 * time.Second
	leastShare = 0.1  // of the work that was left at the start
	knownShare = 0.01 // takes the place of leastShare if the amount of work is known beforehand

	// The most by which the paces of two periods may differ, as a ratio, for a forecast to be made and to be kept up.
	steadyToBegin, steadyToKeep = 1.5, 3
)

// sample is the fraction that was done at some time after the start.
type sample struct{ seconds, fraction float64 }

// forecast tells the time that a job still needs, once its pace has settled.
type forecast struct {
	needed  float64  // the share of the work that must be seen first
	history []sample // from the start on; the times grow geometrically, which keeps it short
	given   bool     // the last call had an answer
}

// timeLeft takes note of the progress, and returns false if no estimate would mean anything.
// It compares the last two thirds of the elapsed time, since the first holds the setting up.
func (f *forecast) timeLeft(elapsed time.Duration, fraction float64) (time.Duration, bool) {
	now := sample{elapsed.Seconds(), fraction}
	if len(f.history) == 0 || now.seconds > 1.01*f.history[len(f.history)-1].seconds {
		f.history = append(f.history, now)
	}
	start, first, second := f.history[0].fraction, f.at(now.seconds/3), f.at(now.seconds*2/3)
	earlier, later := second-first, fraction-second
	tolerance := steadyToBegin
	if f.given {
		tolerance = steadyToKeep
	}
	seenEnough := elapsed >= leastTime && fraction-start >= f.needed*(1-start)
	f.given = seenEnough && min(earlier, later) > 0 && max(earlier, later) <= tolerance*min(earlier, later)
	if !f.given {
		return 0, false
	}
	pace := (earlier + later) / (now.seconds * 2 / 3)
	seconds := min((1-fraction)/pace, 1e9) // within a Duration's range
	return time.Duration(seconds * float64(time.Second)), true
}

// at returns the fraction that was done at an earlier time, by interpolation.
func (f *forecast) at(seconds float64) float64 {
	before := f.history[0]
	for _, after := range f.history[1:] {
		if after.seconds >= seconds {
			weight := (seconds - before.seconds) / (after.seconds - before.seconds)
			return before.fraction + weight*(after.fraction-before.fraction)
		}
		before = after
	}
	return before.fraction
}

// roughly writes an estimate no more finely than it is known.
func roughly(d time.Duration) string {
	switch {
	case d < 90*time.Second:
		return fmt.Sprintf("%.0fs", max(5, 5*math.Round(d.Seconds()/5)))
	case d < 90*time.Minute:
		return fmt.Sprintf("%.0fm", d.Minutes())
	case d < 10*time.Hour:
		return fmt.Sprintf("%.1fh", d.Hours())
	case d < 72*time.Hour:
		return fmt.Sprintf("%.0fh", d.Hours())
	}
	return fmt.Sprintf("%.0f days", d.Hours()/24)
}
