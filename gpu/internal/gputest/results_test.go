//go:build cuda

package gputest_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/gpu/internal/gputest"
)

const small = "--n 77 --beta 0.6 --ebn0 2,7 --realizations 3 --replicas 2 --burn-in 5 --sweeps 16 --seed 11"

// onDevices returns the flags and the configuration for a run on the first devices.
func onDevices(t *testing.T, count int, settings ...string) (flags string, driver gputest.Driver) {
	t.Helper()
	driver = gputest.Configure(t, append(settings, fmt.Sprint("devices=", count))...)
	if !gputest.OnStandin() && strings.Count(succeed(t, nil, "devices --format csv").stdout, "\ncuda,") < count {
		t.Skipf("needs %d GPUs", count)
	}
	return fmt.Sprintf(" --backend cuda --devices 0:%d:1", count-1), driver
}

func TestSummaryEqualsTheCPUs(t *testing.T) {
	studies := []struct {
		name, flags string
		devices     int
	}{
		{"amp start", small + " --init amp", 1},
		{"planted start", small + " --init planted --alpha 3 --sigma-ratio 1.2", 1},
		{"random start", small + " --init random", 1},
		{"both starts", small + " --init both", 1},
		{"informed", small + " --informed", 1},
		{"lattice", "--n 121 --prior lattice --alpha0 0.4 --beta 0.3 --ebn0 4 --realizations 2 --replicas 2 --burn-in 5 --sweeps 16", 1},
		{"tempering", small + " --tempering --rungs 3", 1},
		{"message passing", "--n 77,301 --beta 0.6 --ebn0 2,7 --realizations 2 --method amp", 1},
		{"Metropolis and traces", small + " --update metropolis --traces", 1},
		{"automatic lengths", "--n 40 --ebn0 0,9 --realizations 2 --replicas 2 --sweeps auto --max-sweeps 400", 1},
		{"a target error", "--n 40 --ebn0 0,3 --realizations 20 --replicas 1 --burn-in 2 --sweeps 8 --target-error 20%", 1},
		{"stability", "--n 77 --ebn0 4 --realizations 2 --method amp --stability", 1},
		{"rare errors", small + " --rare-errors", 1},
		{"rare errors of a linear decoder", "--n 77 --beta 0.1 --ebn0 0,3 --realizations 3 --method matched-filter --rare-errors", 1},
		{"several sizes", "--n 33,257 --beta 0.1,1.3 --ebn0 5 --realizations 2 --replicas 3 --burn-in 3 --sweeps 8 --init random", 1},
		{"two devices", "--n 77 --ebn0 2,7 --realizations 9 --replicas 2 --burn-in 5 --sweeps 16", 2},
		{"informed and tempered on two devices", small + " --informed --tempering --rungs 2 --init planted", 2},
	}
	for _, s := range studies {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			cuda, driver := onDevices(t, s.devices)
			checkSameSummary(t, summary(t, []string{driver.Variable()}, s.flags+cuda), s.flags)
			driver.CheckClean(t, s.devices)
		})
	}
}

// The device has room for all realizations when the run plans, but for only a few when it allocates.
func TestBatchesShrinkWhenAllocationFails(t *testing.T) {
	gputest.NeedStandin(t)
	t.Parallel()
	flags := small + " --realizations 40"
	cuda, driver := onDevices(t, 1, "memory=100000000", "taken=94000000")
	checkSameSummary(t, summary(t, []string{driver.Variable()}, flags+cuda), flags)
	driver.CheckClean(t, 1)
	if driver.Ledger(t).RefusedAllocations == 0 {
		t.Error("no allocation failed")
	}
}

func TestRunContinuesAfterAFault(t *testing.T) {
	gputest.NeedStandin(t)
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "run")
	cuda, driver := onDevices(t, 1)
	want := summary(t, []string{driver.Variable()}, small+cuda)
	nearTheEnd := fmt.Sprint("fail-at=", driver.Ledger(t).Launches[0]*9/10)

	_, driver = onDevices(t, 1, "fail-call=cuLaunchKernel", nearTheEnd, "fail-code=702")
	got := spinmark(t, []string{driver.Variable()}, "simulate "+small+cuda+" --out", dir)
	if got.code != 1 || got.stdout != "" || !strings.Contains(got.stderr, "watchdog") || driver.Ledger(t).Live != 0 {
		t.Fatalf("got %+v, want exit 1, a mention of the watchdog and no leak", got)
	}
	succeed(t, nil, "resume"+cuda, dir)
	if got := readFile(t, dir, "summary.csv"); got != want {
		t.Errorf("summary.csv is\n%s\nwant\n%s", got, want)
	}
}

func TestDecodeEqualsTheCPUs(t *testing.T) {
	for _, method := range []string{"mcmc --replicas 2 --burn-in 10 --sweeps 50", "amp"} {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			line := "decode ../../../testdata/tiny.npz --sigma 0.7 --alpha 1.5 --format json --method " + method
			cuda, driver := onDevices(t, 1)
			var got, want struct {
				Message []float64 `json:"message_mean"`
				Image   []float64 `json:"image_mean"`
			}
			err := errors.Join(
				json.Unmarshal([]byte(succeed(t, []string{driver.Variable()}, line+cuda).stdout), &got),
				json.Unmarshal([]byte(succeed(t, nil, line+" --backend cpu").stdout), &want))
			if err != nil || len(want.Message) == 0 || !reflect.DeepEqual(got, want) {
				t.Errorf("got %v, want %v (error: %v)", got, want, err)
			}
			driver.CheckClean(t, 1)
		})
	}
}
