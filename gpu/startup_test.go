//go:build cuda

package gpu

import (
	"errors"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/gpu/internal/gputest"
	"github.com/spinmark/spinmark/internal/sampler/conform"
)

func TestNewRefuses(t *testing.T) {
	gputest.NeedStandin(t)
	for _, c := range []struct {
		name, settings string
		devices        []int
		want           error
		mention        string
	}{
		{"an old driver", "driver=10020", nil, ErrOldDriver, "10.2"},
		{"PTX that is too new", "fail-call=cuModuleLoadData,fail-at=1,fail-code=222", nil, ErrOldDriver, "PTX"},
		{"an old device", "capability=70", nil, ErrNoDevice, "7.0"},
		{"a missing device", "devices=2", []int{2}, backend.ErrArgument, "GPU 2"},
		{"wrong bits from the second device", "devices=2,corrupt=1", nil, conform.ErrMismatch, "GPU 1"},
		{"a second device that is busy", "devices=2,fail-call=cuDevicePrimaryCtxRetain,fail-at=2,fail-code=46", nil, nil, "--devices"},
		{"an error during the comparison", "fail-call=cuLaunchKernel,fail-at=5", nil, nil, "CUDA error 999"},
	} {
		t.Run(c.name, func(t *testing.T) {
			driver := gputest.Use(t, c.settings)
			b, err := New(Options{Devices: c.devices})
			if b != nil || err == nil || c.want != nil && !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.mention) {
				t.Errorf("got error %v, want %v with a mention of %q", err, c.want, c.mention)
			}
			driver.CheckClean(t, 0)
		})
	}
}
