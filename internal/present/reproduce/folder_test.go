package reproduce

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spinmark/spinmark/sim"
)

func TestFormat1Opens(t *testing.T) {
	want := Options{Figures: []int{1, 3}, Quick: true, Seed: 7, Realizations: 9, Init: sim.InitBoth, Replicas: 3, BurnIn: new(0), Sweeps: 50}
	if got, err := Stored("testdata/format-1"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	for _, c := range []struct{ name, content, mention string }{
		{"report.html", "mine", "did not write"},
		{"manifest.json", "{}", "did not write"},
		{recordFile, `{"format": 3, "options": []}`, "newer spinmark"},
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, c.name), []byte(c.content), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := Open(dir, Options{Figures: []int{1}})
		if entries, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), c.mention) || len(entries) != 1 {
			t.Errorf("%s: got %v, and %d files", c.name, err, len(entries))
		}
	}
}

func TestDamagedRecordIsWrittenAnew(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, recordFile), []byte(`{"format": 1, "dra`), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Stored(dir); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("got %v", err)
	}
	folder, err := Open(dir, Options{Figures: []int{1}})
	if err != nil {
		t.Fatal(err)
	}
	defer folder.Close()
	if _, err := Stored(dir); err != nil {
		t.Error(err)
	}
	if _, err := Open(dir, Options{}); err == nil {
		t.Error("the folder was opened twice")
	}
}

func TestDefaultIsThePapersSize(t *testing.T) {
	all := []int{1, 2, 3, 4, 5, 6, 7}
	var sizes []int
	for i, job := range (Options{Figures: all}).Jobs("") {
		sizes = append(sizes, job.Study.Points[0].N)
		if quick := (Options{Figures: all, Quick: true}).Jobs("")[i]; job.Study.Realizations != 200 || job.Smaller != "" || quick.Smaller == "" {
			t.Errorf("%s: %d realizations, smaller by %q, or by %q when quick", job.Name, job.Study.Realizations, job.Smaller, quick.Smaller)
		}
	}
	if !reflect.DeepEqual(sizes, []int{1024, 2048, 4096, 10_000}) {
		t.Errorf("N is %v", sizes)
	}
}

func TestOnlySweepsGrowWithTheRunsLength(t *testing.T) {
	// Two batches at once: each set up for 3 s and swept for 1 s.
	trial := sim.Timing{Elapsed: 5 * time.Second, Summary: time.Second, Setup: 4 * time.Second, AMP: 2 * time.Second, Sweeps: 2 * time.Second}
	if got, want := extrapolate(trial, 20, 10), 10*(3+20)*time.Second; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFormat2Opens(t *testing.T) {
	want := Options{Figures: []int{1}, Quick: true, Seed: 1, Experiments: []string{"stability", "deep"}}
	if got, err := Stored("testdata/format-2"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestTrialIsAsLongAsTheJobAllows(t *testing.T) {
	for _, c := range []struct {
		length int
		rounds float64
		want   int
	}{{1600, 100, 1600}, {1600, 25, 800}, {1600, 1, 100}, {40, 1, 40}} {
		if got := trialSweeps(c.length, c.rounds); got != c.want {
			t.Errorf("%v rounds of %d sweeps get a trial of %d, want %d", c.rounds, c.length, got, c.want)
		}
	}
}
