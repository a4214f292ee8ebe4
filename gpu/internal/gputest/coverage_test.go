//go:build cuda

package gputest_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/gpu/internal/gputest"
	"github.com/spinmark/spinmark/kernels"
)

// coverage runs a command on the interpreter. It returns the share of the instructions that ran, of
// all kernels but the given ones, and how many tensor-core instructions did not.
func coverage(t *testing.T, line string, except ...string) (share float64, missedProducts int) {
	t.Helper()
	dir := t.TempDir()
	driver := gputest.Configure(t, "executor=ptx", "coverage="+filepath.Join(dir, "coverage"))
	succeed(t, []string{driver.Variable()}, line)
	type instruction struct {
		line         int
		kernel, name string
	}
	ran := map[instruction]bool{}
	for row := range strings.Lines(readFile(t, dir, "coverage")) {
		var i instruction
		var times uint64
		if _, err := fmt.Sscan(row, &i.line, &i.kernel, &i.name, &times); err != nil {
			t.Fatal(err)
		}
		if !slices.Contains(except, i.kernel) {
			ran[i] = ran[i] || times > 0
		}
	}
	for i, executed := range ran {
		if executed {
			share += 1 / float64(len(ran))
		} else if strings.HasPrefix(i.name, "mma") {
			missedProducts++
		}
	}
	return share, missedProducts
}

func TestCoverageOnTheInterpreter(t *testing.T) {
	gputest.NeedStandin(t)
	t.Parallel()
	check := func(what string, share float64, missedProducts int) {
		t.Logf("%s executes %.1f%% of the PTX", what, 100*share)
		if share < 0.98 || missedProducts > 0 {
			t.Errorf("%s covers %.1f%%, and misses %d tensor-core instructions", what, 100*share, missedProducts)
		}
	}
	share, missed := coverage(t, "selftest --backend cuda --devices 0")
	check("selftest", share, missed)
	// This run adds next to nothing to the comparison at its start. Its device has tensor cores.
	share, missed = coverage(t, "decode ../../../testdata/tiny.npz --sigma 1 --method amp --backend cuda", "multiply", "build_gram")
	check("the comparison at the start", share, missed)
}

func TestSwappedFactorsOnTheInterpreterStopARun(t *testing.T) {
	gputest.NeedStandin(t)
	t.Parallel()
	var products []int
	for i, line := range strings.Split(kernels.TensorPTX, "\n") {
		if strings.Contains(line, "mma.sync") {
			products = append(products, i+1)
		}
	}
	for i := 1; i < len(products); i += len(products) / 9 {
		driver := gputest.Configure(t, "executor=ptx", fmt.Sprint("swap-line=", products[i]))
		got := spinmark(t, []string{driver.Variable()}, "simulate "+small+" --backend cuda --out", t.TempDir())
		if got.code != 1 || !strings.Contains(got.stderr, "refusing to use GPU 0") {
			t.Errorf("with line %d swapped: %+v", products[i], got)
		}
	}
}

func TestLanesApartOnTheInterpreter(t *testing.T) {
	gputest.NeedStandin(t)
	t.Parallel()
	cuda, driver := onDevices(t, 1, "executor=ptx", "apart=1", "seed=2")
	checkSameSummary(t, summary(t, []string{driver.Variable()}, small+cuda), small)
}
