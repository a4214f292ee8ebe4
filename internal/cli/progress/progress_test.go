package progress

import (
	"math"
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

// clocked returns a meter, its output, and the clock that it reads.
func clocked(terminal bool) (*Meter, *strings.Builder, *time.Time) {
	out, now := new(strings.Builder), new(time.Time)
	return newMeter(out, "job", terminal, func() time.Time { return *now }), out, now
}

func TestETAIgnoresResumedWork(t *testing.T) {
	meter, out, now := clocked(false)
	meter.Update(math.NaN(), 0)
	meter.Update(50, 100)
	*now = now.Add(10 * time.Second)
	meter.Update(75, 100)
	if want := "job: 75%, 10s elapsed, about 10s left\n"; out.String() != want {
		t.Errorf("got %q, want %q", out, want)
	}
}

func TestLogIsSparseAndPlain(t *testing.T) {
	meter, out, now := clocked(false)
	for second := range 3600 {
		meter.Update(float64(second), 3600)
		*now = now.Add(time.Second)
	}
	meter.Finish()
	if lines := strings.Count(out.String(), "\n"); lines < 5 || lines > 20 || strings.ContainsAny(out.String(), "\r\x1b") {
		t.Errorf("an hour logged:\n%q", out)
	}
}

func TestBarMakesWayForMessages(t *testing.T) {
	meter, out, now := clocked(true)
	meter.Update(0, 4)
	*now = now.Add(time.Minute)
	meter.Update(1, 4)
	if got := out.String(); !strings.Contains(got, "25%") || !strings.Contains(got, "about 3m left") || strings.Contains(got, "\n") {
		t.Errorf("bar %q", got)
	}
	meter.Printf("warning")
	meter.Finish()
	*now = now.Add(time.Minute)
	meter.Update(2, 4)
	if _, after, ok := strings.Cut(out.String(), " \rwarning\n"); !ok || strings.TrimSpace(after) != "" {
		t.Errorf("the bar was not cleared: %q", out)
	}
}

func TestBarFitsATerminal(t *testing.T) {
	out, now := new(strings.Builder), new(time.Time)
	meter := newMeter(out, strings.Repeat("label ", 10), true, func() time.Time { return *now })
	meter.TotalIsKnown()
	for step := range 100 {
		meter.Update(float64(step), 100)
		*now = now.Add(9*time.Hour + 11*time.Minute + 11*time.Second)
	}
	if !strings.Contains(out.String(), " days left") {
		t.Fatalf("no long time in %q", out)
	}
	for line := range strings.SplitSeq(out.String(), "\r") {
		if utf8.RuneCountInString(line) >= 80 { // some terminals go to the next line after the last column
			t.Fatalf("too wide: %q", line)
		}
	}
}
