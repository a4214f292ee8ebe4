//go:build cuda

package gpu

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/gpu/internal/gputest"
	"github.com/spinmark/spinmark/internal/sampler/conform"
)

// The smallest case that still makes every kind of driver call.
var faultCase = conform.Case{K: 5, N: 7, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 1, Seed: 1}

// session opens a backend, runs faultCase and closes it. It panics, with all stacks, on a hang.
func session(ctx context.Context, start func(Options) (backend.Backend, error), options Options) ([]conform.Step, error) {
	watchdog := time.AfterFunc(time.Minute, func() { panic("the backend hangs") })
	defer watchdog.Stop()
	b, err := start(options)
	if err != nil {
		return nil, err
	}
	steps, err := conform.Transcript(ctx, b, faultCase)
	return steps, errors.Join(err, b.Close())
}

type fault struct {
	name, settings string
	lasting        bool // the context is lost, and with it the chance to free things one by one
}

func TestErrorAtEachDriverCall(t *testing.T) {
	gputest.NeedStandin(t)
	faults := []fault{
		{"one lack of memory", "fail-code=2", false},
		{"a kernel's fault", "fail-code=719", true},
		{"a driver that stays broken", "fail-code=999,fail-count=1000000", true},
	}
	// The process calls cuInit only once, so the program's own tests make that fail.
	if _, err := Devices(); err != nil {
		t.Fatal(err)
	}
	// A choice that depends on earlier sessions would change the calls. Without W they differ only in which kernels they launch.
	options := Options{Tuning: TuningOff}
	driver := gputest.Use(t)
	want, err := session(t.Context(), openUnchecked, options)
	if err != nil {
		t.Fatal(err)
	}
	calls := driver.Ledger(t).Calls
	for _, f := range faults {
		var failures int64
		for call := int64(1); call <= calls && !t.Failed(); call++ {
			driver := gputest.Use(t, fmt.Sprint("fail-at=", call), f.settings)
			got, err := session(t.Context(), openUnchecked, options)
			ledger := driver.Ledger(t)
			if problem := judge(f, ledger, err, reflect.DeepEqual(got, want)); problem != "" {
				t.Errorf("%s at call %d, %s: %s (error: %v)", f.name, call, ledger.Failed(), problem, err)
			}
			if err != nil {
				failures++
			}
		}
		t.Logf("%s at each of %d calls: %d clear failures, %d right results", f.name, calls, failures, calls-failures)
	}
}

// judge returns what is wrong with the outcome of an injected error, or "".
func judge(f fault, ledger gputest.Ledger, err error, right bool) string {
	switch {
	case ledger.Injected == 0:
		return "the error was not injected"
	case err == nil && !right:
		return "a wrong result"
	case err != nil && !strings.Contains(err.Error(), "GPU") && !strings.Contains(err.Error(), "CUDA"):
		return "the error does not point to the GPU"
	case errors.Is(err, backend.ErrArgument):
		return "the error blames the caller"
	case ledger.Violations > 0:
		return "the driver was misused afterwards"
	case ledger.Live > 0:
		return "a leak"
	case ledger.Reclaimed > 0 && !f.lasting && ledger.Failed() != "cuCtxSetCurrent":
		return "a leak until the backend was closed"
	}
	return ""
}
