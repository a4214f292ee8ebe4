//go:build cuda

package gputest_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/gpu/internal/gputest"
)

func TestMain(m *testing.M) { os.Exit(gputest.WithOwnCache(m)) }

type outcome struct {
	code           int
	stdout, stderr string
}

// spinmark runs the CUDA build with some more entries in its environment. The line is split at
// spaces, and paths follow it whole.
func spinmark(t *testing.T, env []string, line string, paths ...string) outcome {
	t.Helper()
	program := os.Getenv("SPINMARK_TEST_PROGRAM")
	if program == "" {
		t.Fatal("SPINMARK_TEST_PROGRAM must name the CUDA build; make test-gpu sets it")
	}
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), program, append(strings.Fields(line), paths...)...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), env...), &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	if strings.Contains(stderr.String(), "stand-in: ") || strings.Contains(stderr.String(), "Sanitizer") {
		t.Fatalf("spinmark %s:\n%s", line, &stderr)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func succeed(t *testing.T, env []string, line string, paths ...string) outcome {
	t.Helper()
	got := spinmark(t, env, line, paths...)
	if got.code != 0 {
		t.Fatalf("spinmark %s: exit %d\n%s", line, got.code, got.stderr)
	}
	return got
}

func readFile(t *testing.T, dir, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// summary runs simulate in a new folder and returns its summary.csv.
func summary(t *testing.T, env []string, flags string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "run")
	succeed(t, env, "simulate "+flags+" --out", dir)
	return readFile(t, dir, "summary.csv")
}

func checkSameSummary(t *testing.T, got, flags string) {
	t.Helper()
	if want := summary(t, nil, flags+" --backend cpu"); got != want || strings.Count(want, "\n") < 2 {
		t.Errorf("summary.csv is\n%s\nand the CPU's is\n%s", got, want)
	}
}
