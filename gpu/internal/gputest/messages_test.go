//go:build cuda

package gputest_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/gpu/internal/gputest"
)

// withoutDriver hides any driver behind a libcuda.so.1 that cannot be loaded.
func withoutDriver(t *testing.T) []string {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "libcuda.so.1"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	return []string{"LD_PRELOAD=", "LD_LIBRARY_PATH=" + dir}
}

func faking(settings string) func(*testing.T) []string {
	return func(t *testing.T) []string {
		gputest.NeedStandin(t)
		return []string{gputest.Configure(t, settings).Variable()}
	}
}

func TestEachObstacleHasItsOwnMessage(t *testing.T) {
	const noDriver, noDevice, oldDriver, noMemory = "no NVIDIA driver", "no usable NVIDIA GPU", "driver is too old", "memory"
	for _, c := range []struct {
		name        string
		env         func(*testing.T) []string
		cause, cure string
	}{
		{"no driver", withoutDriver, noDriver, "install the driver"},
		{"no device", faking("devices=0"), noDevice, "nvidia-smi"},
		{"hidden devices", func(*testing.T) []string { return []string{"CUDA_VISIBLE_DEVICES="} }, noDevice, "CUDA_VISIBLE_DEVICES"},
		{"an old driver", faking("driver=10010"), oldDriver, "install version"},
		{"no memory for a context", faking("fail-call=cuDevicePrimaryCtxRetain,fail-at=1,fail-code=2"), noMemory, "--devices"},
		{"no memory for a batch", faking("memory=4096"), noMemory, "GPU 0"},
		{"cuInit fails", faking("fail-call=cuInit,fail-at=1,fail-count=99,fail-code=803"), "differ in version", "reboot"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			env, dir := c.env(t), filepath.Join(t.TempDir(), "run")
			got := spinmark(t, env, "simulate "+small+" --backend cuda --out", dir)
			if got.code == 0 || got.stdout != "" || !strings.Contains(got.stderr, c.cause) || !strings.Contains(got.stderr, c.cure) {
				t.Errorf("--backend cuda gave %+v, want a failure with %q and %q", got, c.cause, c.cure)
			}
			for _, other := range []string{noDriver, noDevice, oldDriver, noMemory} {
				if other != c.cause && strings.Contains(got.stderr, other) {
					t.Errorf("the message also says %q: %s", other, got.stderr)
				}
			}

			auto := succeed(t, env, "simulate "+small+" --out", dir).stderr
			auto = strings.ReplaceAll(auto, "\n  ", " ") // a long note goes on in indented lines
			if first, rest, _ := strings.Cut(auto, "\n"); !strings.Contains(first, "using the CPU") || !strings.Contains(first, c.cause) ||
				!strings.Contains(first, c.cure) || strings.Contains(rest, "using the CPU") || !strings.Contains(rest, "on cpu") {
				t.Errorf("--backend auto did not fall back with one note:\n%s", auto)
			}
		})
	}
}

func TestAutoTakesTheDevice(t *testing.T) {
	t.Parallel()
	got := succeed(t, nil, "simulate "+small+" --out", filepath.Join(t.TempDir(), "run"))
	if !strings.Contains(got.stderr, "on cuda") {
		t.Errorf("--backend auto did not use CUDA:\n%s", got.stderr)
	}
}

func TestMismatchStopsTheRun(t *testing.T) {
	for _, name := range []string{"cuda", "auto"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := filepath.Join(t.TempDir(), "run")
			got := spinmark(t, faking("devices=2,corrupt=1")(t), "simulate "+small+" --backend "+name+" --out", dir)
			if got.code != 1 || got.stdout != "" || !strings.Contains(got.stderr, "refusing to use GPU 1") {
				t.Errorf("got %+v, want exit 1 and a refusal of GPU 1", got)
			}
			if _, err := os.Stat(dir); err == nil {
				t.Error("a run folder was made")
			}
		})
	}
}

func TestSelftest(t *testing.T) {
	t.Parallel()
	if !gputest.OnStandin() { // there, the test of its coverage sees it pass
		if got := succeed(t, nil, "selftest"); !strings.Contains(got.stdout, "cuda") {
			t.Errorf("selftest left CUDA out:\n%s", got.stdout)
		}
		return
	}
	if got := spinmark(t, faking("corrupt=0")(t), "selftest"); got.code != 1 {
		t.Errorf("selftest of a device that gives wrong bits: %+v, want exit 1", got)
	}
}

func TestOtherCommandsLeaveTheDriverAlone(t *testing.T) {
	t.Parallel()
	// The stand-in ends the process at its first call if a setting is unknown.
	for _, env := range [][]string{withoutDriver(t), {"SPINMARK_STANDIN=untouched"}} {
		if got := succeed(t, env, "theory --ebn0 3 --format csv"); got.stderr != "" || strings.Count(got.stdout, "\n") != 2 {
			t.Errorf("got %+v, want a header and a row alone", got)
		}
	}
}

func TestStandinIsNeverCalledAGPU(t *testing.T) {
	gputest.NeedStandin(t)
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "run")
	for where, text := range map[string]string{
		"the run":      succeed(t, nil, "simulate "+small+" --backend cuda --out", dir).stderr,
		"its manifest": readFile(t, dir, "manifest.json"),
		"its report":   readFile(t, dir, "report.html"),
		"devices":      succeed(t, nil, "devices").stdout,
	} {
		if !strings.Contains(text, "CPU stand-in (not a GPU)") {
			t.Errorf("%s does not name the stand-in", where)
		}
	}
}
