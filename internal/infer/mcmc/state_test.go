package mcmc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"flag"
	"hash/crc32"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/internal/sampler/oracle"
)

var update = flag.Bool("update", false, "write the samples of the current formats to testdata")

var sampleSettings = Settings{Init: InitBoth, Replicas: 2, BurnIn: 40, Sweeps: 30, Rungs: 3, AMPIterations: 200, Compare: true}

// newSampleSettings uses what version 2 added. Its sample is stopped late in its final stage.
var newSampleSettings = Settings{Init: InitPlanted, Replicas: 2, Sweeps: AutoSweeps, MaxSweeps: 1024, Compare: true, Traces: true, SpinSamples: 8}

func sample(t *testing.T, name string, current []byte) []byte {
	t.Helper()
	path := filepath.Join("testdata", name)
	if *update && current != nil {
		check(t, os.WriteFile(path, current, 0o600))
	}
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

// The samples pin both formats, and with them the streams of starts and swaps.
func TestStoredSamplesOpen(t *testing.T) {
	b, j := oracle.New(), draw(t, point(12, 2), 0)
	resultOf := func(s Settings, state []byte) []byte {
		j := j
		j.State = state
		result, err := finish(t, b, s, j).Results()[0].MarshalBinary()
		check(t, err)
		check(t, new(Result).UnmarshalBinary(result))
		return result
	}
	fresh, stored := resultOf(sampleSettings, nil), sample(t, "result-v1.bin", nil)
	j.State = sample(t, "state-v1.bin", nil)
	r, err := open(t, b, sampleSettings, 1, j)
	check(t, err)
	check(t, r.Step(t.Context(), 3))
	later, err := r.States(t.Context())
	check(t, err)
	if !bytes.Equal(resultOf(sampleSettings, j.State), stored) || !bytes.Equal(resultOf(sampleSettings, later[0]), stored) {
		t.Error("the state of version 1 does not lead to the result of version 1")
	}
	if better, agree := Prefer(stored, fresh); !agree || !bytes.Equal(better, fresh) {
		t.Error("a fresh run does not agree with the result of version 1")
	}

	j.State = nil
	fresh = resultOf(newSampleSettings, nil)
	state := sample(t, "state-v2.bin", stateAt(t, b, newSampleSettings, j, 950))
	if !bytes.Equal(sample(t, "result-v2.bin", fresh), fresh) || !bytes.Equal(resultOf(newSampleSettings, state), fresh) {
		t.Error("the state of version 2, a fresh run and the stored result do not all agree")
	}
	if _, agree := Prefer(stored, fresh); agree {
		t.Error("the results of other settings agree")
	}
}

func seal(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clip(body), crc32.Checksum(body, castagnoli))
}

func TestUnusableStatesAreRefused(t *testing.T) {
	b, j := oracle.New(), draw(t, point(12, 2), 0)
	state := stateAt(t, b, sampleSettings, j, 61)
	refuse := func(name string, s Settings, j job, state []byte, want error) {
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
		refuse("a flipped bit", sampleSettings, j, flipped, ErrDamaged)
		refuse("cut short", sampleSettings, j, state[:i], ErrDamaged)
		refuse("cut short and sealed", sampleSettings, j, seal(body[:i]), ErrDamaged)
	}
	refuse("too long", sampleSettings, j, seal(append(slices.Clone(body), 0)), ErrDamaged)
	refuse("newer", sampleSettings, j, seal(append([]byte{stateVersion + 1}, body[1:]...)), ErrNewer)
	refuse("another realization", sampleSettings, draw(t, j.params, 1), state, ErrDamaged)
	longer := sampleSettings
	longer.Sweeps++
	refuse("other settings", longer, j, state, ErrDamaged)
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
	for position, s := range map[int]Settings{61: sampleSettings, 950: newSampleSettings} {
		b, j := newCPU(t), draw(t, point(12, 2), 0)
		state := stateAt(t, b, s, j, position)
		rapid.Check(t, func(t *rapid.T) {
			j.State = seal(mutate(t, state[:len(state)-crc32.Size]))
			if _, err := open(t, b, s, 1, j); !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrNewer) {
				checkStorable(t, &finish(t, b, s, j).Results()[0])
			}
		})
	}
}

func TestAlteredResultsAreHarmless(t *testing.T) {
	p := point(12, 2)
	data, err := simulate(t, p, sampleSettings, 1)[0].MarshalBinary()
	check(t, err)
	for i := range data {
		if err := new(Result).UnmarshalBinary(data[:i]); !errors.Is(err, ErrDamaged) {
			t.Fatalf("%d of %d bytes: got %v", i, len(data), err)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		var r Result
		if err := r.UnmarshalBinary(mutate(t, data)); !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrNewer) {
			check(t, err)
			if s := summarise(p, sampleSettings, []Result{r, r}); s.Realizations != 2 {
				t.Fatal(s)
			}
		}
	})
}

func TestStateHardlyGrowsWithSweeps(t *testing.T) {
	p := point(64, 0)
	for _, sweeps := range []int{200, 20_000} {
		s := Settings{Replicas: 2, Sweeps: sweeps}
		// A sum takes at most three bytes here, and a record of two observables eight.
		// Each fourfold length adds a window of records.
		limit := s.Replicas*(4*(p.K()+p.N)+8*maxRecords*(1+bits.Len(uint(sweeps/maxRecords))/2+1)) + 4*Bins
		if size := len(stateAt(t, newCPU(t), s, draw(t, p, 0), sweeps-1)); size > limit {
			t.Errorf("%d sweeps take %d bytes, want at most %d", sweeps, size, limit)
		}
	}
}
