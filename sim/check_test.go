package sim

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
	"github.com/spinmark/spinmark/internal/host/machine"
)

func folderSize(t *testing.T, dir string) (bytes uint64) {
	must(t, filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() && info.Name() != summaryFile && info.Name() != overlapsFile {
			bytes += uint64(info.Size())
		}
		return err
	}))
	return bytes
}

func TestDiskIsEnoughForWhatARunTakesAndNotForAThird(t *testing.T) {
	realDisk := machine.Disk
	t.Cleanup(func() { machine.Disk = realDisk })
	studies := variants()
	studies["auto with traces"] = changed(studies["auto"], func(s *Study) { s.Traces, s.SpinSamples, s.MaxSweeps = true, 2, 1000 })
	for _, name := range []string{"plain", "amp", "traced", "auto with traces"} {
		machine.Disk = realDisk
		study, fresh := studies[name], Options{Dir: filepath.Join(t.TempDir(), "run")}
		dir := plainFolder(t, study)
		taken := folderSize(t, dir)
		machine.Disk = func(string) machine.Space { return machine.Space{Free: taken, Total: 1 << 30} }
		if err := fresh.Check(t.Context(), study); err != nil {
			t.Errorf("the %s study takes %d bytes, and is refused with as many: %v", name, taken, err)
		}
		machine.Disk = func(string) machine.Space { return machine.Space{Free: taken / 3, Total: 1 << 30} }
		_, mergeErr := Merge(t.Context(), fresh.Dir, []string{dir}, nil)
		if err := fresh.Check(t.Context(), study); !atomicfile.OutOfSpace(err) || !atomicfile.OutOfSpace(mergeErr) {
			t.Errorf("the %s study takes %d bytes; a third of them gives %v, and %v in a merge", name, taken, err, mergeErr)
		}
		if _, err := os.Stat(fresh.Dir); err == nil {
			t.Errorf("the %s study has left a folder", name)
		}
	}
}
