//go:build cuda

package gputest_test

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestLinearDecodersEqualTheCPUs(t *testing.T) {
	for name, line := range map[string]string{
		"matched filter": "simulate --n 77,301 --beta 0.6 --ebn0 2,7 --realizations 3 --method matched-filter",
		"LMMSE":          "simulate --n 77 --beta 0.6 --ebn0 -3,7 --realizations 2 --method lmmse --informed",
		"decode":         "decode ../../../testdata/tiny.npz --method lmmse",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cuda, driver := onDevices(t, 1)
			run := func(environment []string, backend string) string {
				if strings.HasPrefix(line, "decode") {
					return succeed(t, environment, line+backend+" --format json").stdout
				}
				return succeed(t, environment, line+backend+" --format csv --out", filepath.Join(t.TempDir(), "run")).stdout
			}
			if got, want := run([]string{driver.Variable()}, cuda), run(nil, " --backend cpu"); got != want || want == "" {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
			driver.CheckClean(t, 1)
		})
	}
}
