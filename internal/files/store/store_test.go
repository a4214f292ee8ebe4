package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

var study = ID{1, 2, 3}

func must(t interface{ Fatal(...any) }, err error) {
	if err != nil {
		t.Fatal(err)
	}
}

// open locks dir only while it opens it, so that a test can open it again.
func open(t testing.TB, dir string) *Folder {
	t.Helper()
	lock, err := Acquire(dir)
	must(t, err)
	defer lock.Release()
	f, err := lock.Open(study, func(Key) {})
	must(t, err)
	return f
}

func contents(t interface{ Fatal(...any) }, folders ...*Folder) (records []Record) {
	must(t, EachRealization(folders, func(copies []Copy) error {
		for _, c := range copies {
			if c.Payload = bytes.Clone(c.Payload); c.Realization != copies[0].Realization {
				t.Fatal("one visit has several realizations")
			}
			records = append(records, c.Record)
		}
		return nil
	}))
	return slices.CompactFunc(records, func(a, b Record) bool { return a.Key == b.Key && bytes.Equal(a.Payload, b.Payload) })
}

func payloadOf(key Key) []byte { return fmt.Appendf(nil, "%s%v", recordMarker, key) }

func fill(t interface{ Fatal(...any) }, f *Folder, keys ...Key) {
	for _, key := range keys {
		must(t, f.Add(key, payloadOf(key)))
	}
	must(t, f.Flush())
}

func TestEveryFlipAndCutIsFoundAndCostsOnlyWhatItTouches(t *testing.T) {
	dir := t.TempDir()
	keys := []Key{{0, 0}, {0, 1}, {7, 0}}
	f := open(t, dir)
	fill(t, f, keys...)
	path := f.results[0].path
	whole, err := os.ReadFile(path)
	must(t, err)
	size := (len(whole) - headerBytes) / len(keys)

	check := func(what string, content []byte, want int) {
		must(t, os.WriteFile(path, content, 0o666))
		f, err := Read(dir, study, func(Key) {})
		must(t, err)
		records := contents(t, f)
		if len(f.Damage) != 1 || !strings.Contains(f.Damage[0], path) || len(records) != want {
			t.Fatalf("%s: damage %q and %d records; want the file named and %d", what, f.Damage, len(records), want)
		}
		for _, r := range records {
			if !bytes.Equal(r.Payload, payloadOf(r.Key)) {
				t.Fatalf("%s: %v has payload %q", what, r.Key, r.Payload)
			}
		}
	}
	for at := range whole {
		check(fmt.Sprint("cut at ", at), whole[:at], max(0, at-headerBytes)/size)
		for bit := range 8 {
			flipped, want := bytes.Clone(whole), len(keys)
			if flipped[at] ^= 1 << bit; at >= headerBytes {
				want--
			}
			check(fmt.Sprint("flip at ", at, " of bit ", bit), flipped, want)
		}
	}

	if repairing := open(t, dir); len(repairing.Damage) != 1 {
		t.Fatalf("damage %q; want one piece", repairing.Damage)
	}
	if repaired := open(t, dir); len(repaired.Damage) != 0 || len(contents(t, repaired)) != 2 {
		t.Errorf("after repair: damage %q, records %v", repaired.Damage, contents(t, repaired))
	}
}

func TestEachRealizationGivesTheSortedUnion(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		key := rapid.Custom(func(r *rapid.T) Key {
			return Key{rapid.Uint32Range(0, 9).Draw(r, "realization"), rapid.Uint32Range(0, 2).Draw(r, "point")}
		})
		union := map[Key]bool{}
		f := open(t, t.TempDir())
		for _, keys := range rapid.SliceOfN(rapid.SliceOf(key), 0, 3).Draw(r, "pieces") {
			fill(r, f, keys...)
			for _, k := range keys {
				union[k] = true
			}
		}
		want := slices.SortedFunc(maps.Keys(union), Key.compare)
		if got := contents(r, f, f); !slices.EqualFunc(got, want, func(r Record, k Key) bool {
			return r.Key == k && bytes.Equal(r.Payload, payloadOf(k))
		}) {
			r.Fatalf("got %v; want %v", got, want)
		}
	})
}

func TestCheckpointsLastUntilReplaced(t *testing.T) {
	dir := t.TempDir()
	files := func() int {
		paths, err := listPieces(filepath.Join(dir, checkpointsDir))
		must(t, err)
		return len(paths)
	}
	a, b := Key{0, 0}, Key{0, 1}
	large := bytes.Repeat([]byte("b"), 3*readAhead)
	f := open(t, dir)
	must(t, f.SaveCheckpoints([]Record{{a, 10, []byte("a10")}, {b, 10, large}}))
	must(t, f.SaveCheckpoints([]Record{{a, 20, []byte("a20")}}))
	must(t, f.Add(b, nil)) // not yet flushed, so its checkpoint must stay

	f = open(t, dir)
	if steps := f.Steps(); !maps.Equal(steps, map[Key]int{a: 20, b: 10}) {
		t.Fatalf("steps %v", steps)
	}
	for key, want := range map[Key][]byte{a: []byte("a20"), b: large} {
		if got, err := f.Checkpoint(key); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%v: %d bytes, error %v", key, len(got), err)
		}
	}
	for i, key := range []Key{b, a} {
		if fill(t, f, key); files() != 1-i {
			t.Errorf("%d checkpoint files after %d results", files(), i+1)
		}
	}
}

func TestPiecesOfOtherStudiesAndFormatsAreRefused(t *testing.T) {
	for want, h := range map[string]header{"another study": {Format, 0, ID{9}}, "newer format": {Format + 1, 0, study}} {
		dir := t.TempDir()
		must(t, os.WriteFile(open(t, dir).newPath(resultsDir), h.encode(), 0o666))
		if _, err := Read(dir, study, func(Key) {}); !errors.As(err, new(*Error)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

func TestManifestSurvivesDamageToEitherCopy(t *testing.T) {
	type manifest struct{ Seed int }
	dir := t.TempDir()
	lock, err := Acquire(dir)
	must(t, err)
	defer lock.Release()
	for _, name := range []string{manifestFile, spareFile} {
		must(t, lock.WriteManifest(manifest{42}))
		path := filepath.Join(dir, name)
		whole, err := os.ReadFile(path)
		must(t, err)
		for at := range whole {
			flipped := bytes.Clone(whole)
			flipped[at] ^= 1
			for _, content := range [][]byte{flipped, whole[:at]} {
				must(t, os.WriteFile(path, content, 0o666))
				var got manifest
				if damage, err := ReadManifest(dir, &got); err != nil || got.Seed != 42 || len(damage) != 1 {
					t.Fatalf("%s damaged at %d: seed %d, damage %q, error %v", name, at, got.Seed, damage, err)
				}
			}
		}
	}
}

func TestLockExcludesOthersUntilReleased(t *testing.T) {
	dir := t.TempDir()
	lock, err := Acquire(dir)
	must(t, err)
	if _, err := Acquire(dir); !errors.As(err, new(*Error)) || !Busy(dir) {
		t.Errorf("second lock: %v, busy %v", err, Busy(dir))
	}
	if lock.Release(); Busy(dir) {
		t.Error("busy after release")
	}
}
