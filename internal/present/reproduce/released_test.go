package reproduce

import (
	"reflect"
	"testing"

	"github.com/spinmark/spinmark/sim"
)

// Release d0dc1c1 wrote the sample, in format 2, for the flags of these options.
func TestReleasedRecordOpens(t *testing.T) {
	want := Options{
		Figures:      []int{2},
		Experiments:  []string{"stability", "deep"},
		Quick:        true,
		Seed:         7,
		Realizations: 2,
		Init:         sim.InitAMP,
		Replicas:     3,
		BurnIn:       new(4),
		Sweeps:       8,
	}
	if got, err := Stored("testdata/d0dc1c1"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}
