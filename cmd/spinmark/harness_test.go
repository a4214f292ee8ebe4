package main

import (
	"context"
	"encoding/csv"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"testing"
)

const asProgram = "SPINMARK_TEST_AS_PROGRAM"

// TestMain lets the test binary stand in for the program, for tests that need a process.
func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

// program returns a command that runs spinmark as a process of its own, and ends with the test.
func program(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Env = append(os.Environ(), asProgram+"=1")
	return cmd
}

// outcome is what a command line did.
type outcome struct {
	Code           int
	Stdout, Stderr string // Stderr has its wrapped lines joined again
	Screen         string // both, as they were written
}

var (
	brokenLine    = regexp.MustCompile(`\n  (\S)`)
	brokenCommand = regexp.MustCompile(` \\\n +`)
)

// unwrapped undoes wrapLine and wrapCommand.
func unwrapped(text string) string {
	return brokenLine.ReplaceAllString(brokenCommand.ReplaceAllString(text, " "), " $1")
}

// The cli package writes to its global help flag in every run.
var oneAtATime sync.Mutex

// invokeContext runs a command line in this process. Ending ctx acts as Ctrl-C.
func invokeContext(ctx context.Context, args ...string) outcome {
	oneAtATime.Lock()
	defer oneAtATime.Unlock()
	var stdout, stderr strings.Builder
	code := run(ctx, args, &stdout, &stderr)
	return outcome{code, stdout.String(), unwrapped(stderr.String()), stdout.String() + stderr.String()}
}

func invoke(t testing.TB, args ...string) outcome { return invokeContext(t.Context(), args...) }

// succeed runs a command line that must exit 0.
func succeed(t testing.TB, args ...string) outcome {
	t.Helper()
	got := invoke(t, args...)
	if got.Code != exitOK {
		t.Fatalf("spinmark %q: exit %d\n%s", args, got.Code, got.Stderr)
	}
	return got
}

// refuse runs a command line that must exit 2, print no results, and have mention in its message.
func refuse(t testing.TB, mention string, args ...string) outcome {
	t.Helper()
	got := invoke(t, args...)
	if got.Code != exitBadInput || got.Stdout != "" || !strings.Contains(got.Stderr, mention) {
		t.Errorf("spinmark %q: exit %d, stdout %q, stderr %q; want exit 2 and a mention of %q",
			args, got.Code, got.Stdout, got.Stderr, mention)
	}
	return got
}

// csvRows reads CSV output as a map from column to cell for each row.
func csvRows(t testing.TB, text string) []map[string]string {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(records) == 0 {
		t.Fatalf("not a CSV table (%v):\n%s", err, text)
	}
	var rows []map[string]string
	for _, record := range records[1:] {
		row := map[string]string{}
		for j, name := range records[0] {
			row[name] = record[j]
		}
		rows = append(rows, row)
	}
	return rows
}
