package store

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// The other host is played by writing its file, since its lock would not be seen here.
func TestWriterOnAnotherHostIsNoticed(t *testing.T) {
	defer func(usual time.Duration) { heartbeat = usual }(heartbeat)
	heartbeat = 100 * time.Millisecond
	dir, stop, stopped := t.TempDir(), make(chan struct{}), make(chan struct{})
	beat := func() {
		_ = os.WriteFile(filepath.Join(dir, ownerFile), fmt.Appendln([]byte("node7\nword\n"), time.Now().UnixNano()), 0o666)
	}
	beat()
	busy := Busy(dir)
	go func() {
		defer close(stopped)
		for {
			select {
			case <-stop:
				return
			case <-time.After(time.Millisecond):
				beat()
			}
		}
	}()
	_, err := Acquire(dir)
	close(stop)
	<-stopped
	if err == nil || !strings.Contains(err.Error(), "in use") || !busy {
		t.Fatalf("while the other host writes: busy %v, and %v", busy, err)
	}

	heartbeat = 10 * time.Millisecond
	lock, err := Acquire(dir) // the other host has died
	must(t, err)
	f, err := lock.Open(study, func(Key) {})
	must(t, err)
	must(t, f.Add(Key{}, nil))
	for lock.owner.holds() { // a beat of this process may overwrite the other's
		beat()
	}
	if err := f.Flush(); err == nil || !strings.Contains(err.Error(), "taken") {
		t.Errorf("after the other host came back: %v", err)
	}
	lock.Release()
}

func TestRefusalNamesTheProcess(t *testing.T) {
	dir := t.TempDir()
	lock, err := Acquire(dir)
	must(t, err)
	defer lock.Release()
	want := fmt.Sprintf("in use by spinmark process %d on host %q", os.Getpid(), hostName())
	if _, err := Acquire(dir); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
	for content, want := range map[string]string{
		"node7\nword 41\n1700\n": `spinmark process 41 on host "node7"`,
		"node7\nword\n1700\n":    `another spinmark process on host "node7"`, // from an earlier release
		"node7\nword 4":          "another spinmark process",
		"":                       "another spinmark process",
	} {
		if got := describeOwner(content); got != want {
			t.Errorf("%q: got %q, want %q", content, got, want)
		}
	}
}

func TestFileSystemsWithoutLocks(t *testing.T) {
	for errno, want := range map[syscall.Errno]bool{524: true, syscall.ENOLCK: true, syscall.ENOSYS: true, syscall.EACCES: false} {
		if got := lacksLocks(&os.PathError{Op: "flock", Err: errno}); got != want {
			t.Errorf("errno %d: got %v", errno, got)
		}
	}
}
