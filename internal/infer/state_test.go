package infer

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math/bits"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/observe"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
)

var sampleSettings = core.Settings{Init: core.InitBoth, Replicas: 2, BurnIn: 40, Sweeps: 30, Rungs: 3, AMPIterations: 200}

var tracedSettings = core.Settings{Init: core.InitPlanted, Replicas: 2, Sweeps: core.AutoSweeps, MaxSweeps: 1024, Traces: true, SpinSamples: 8}

func seal(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clip(body), crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
}

func TestUnusableStatesAreRefused(t *testing.T) {
	b, j := oracle.New(), draw(t, point(12, 2), 0)
	state := stateAt(t, b, sampleSettings, j, 61)
	refuse := func(name string, s core.Settings, j job, state []byte, want error) {
		t.Helper()
		j.State = state
		if _, err := open(t, b, s, 1, j); !errors.Is(err, want) {
			t.Fatalf("%s: got %v, want %v", name, err, want)
		}
	}
	body := state[:len(state)-crc32.Size]
	for i := range body {
		flipped := slices.Clone(state)
		flipped[i] ^= 1 << (i % 8)
		refuse("a flipped bit", sampleSettings, j, flipped, codec.ErrDamaged)
		refuse("cut short", sampleSettings, j, state[:i], codec.ErrDamaged)
		refuse("cut short and sealed", sampleSettings, j, seal(body[:i]), codec.ErrDamaged)
	}
	refuse("too long", sampleSettings, j, seal(append(slices.Clone(body), 0)), codec.ErrDamaged)
	refuse("newer", sampleSettings, j, seal(append([]byte{core.Version + 1}, body[1:]...)), core.ErrNewer)
	refuse("another realization", sampleSettings, draw(t, j.params, 1), state, codec.ErrDamaged)
	longer := sampleSettings
	longer.Sweeps++
	refuse("other settings", longer, j, state, codec.ErrDamaged)
}

func mutate(t *rapid.T, data []byte) []byte {
	data = slices.Clone(data)
	for range rapid.IntRange(1, 3).Draw(t, "changes") {
		data[rapid.IntRange(0, len(data)-1).Draw(t, "place")] = rapid.Byte().Draw(t, "byte")
	}
	return data
}

// Whatever passes the checksum is either refused or runs to a finite result.
func TestAlteredStatesAreHarmless(t *testing.T) {
	for position, s := range map[int]core.Settings{61: sampleSettings, 950: tracedSettings} {
		b, j := newCPU(t), draw(t, point(12, 2), 0)
		state := stateAt(t, b, s, j, position)
		rapid.Check(t, func(t *rapid.T) {
			j.State = seal(mutate(t, state[:len(state)-crc32.Size]))
			if _, err := open(t, b, s, 1, j); !errors.Is(err, codec.ErrDamaged) && !errors.Is(err, core.ErrNewer) {
				checkStorable(t, finish(t, b, s, j).Results()[0])
			}
		})
	}
}

func TestAlteredResultsAreHarmless(t *testing.T) {
	p := point(12, 2)
	data := simulate(t, p, sampleSettings, 1)[0].Encode()
	for i := range data {
		if err := core.NewResult().Decode(data[:i]); !errors.Is(err, codec.ErrDamaged) {
			t.Fatalf("%d of %d bytes: got %v", i, len(data), err)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		r, total := core.NewResult(), NewAccumulator(core.PointOf(p, sampleSettings))
		err := r.Decode(mutate(t, data))
		if err == nil {
			err = errors.Join(total.Add(r), total.Add(r))
		}
		if !errors.Is(err, codec.ErrDamaged) && !errors.Is(err, core.ErrNewer) && (err != nil || total.Summary().Realizations != 2) {
			t.Fatal(err, total.Summary())
		}
	})
}

func TestStateHardlyGrowsWithSweeps(t *testing.T) {
	p := point(64, 0)
	for _, sweeps := range []int{200, 20_000} {
		s := core.Settings{Replicas: 2, Sweeps: sweeps}
		// A sum takes at most three bytes here, and a record of two observables eight.
		// Each fourfold length adds a window of records.
		limit := s.Replicas*(4*(p.K()+p.N)+8*core.MaxRecords*(1+bits.Len(uint(sweeps/core.MaxRecords))/2+1)) + 4*observe.Bins
		if size := len(stateAt(t, newCPU(t), s, draw(t, p, 0), sweeps-1)); size > limit {
			t.Errorf("%d sweeps take %d bytes, want at most %d", sweeps, size, limit)
		}
	}
}
