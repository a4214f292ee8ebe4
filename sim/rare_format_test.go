package sim

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/spinmark/spinmark/backend"
)

// TestStoredSamplesOfRareErrors reads each release's weighted errors, and runs their study again.
func TestStoredSamplesOfRareErrors(t *testing.T) {
	for name, method := range map[string]Method{"rare-mcmc": MethodMCMC, "rare-lmmse": MethodLMMSE} {
		if current := filepath.Join(currentSample(), name); *addSample {
			writeRareSample(t, current, rareStudy(method, 4, lowLoad(nil)))
		} else if _, err := os.Stat(current); err != nil {
			t.Fatalf("%s is missing; add it with go test ./sim -run StoredSamples -add-sample", current)
		}
		samples, _ := filepath.Glob(filepath.Join("testdata", "format*", name))
		for _, sample := range samples {
			result, err := Load(t.Context(), copyOfStore(t, sample))
			must(t, err)
			must(t, result.WriteTables(t.Context()))
			keepsValues(t, result.Dir, sample)
			if row := result.Rows[0]; row.Verdict == VerdictUnchecked {
				t.Errorf("%s: %s", sample, row.Advice)
			}
			if result.SamplerVersion == backend.SamplerVersion {
				keepsValues(t, mustRun(t, result.Study, Options{Dir: t.TempDir()}).Dir, sample)
			}
		}
	}
}

func writeRareSample(t *testing.T, dir string, study Study) {
	mustRun(t, study, Options{Backend: newProbe(t, 1), Dir: dir})
	for _, name := range []string{".lock", overlapsFile, overlapCountsFile, sampleArrayFile} {
		must(t, os.RemoveAll(filepath.Join(dir, name)))
	}
}
