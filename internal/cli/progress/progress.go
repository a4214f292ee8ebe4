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

	// With the percentage and the longest times, these keep the line within 80 columns.
	barWidth     = 10
	longestLabel = 18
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
	next     time.Time // nothing is shown before this
	finished bool
	forecast forecast
}

// New returns a meter that writes to out, starting each report with label.
func New(out io.Writer, label string) *Meter {
	return newMeter(out, label, IsTerminal(out) && os.Getenv("TERM") != "dumb", time.Now)
}

// IsTerminal reports whether out is a terminal.
func IsTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func newMeter(out io.Writer, label string, terminal bool, now func() time.Time) *Meter {
	m := &Meter{out: out, label: label, now: now, forecast: forecast{needed: leastShare}}
	if terminal {
		m.label = fmt.Sprintf("%.*s", longestLabel, label)
		m.bar = progressbar.NewOptions(barSteps,
			progressbar.OptionSetWriter(out),
			progressbar.OptionSetWidth(barWidth),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd())
	}
	return m
}

// TotalIsKnown says that the job will not revise its amount of work, so that the time left can be given early.
// It must come before any update.
func (m *Meter) TotalIsKnown() { m.forecast.needed = knownShare }

// Update says that done of total units are complete, in any unit that is proportional to time.
// The pace counts from the first call, so a resumed job first reports what it already has.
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
		m.begun, m.start = true, now
		if m.bar == nil {
			m.next = now.Add(firstLine)
		}
	}
	elapsed := now.Sub(m.start)
	left, known := m.forecast.timeLeft(elapsed, fraction)
	if m.finished || now.Before(m.next) {
		return
	}
	times := fmt.Sprintf("%v elapsed", elapsed.Round(time.Second))
	if known {
		times += ", about " + roughly(left) + " left"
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
