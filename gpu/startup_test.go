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

const secondIsBusy = "fail-call=cuDevicePrimaryCtxRetain,fail-at=2,fail-code=46"

func TestDeviceWithoutAContextIsLeftOut(t *testing.T) {
	gputest.NeedStandin(t)
	for _, code := range []string{"2", "46", "101", "999"} {
		driver, notes := gputest.Use(t, "devices=3", secondIsBusy, "executor=none", "fail-code="+code), ""
		b, err := openUnchecked(Options{Note: func(line string) { notes += line }})
		if err != nil {
			t.Fatalf("error %s: %v", code, err)
		}
		if used := b.Info().Detail; strings.Count(used, "device ") != 2 || strings.Contains(used, "device 1") || !strings.Contains(notes, "GPU 1") {
			t.Errorf("after error %s it uses %s, and said %q", code, used, notes)
		}
		if err := b.Close(); err != nil {
			t.Error(err)
		}
		driver.CheckClean(t, 0)
	}
}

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
		{"an old device", "capability=61", nil, ErrNoDevice, "6.1"},
		{"a missing device", "devices=2", []int{2}, backend.ErrArgument, "GPU 2"},
		{"wrong bits from the second device", "devices=2,corrupt=1", nil, conform.ErrMismatch, "GPU 1"},
		{"a busy device that was named", "devices=2," + secondIsBusy, []int{0, 1}, ErrBusy, "--devices"},
		{"only a busy device", "fail-call=cuDevicePrimaryCtxRetain,fail-at=1,fail-code=46", nil, ErrNoDevice, "reserved"},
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
