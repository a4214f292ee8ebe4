package survey

import (
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/theory"
)

type silent struct{}

func (silent) Update(_, _ float64) {}
func (silent) Finish()             {}

func TestFailedSolveIsNamedAndCostsNoOther(t *testing.T) {
	var notes string
	s := &Survey{Threads: 2, Meter: func(string) Meter { return silent{} }, Note: func(line string) { notes += line }}
	got, err := solveEach(t.Context(), s, "test", []int{1, 2, 3}, func(n int) (int, error) {
		if n == 2 {
			return 0, theory.ErrNoConvergence
		}
		return n, nil
	})
	if err != nil || !slices.Equal(got, []int{1, 0, 3}) || !strings.Contains(notes, "did not converge") || s.Outcome() == nil {
		t.Errorf("results %v, error %v, notes %q, outcome %v", got, err, notes, s.Outcome())
	}
}
