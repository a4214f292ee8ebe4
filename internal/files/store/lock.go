package store

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
)

const (
	lockFile = ".lock"
	lockWait = 300 * time.Millisecond // outlasts a look by Busy
)

// Lock is the right to write to a folder. It is the system's own file lock, so it ends with the
// process that holds it, however that dies.
type Lock struct {
	dir   string
	file  *flock.Flock
	owner *owner

	// Unenforced is true where the file system has no locks, as on some cluster mounts.
	Unenforced bool
}

// Acquire creates the folder if need be, and locks it.
func Acquire(dir string) (*Lock, error) {
	l := &Lock{dir: dir, file: flock.New(filepath.Join(dir, lockFile),
		flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))} // NFS locks only files open for writing
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, unwritable(dir, err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), lockWait)
	defer cancel()
	_, err := l.file.TryLockContext(ctx, lockWait/10)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		content, _, _ := readOwner(dir)
		return nil, inUse(dir, content)
	case lacksLocks(err):
		l.Unenforced = true
	case err != nil:
		return nil, unwritable(dir, err)
	}
	if err := checkOwner(dir, !l.Unenforced); err != nil {
		_ = l.file.Unlock() // at worst it ends with the process
		return nil, err
	}
	l.owner = claim(dir)
	return l, nil
}

// inUse refuses a folder, given the content of its ownerFile.
func inUse(dir, content string) error {
	return &Error{dir, "is in use by " + describeOwner(content) + "; wait for that, stop it, or choose another folder"}
}

// lacksLocks tells whether an error of flock means that the file system has none.
func lacksLocks(err error) bool {
	const notSupported = syscall.Errno(524) // the kernel's own ENOTSUPP, which Cray's DVS lets through
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) || errors.Is(err, notSupported)
}

func unwritable(dir string, err error) error {
	if atomicfile.OutOfSpace(err) {
		return atomicfile.WriteError(dir, err)
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	return &Error{dir, "cannot be written to: " + err.Error() + "; choose another folder"}
}

// Release lets other processes have the folder.
func (l *Lock) Release() {
	if l.owner != nil {
		l.owner.release()
		l.owner = nil
	}
	_ = l.file.Unlock() // at worst it ends with the process
}

// Busy reports whether a process holds the folder's lock, or has just written to it from another host.
func Busy(dir string) bool {
	file := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_RDONLY))
	free, err := file.TryRLock()
	_ = file.Unlock()
	_, host, age := readOwner(dir)
	return err == nil && !free || age < 5*heartbeat && (host != hostName() || lacksLocks(err))
}
