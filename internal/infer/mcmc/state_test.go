package mcmc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"flag"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/internal/sampler/oracle"
)

var update = flag.Bool("update", false, "write the samples of the current formats to testdata")

var sampleSettings = Settings{Init: InitBoth, Replicas: 2, BurnIn: 40, Sweeps: 30, Rungs: 3, AMPIterations: 200}

func sample(t *testing.T, name string, current []byte) []byte {
	t.Helper()
	path := filepath.Join("testdata", name)
	if *update {
		check(t, os.WriteFile(path, current, 0o600))
	}
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

// The samples pin both formats, and with them the streams of starts and swaps.
func TestStoredSamplesOpen(t *testing.T) {
	b, j := oracle.New(), draw(t, point(12, 2), 0)
	whole, err := finish(t, b, sampleSettings, j).Results()[0].MarshalBinary()
	check(t, err)
	stored := sample(t, "result-v1.bin", whole)
	check(t, new(Result).UnmarshalBinary(stored))

	j.State = sample(t, "state-v1.bin", stateAt(t, b, sampleSettings, j, 61))
	resumed, err := finish(t, b, sampleSettings, j).Results()[0].MarshalBinary()
	check(t, err)
	if !bytes.Equal(resumed, stored) || !bytes.Equal(whole, stored) {
		t.Error("the stored state, a fresh run and the stored result do not all agree")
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
	b, j := newCPU(t), draw(t, point(12, 2), 0)
	state := stateAt(t, b, sampleSettings, j, 61)
	rapid.Check(t, func(t *rapid.T) {
		j.State = seal(mutate(t, state[:len(state)-crc32.Size]))
		if _, err := open(t, b, sampleSettings, 1, j); !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrNewer) {
			checkStorable(t, &finish(t, b, sampleSettings, j).Results()[0])
		}
	})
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

func TestStateDoesNotGrowWithSweeps(t *testing.T) {
	p := point(64, 0)
	for _, sweeps := range []int{200, 20_000} {
		s := Settings{Replicas: 2, Sweeps: sweeps}
		// A sum takes at most three bytes here, and a record of two observables eight.
		limit := s.Replicas*(4*(p.K()+p.N)+8*maxRecords) + 2*Bins
		if size := len(stateAt(t, newCPU(t), s, draw(t, p, 0), sweeps-1)); size > limit {
			t.Errorf("%d sweeps take %d bytes, want at most %d", sweeps, size, limit)
		}
	}
}
