package grid

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestFloats(t *testing.T) {
	for text, want := range map[string][]float64{
		"5.4":           {5.4},
		" 3, 1 ,2,1":    {3, 1, 2},
		"0:1:0.3":       {0, 0.3, 0.6, 0.9},
		"5:5.6:.2":      {5, 5.2, 5.4, 5.6},
		"-1:1:1,0.5,-0": {-1, 0, 1, 0.5},
		"2:2:1":         {2},
		"010:012:01":    {10, 11, 12},
		"1e-1:3E-1:.1":  {0.1, 0.2, 0.3},
		"+1.:2.:1":      {1, 2},
	} {
		if got, err := Floats(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("Floats(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"": "not a decimal", "NaN": "not a decimal", "inf": "not a decimal", "0x10": "not a decimal", "1_0": "not a decimal",
		"1e999": "too large", "1,,2": `item ""`, "1:2": "START:STOP:STEP", "1:x:1": `part "x"`,
		"10:0:1": "backwards", "10:0:-1": "backwards", "0:1:0": "not positive", "0:1:-1": "not positive",
		"0:1:1e-6": "more than", "0:1e300:1e-999": "more than", "0:60000:1,0:60000:1": "more than",
	} {
		if _, err := Floats(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Floats(%q): error %v, want %q", text, err, want)
		}
	}
}

func TestInts(t *testing.T) {
	if got, err := Ints("64,1e4,1:3:2"); err != nil || !slices.Equal(got, []int{64, 10000, 1, 3}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, text := range []string{"1.5", "1e10", "1:2:0.5"} {
		if got, err := Ints(text); err == nil {
			t.Errorf("Ints(%q) = %v, want an error", text, got)
		}
	}
}

func TestRangeGivesTheTypedValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		start, step := rapid.IntRange(-9999, 9999).Draw(t, "start"), rapid.IntRange(1, 999).Draw(t, "step")
		count, places := rapid.IntRange(1, 50).Draw(t, "count"), rapid.IntRange(0, 5).Draw(t, "places")
		typed := func(n int) string { return fmt.Sprintf("%de-%d", n, places) }
		stop := start + (count-1)*step + rapid.IntRange(0, step-1).Draw(t, "slack")
		got, err := Floats(typed(start) + ":" + typed(stop) + ":" + typed(step))
		if err != nil || len(got) != count {
			t.Fatalf("got %v, %v; want %d values", got, err, count)
		}
		for i, value := range got {
			if want, _ := strconv.ParseFloat(typed(start+i*step), 64); math.Float64bits(value) != math.Float64bits(want) {
				t.Fatalf("value %d is %v, want %v", i, value, want)
			}
		}
	})
}

func TestAnyTextGivesFiniteValuesOrAnError(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values, err := Floats(rapid.StringOfN(rapid.RuneFrom([]rune("0019.:,-e naif")), 0, 12, -1).Draw(t, "text"))
		if (err == nil) != (len(values) > 0) || slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
			t.Fatalf("got %v, %v", values, err)
		}
	})
}
