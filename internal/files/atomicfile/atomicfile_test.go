package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestLinksAreWrittenThrough(t *testing.T) {
	link, target := filepath.Join(t.TempDir(), "link"), filepath.Join(t.TempDir(), "target")
	if err := os.Symlink(target, link); err != nil {
		t.Skip("no symbolic links here:", err)
	}
	fill := func(w io.Writer) error { _, err := io.WriteString(w, "new"); return err }
	for _, err := range []error{Write(link, fill), CheckLinks(filepath.Join(link, "below"))} {
		if err == nil || !strings.Contains(err.Error(), "dangling") {
			t.Errorf("a link to nothing gave %v", err)
		}
	}
	if os.WriteFile(target, []byte("old"), 0o666) != nil || Write(link, fill) != nil {
		t.Fatal("cannot write")
	}
	content, _ := os.ReadFile(target)
	if still, err := os.Readlink(link); err != nil || still != target || string(content) != "new" {
		t.Errorf("the link leads to %q (%v), and the target holds %q", still, err, content)
	}
}

func TestRenameWaitsForAScannerOnWindowsAlone(t *testing.T) {
	for _, c := range []struct {
		system         string
		heldFor, tries int
		succeeds       bool
	}{{"windows", 3, 4, true}, {"windows", 99, 11, false}, {"linux", 3, 1, false}} {
		tries := 0
		err := retryWhileHeld(c.system, func(time.Duration) {}, func() error {
			tries++
			if tries <= c.heldFor {
				return &os.LinkError{Err: syscall.Errno(32)}
			}
			return nil
		})
		if tries != c.tries || (err == nil) != c.succeeds {
			t.Errorf("%+v: %d tries gave %v", c, tries, err)
		}
	}
}
