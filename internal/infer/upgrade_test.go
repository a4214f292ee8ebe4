package infer

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/upgrade"
	"github.com/spinmark/spinmark/model"
)

var addSamples = flag.Bool("add-samples", false, "store samples of the current version in testdata, unless it has some")

// sample is a checkpoint of a small problem and its result, as the code of one version wrote them.
type sample struct {
	Settings       core.Settings
	SkipComparison bool
	Point          model.Params
	Position       int
	State, Result  []byte
}

func samplePath(version int) string {
	return filepath.Join("testdata", fmt.Sprintf("version%d.json.gz", version))
}

func readSamples(t *testing.T, version int) (samples []sample) {
	t.Helper()
	file, err := os.Open(samplePath(version))
	check(t, err)
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	check(t, err)
	check(t, json.NewDecoder(unpacked).Decode(&samples))
	for i := range samples {
		samples[i].Settings.SkipComparison = samples[i].SkipComparison
	}
	return samples
}

// writeSamples runs the problems of the last version's samples again.
func writeSamples(t *testing.T) {
	samples, b := readSamples(t, core.Version-1), newCPU(t)
	for i, s := range samples {
		j := draw(t, s.Point, 0)
		samples[i].State, samples[i].Result = stateAt(t, b, s.Settings, j, s.Position), finish(t, b, s.Settings, j).Results()[0].Encode()
	}
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	check(t, errors.Join(json.NewEncoder(w).Encode(samples), w.Close()))
	check(t, os.WriteFile(samplePath(core.Version), packed.Bytes(), 0o666))
}

// The samples pin every stored version, and with them the streams of starts and swaps. A checkpoint
// must lead to the stored result, also through a further checkpoint, and a fresh run must agree with both.
func TestStoredSamplesOpen(t *testing.T) {
	if _, err := os.Stat(samplePath(core.Version)); err != nil && *addSamples {
		writeSamples(t)
	}
	b := newCPU(t)
	for version := 1; version <= core.Version; version++ {
		for i, s := range readSamples(t, version) {
			stored, j := core.NewResult(), draw(t, s.Point, 0)
			check(t, upgrade.Result(s.Result, stored))
			fresh := finish(t, b, s.Settings, j).Results()[0]
			j.State = s.State
			r, err := open(t, b, s.Settings, 1, j)
			check(t, err)
			if int(s.State[0]) != version || r.Sweeps(0) != s.Position {
				t.Fatalf("version %d, sample %d is at sweep %d, want %d", s.State[0], i, r.Sweeps(0), s.Position)
			}
			check(t, r.Step(t.Context(), 3))
			later, err := r.States(t.Context())
			check(t, err)
			for _, j.State = range [][]byte{s.State, later[0]} {
				resumed := finish(t, b, s.Settings, j).Results()[0]
				if !holds(resumed, stored, version) || !holds(fresh, resumed, version) {
					t.Fatalf("version %d, sample %d: stored\n%v\nresumed\n%v\nfresh\n%v", version, i, stored, resumed, fresh)
				}
			}
		}
	}
}

// holds tells whether a result has every value and part of another. Version 1 estimated τ in another way.
func holds(r, other core.Result, version int) bool {
	for q, want := range other.Values {
		if got, ok := r.Values[q]; (!ok || got != want) && (version > 1 || q != core.Tau && q != core.ESS) {
			return false
		}
	}
	for name, want := range other.Parts {
		if !reflect.DeepEqual(r.Parts[name], want) {
			return false
		}
	}
	return true
}

func TestResultsOfOneProblemAreJoined(t *testing.T) {
	s := readSamples(t, 1)[0]
	old, other := core.NewResult(), simulate(t, point(12, 2), sampleSettings, 1)[0]
	check(t, upgrade.Result(s.Result, old))
	fresh := finish(t, newCPU(t), s.Settings, draw(t, s.Point, 0)).Results()[0]
	if old.Absorb(other) {
		t.Error("the results of two problems agree")
	}
	if len(old.Values) >= len(fresh.Values) || !old.Absorb(fresh) || !reflect.DeepEqual(old, fresh) {
		t.Errorf("an old and a fresh result of one problem give\n%v\nwant\n%v", old, fresh)
	}
}

// Old data that pass their checksum are either refused, or lead to a finite result.
func TestAlteredOldDataAreHarmless(t *testing.T) {
	b, samples := newCPU(t), append(readSamples(t, 1), readSamples(t, 2)...)
	refused := func(err error) bool { return errors.Is(err, codec.ErrDamaged) || errors.Is(err, core.ErrNewer) }
	rapid.Check(t, func(t *rapid.T) {
		s := samples[rapid.IntRange(0, len(samples)-1).Draw(t, "sample")]
		j, r := draw(t, s.Point, 0), core.NewResult()
		j.State = seal(mutate(t, s.State[:len(s.State)-crc32.Size]))
		if _, err := open(t, b, s.Settings, 1, j); !refused(err) {
			checkStorable(t, finish(t, b, s.Settings, j).Results()[0])
		}
		if err := upgrade.Result(mutate(t, s.Result), r); !refused(err) {
			checkStorable(t, r)
		}
	})
}
