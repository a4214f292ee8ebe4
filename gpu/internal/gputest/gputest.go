// Package gputest lets tests steer the stand-in CUDA driver and read its ledger. Its own tests run
// the CUDA build of the program. See docs/gpu-testing.md.
package gputest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const settingsVariable = "SPINMARK_STANDIN"

// OnStandin reports whether the tests run on the stand-in, and not on a real driver.
func OnStandin() bool { return os.Getenv("SPINMARK_TEST_STANDIN") != "" }

// NeedStandin skips a test that fakes something which hardware cannot.
func NeedStandin(t testing.TB) {
	t.Helper()
	if !OnStandin() {
		t.Skip("needs the stand-in driver")
	}
}

// Driver is one configuration of the stand-in. A real driver ignores it.
type Driver struct {
	settings, ledger string
}

// Configure takes settings such as "devices=2". They follow any that the user has set, such as a seed.
func Configure(t testing.TB, settings ...string) Driver {
	ledger := filepath.Join(t.TempDir(), "ledger")
	return Driver{strings.Join(append([]string{inherited, "ledger=" + ledger}, settings...), ","), ledger}
}

var inherited = os.Getenv(settingsVariable)

// Use configures the stand-in of this process until the test ends.
func Use(t testing.TB, settings ...string) Driver {
	d := Configure(t, settings...)
	t.Setenv(settingsVariable, d.settings)
	return d
}

// Variable returns the entry that configures another process through its environment.
func (d Driver) Variable() string { return settingsVariable + "=" + d.settings }

// Ledger mirrors the structure of that name in standin.h.
type Ledger struct {
	Calls, Violations, Injected, RefusedAllocations int64
	Live, Reclaimed                                 int64
	Launches                                        [8]int64
	Frees                                           int64
	Instructions, Bytes, WarpCycles                 int64
	FailedCall                                      [64]byte
}

// Failed names the function that last returned an injected error.
func (l Ledger) Failed() string {
	name, _, _ := bytes.Cut(l.FailedCall[:], []byte{0})
	return string(name)
}

// Ledger returns what the stand-in has counted under this configuration.
func (d Driver) Ledger(t testing.TB) Ledger {
	t.Helper()
	var l Ledger
	data, err := os.ReadFile(d.ledger)
	if err == nil {
		_, err = binary.Decode(data, binary.NativeEndian, &l)
	}
	if err != nil {
		t.Fatalf("the stand-in driver was never called: %v", err)
	}
	return l
}

// CheckClean fails the test if the stand-in saw a rule broken or anything left behind, or if one of
// the first busy devices ran no kernel.
func (d Driver) CheckClean(t testing.TB, busy int) {
	t.Helper()
	if !OnStandin() {
		return
	}
	l := d.Ledger(t)
	if l.Violations != 0 || l.Live != 0 || l.Reclaimed != 0 {
		t.Errorf("%d violations, %d objects still held and %d left to the end of their context", l.Violations, l.Live, l.Reclaimed)
	}
	for device, launches := range l.Launches[:busy] {
		if launches == 0 {
			t.Errorf("device %d ran no kernel", device)
		}
	}
}

// WithOwnCache runs the tests with an empty cache folder, so that they neither use nor leave any tuning.
func WithOwnCache(m *testing.M) int {
	dir, err := os.MkdirTemp("", "cache")
	if err == nil {
		defer os.RemoveAll(dir)
		err = os.Setenv("XDG_CACHE_HOME", dir)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return m.Run()
}
