package store

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"
)

// ownerFile names the process that writes to a folder, and changes with every beat of its heart.
// It shows a second writer where locks are missing, or hold only within one node of a cluster.
//
// Its three lines are the host, a random word with the process ID after a space, and the time.
// Earlier releases write no process ID, and they ignore a file with any other number of lines.
const ownerFile = ".owner"

// heartbeat is the time between two changes of that file. Tests lower it.
var heartbeat = 2 * time.Second

// owner keeps the file alive until it is stopped.
type owner struct {
	path, name string // the name is the file's first two lines
	displaced  atomic.Bool
	stop, done chan struct{}
}

func hostName() string {
	name, _ := os.Hostname() // without one, all hosts look alike and only the lock tells them apart
	return name
}

// readOwner returns the file's content, the host in it, and the time since it was written.
func readOwner(dir string) (content, host string, age time.Duration) {
	path := filepath.Join(dir, ownerFile)
	data, _ := os.ReadFile(path)
	info, err := os.Stat(path)
	if err != nil {
		return "", "", time.Duration(1<<63 - 1)
	}
	host, _, _ = strings.Cut(string(data), "\n")
	return string(data), host, time.Since(info.ModTime())
}

// describeOwner names the process in the file's content, as far as that tells.
func describeOwner(content string) string {
	lines := strings.Split(content, "\n")
	if len(lines) < 3 {
		return "another spinmark process"
	}
	if _, id, ok := strings.Cut(lines[1], " "); ok {
		return fmt.Sprintf("spinmark process %s on host %q", id, lines[0])
	}
	return fmt.Sprintf("another spinmark process on host %q", lines[0])
}

// checkOwner refuses a folder that is being written to from elsewhere. The clocks of two hosts may
// differ by minutes, so it watches whether a recent file still changes.
func checkOwner(dir string, lockedHere bool) error {
	content, host, age := readOwner(dir)
	if age > 10*time.Minute || lockedHere && host == hostName() {
		return nil
	}
	for range 30 {
		time.Sleep(heartbeat / 10)
		if now, _, _ := readOwner(dir); now != content && now != "" {
			return inUse(dir, now)
		}
	}
	return nil
}

func claim(dir string) *owner {
	o := &owner{
		path: filepath.Join(dir, ownerFile),
		name: fmt.Sprintf("%s\n%s %d\n", hostName(), rand.Text(), os.Getpid()),
		stop: make(chan struct{}),
		done: make(chan struct{}),
	}
	o.beat()
	go func() {
		defer close(o.done)
		for {
			select {
			case <-o.stop:
				return
			case <-time.After(heartbeat):
			}
			if !o.holds() {
				return
			}
			o.beat()
		}
	}()
	return o
}

func (o *owner) beat() {
	_ = os.WriteFile(o.path, fmt.Appendln([]byte(o.name), time.Now().UnixNano()), 0o666) // a full disk is reported by the next save
}

// holds tells whether no other process has put its name in the file. Two that start at the same
// moment both do, and the first to look gives way.
func (o *owner) holds() bool {
	if data, _ := os.ReadFile(o.path); strings.Count(string(data), "\n") == 3 && !strings.HasPrefix(string(data), o.name) {
		o.displaced.Store(true)
	}
	return !o.displaced.Load()
}

// check returns an error once another process has taken the folder. A nil owner never does.
func (o *owner) check() error {
	if o == nil || o.holds() {
		return nil
	}
	dir := filepath.Dir(o.path)
	content, _, _ := readOwner(dir)
	return &Error{dir, "has been taken by " + describeOwner(content) + ", so this one stops; let that one finish"}
}

func (o *owner) release() {
	close(o.stop)
	<-o.done
	if o.holds() {
		_ = os.Remove(o.path) // one that stays only delays the next writer
	}
}
