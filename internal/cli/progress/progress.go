// Package progress shows how far a job is: as a bar on a terminal, and as sparse lines in a log.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	redraw     = 100 * time.Millisecond
	firstLine  = 2 * time.Second // jobs shorter than this log nothing
	longestGap = 10 * time.Minute
	barSteps   = 1000
)

// Meter reports one job. It is safe for concurrent use, and starts no goroutine.
type Meter struct {
	mu    sync.Mutex
	out   io.Writer
	label string
	now   func() time.Time
	bar   *progressbar.ProgressBar // nil unless out is a terminal

	begun    bool
	start    time.Time // of the first update
	baseline float64   // the fraction done then, which says nothing about speed
	next     time.Time // nothing is shown before this
	finished bool
}

// New returns a meter that writes to out, starting each report with label.
func New(out io.Writer, label string) *Meter {
	file, ok := out.(*os.File)
	return newMeter(out, label, ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb", time.Now)
}

func newMeter(out io.Writer, label string, terminal bool, now func() time.Time) *Meter {
	m := &Meter{out: out, label: label, now: now}
	if terminal {
		m.bar = progressbar.NewOptions(barSteps,
			progressbar.OptionSetWriter(out),
			progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd())
	}
	return m
}

// Update says that done of total units are complete, in any unit that is proportional to time.
// The ETA counts from the first call, so a resumed job first reports what it already has.
func (m *Meter) Update(done, total float64) {
	fraction := done / total
	if !(total > 0 && fraction >= 0) {
		return
	}
	fraction = min(fraction, 1)
	m.mu.Lock()
	defer m.mu.Unlock()
	now := m.now()
	if !m.begun {
		m.begun, m.start, m.baseline = true, now, fraction
		if m.bar == nil {
			m.next = now.Add(firstLine)
		}
	}
	if m.finished || now.Before(m.next) {
		return
	}
	elapsed := now.Sub(m.start)
	times := fmt.Sprintf("%v elapsed", elapsed.Round(time.Second))
	if gained := fraction - m.baseline; gained > 0 {
		seconds := min(elapsed.Seconds()*(1-fraction)/gained, 1e9) // within a Duration's range
		times += fmt.Sprintf(", ETA %v", time.Duration(seconds*float64(time.Second)).Round(time.Second))
	}
	if m.bar == nil {
		fmt.Fprintf(m.out, "%s: %d%%, %s\n", m.label, int(100*fraction), times)
		m.next = now.Add(min(elapsed, longestGap)) // the gaps double
		return
	}
	m.bar.Describe(m.label + ": " + times)
	_ = m.bar.Set(min(int(barSteps*fraction), barSteps-1)) // a full bar could not be redrawn or cleared
	m.next = now.Add(redraw)
}

// Printf writes a line of its own, clear of the bar. It adds the newline.
func (m *Meter) Printf(format string, args ...any) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.clear()
	fmt.Fprintf(m.out, format+"\n", args...)
}

// Finish removes the bar and ignores later updates. It may be called twice.
func (m *Meter) Finish() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.clear()
	m.finished = true
}

func (m *Meter) clear() {
	if m.bar != nil && m.begun && !m.finished {
		_ = m.bar.Clear() // progress is best effort
	}
}
