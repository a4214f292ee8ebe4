package progress

import (
	"testing"
	"time"
)

// follow runs a job of 1000 seconds, and returns the first second with a forecast, and the largest
// factor by which a forecast missed while a tenth of the time was still left.
func follow(needed float64, done func(share float64) float64) (first int, worst float64) {
	const total = 1000
	f := forecast{needed: needed}
	for second := range total * 9 / 10 {
		left, given := f.timeLeft(time.Duration(second)*time.Second, done(float64(second)/total))
		if !given {
			continue
		}
		if first == 0 {
			first = second
		}
		ratio := left.Seconds() / float64(total-second)
		worst = max(worst, ratio, 1/ratio)
	}
	return first, worst
}

func TestNoForecastIsGivenUntilItMeansSomething(t *testing.T) {
	for name, c := range map[string]struct {
		needed float64
		done   func(float64) float64
		by     int // the second by which there must be a forecast
	}{
		"steady":       {knownShare, func(x float64) float64 { return x }, 11},
		"a long setup": {knownShare, func(x float64) float64 { return max(0, x-0.2) / 0.8 }, 500},
		"a total that starts 60 times too high": {leastShare, func(x float64) float64 {
			if x < 0.15 {
				return x / 60
			}
			return x
		}, 500},
	} {
		if first, worst := follow(c.needed, c.done); first == 0 || first > c.by || worst > steadyToBegin {
			t.Errorf("%s: the first forecast came after %d s, and one missed by a factor of %.2f", name, first, worst)
		}
	}
}

func TestRoughly(t *testing.T) {
	for d, want := range map[time.Duration]string{
		0: "5s", 43 * time.Second: "45s", 16*time.Minute + 20*time.Second: "16m",
		135 * time.Minute: "2.2h", 907 * time.Minute: "15h", 100 * time.Hour: "4 days",
	} {
		if got := roughly(d); got != want {
			t.Errorf("%v is %q, want %q", d, got, want)
		}
	}
}
