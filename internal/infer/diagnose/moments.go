package diagnose

import "math"

// Moments follows the mean and variance of a stream of values, by Welford's update.
// The zero value is empty.
type Moments struct {
	count         int
	mean, squares float64
}

// Add takes one more value.
func (m *Moments) Add(x float64) {
	m.count++
	step := x - m.mean
	m.mean += step / float64(m.count)
	m.squares += float64(step * (x - m.mean))
}

// Count returns the number of values.
func (m Moments) Count() int { return m.count }

// Mean returns their mean, or 0 without any.
func (m Moments) Mean() float64 { return m.mean }

// SD returns their sample standard deviation, or 0 with fewer than two.
func (m Moments) SD() float64 {
	if m.count < 2 {
		return 0
	}
	return math.Sqrt(m.squares / float64(m.count-1))
}

// Err returns the standard error of the mean, or 0 with fewer than two values.
func (m Moments) Err() float64 { return m.SD() / math.Sqrt(float64(max(m.count, 1))) }
