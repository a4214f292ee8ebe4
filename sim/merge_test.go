package sim

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func shardFolders(t testing.TB, s Study, count int) (dirs []string) {
	for i := range count {
		dirs = append(dirs, t.TempDir())
		mustRun(t, s, Options{Dir: dirs[i], Shard: Shard{i, count}})
	}
	return dirs
}

func TestMergedShardsEqualOneRun(t *testing.T) {
	study := smallStudy()
	want, thirds := plainFolder(t, study), shardFolders(t, study, 3)
	fewer := plainFolder(t, changed(study, func(s *Study) { s.Realizations = 2 }))
	for name, dirs := range map[string][]string{
		"backwards":            {thirds[2], thirds[1], thirds[0]},
		"overlapping":          append(append([]string{fewer, thirds[0]}, thirds...), shardFolders(t, study, 2)[1]),
		"more shards than fit": shardFolders(t, study, 8),
	} {
		t.Run(name, func(t *testing.T) {
			out := t.TempDir()
			for range 2 {
				_, err := Merge(t.Context(), out, dirs, nil)
				must(t, err)
				sameTables(t, out, want)
				dirs = append(dirs, out)
			}
		})
	}
}

func TestMergeNamesWhatIsMissing(t *testing.T) {
	study := smallStudy()
	want, thirds := plainFolder(t, study), shardFolders(t, study, 3)
	for _, complete := range []func(out string) (*Result, error){
		func(out string) (*Result, error) { return Merge(t.Context(), out, thirds[1:2], nil) },
		func(out string) (*Result, error) { return Run(t.Context(), study, Options{Dir: out}) },
	} {
		out := t.TempDir()
		result, err := Merge(t.Context(), out, []string{thirds[0], thirds[2]}, nil)
		if !errors.Is(err, ErrIncomplete) || !strings.Contains(err.Error(), "missing: 1, 4; they belong to --shard 1/3") || result.Finished != 5 {
			t.Fatalf("got %v", err)
		}
		if _, err := os.Stat(filepath.Join(out, summaryFile)); err == nil {
			t.Error("an incomplete merge wrote summary.csv")
		}
		_, err = complete(out)
		must(t, err)
		sameTables(t, out, want)
	}
}

func TestMergeRefusesOtherStudies(t *testing.T) {
	study := changed(smallStudy(), func(s *Study) { s.Realizations = 2 })
	halves, other := shardFolders(t, study, 2), plainFolder(t, changed(study, func(s *Study) { s.BurnIn++ }))
	for mention, call := range map[string][]string{
		"--burn-in is 21 there, not 20": {t.TempDir(), halves[0], other},
		"holds another study:":          {other, halves[0], halves[1]},
		"holds --shard 0/2":             {halves[0], halves[0], halves[1]},
		"is not a run folder":           {t.TempDir(), halves[0], t.TempDir()},
	} {
		_, err := Merge(t.Context(), call[0], call[1:], nil)
		wantRefusal(t, err, mention)
	}
}

func TestParseShard(t *testing.T) {
	if got, err := ParseShard("2/5"); err != nil || got != (Shard{2, 5}) || got.Size(12) != 2 || got.Size(13) != 3 || got.Size(2) != 0 {
		t.Errorf("got %v, %v", got, err)
	}
	for _, text := range []string{"", "3", "5/5", "-1/5", "0/0", "1/2/3", "a/b", "0/99999999999999999999"} {
		if _, err := ParseShard(text); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}
