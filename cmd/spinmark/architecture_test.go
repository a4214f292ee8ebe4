package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/sim"
)

// make test-arm64 names an arm64 build of the program, which runs in an emulator.
func TestRunMovesBetweenArchitectures(t *testing.T) {
	other := os.Getenv("SPINMARK_TEST_ARM64")
	if other == "" {
		t.Skip("make test-arm64 runs this")
	}
	emulated := func(args ...string) (output []byte, code int) {
		command := exec.CommandContext(t.Context(), "qemu-aarch64", append([]string{other}, args...)...)
		output, _ = command.CombinedOutput()
		return output, command.ProcessState.ExitCode()
	}
	moved, native := filepath.Join(t.TempDir(), "moved"), filepath.Join(t.TempDir(), "native")
	study := strings.Fields("simulate --backend cpu --n 600 --ebn0 2,5 --sweeps auto --max-sweeps 4096")

	// It begins on arm64 and is stopped within its chains. It goes on here, and is extended there.
	for status := (sim.Status{}); status.Progress == 0; status, _ = sim.Inspect(moved) {
		output, code := emulated(append(study, "--realizations", "8", "--time-limit", "2s", "--out", moved)...)
		if code != exitStopped {
			t.Fatalf("exit %d:\n%s", code, output)
		}
	}
	succeed(t, "resume", moved)
	if output, code := emulated("resume", moved, "--realizations", "9"); code != 0 || !bytes.Contains(output, []byte("neon")) {
		t.Fatalf("exit %d:\n%s", code, output)
	}
	succeed(t, append(study, "--realizations", "9", "--out", native)...)
	for _, name := range []string{"summary.csv", "realizations.csv", "overlaps.csv"} {
		if !bytes.Equal(dataFileBytes(t, filepath.Join(moved, name)), dataFileBytes(t, filepath.Join(native, name))) {
			t.Errorf("%s differs", name)
		}
	}
}
