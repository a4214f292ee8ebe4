package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/dustin/go-humanize"

	"github.com/spinmark/spinmark/internal/host/machine"
)

// ErrTooLarge is wrapped by the error for more bytes than a disk could hold if it were empty.
var ErrTooLarge = errors.New("the whole disk is too small")

// CheckFolder returns nil if so many bytes can be written into a folder, which need not exist yet.
// It leaves nothing behind. An error that is OutOfSpace names the folder, and any other is a bare cause.
func CheckFolder(dir string, bytes uint64) error {
	nearest := dir
	if missing := MissingFolders(dir); len(missing) > 0 {
		nearest = filepath.Dir(missing[len(missing)-1])
	}
	if err := probe(nearest); OutOfSpace(err) {
		return WriteError(dir, err)
	} else if err != nil {
		return err
	}
	switch disk, need := machine.Disk(nearest), humanize.IBytes(bytes); {
	case bytes > disk.Total:
		return fmt.Errorf("%w: it has %s, and at least %s are needed", ErrTooLarge, humanize.IBytes(disk.Total), need)
	case bytes > disk.Free:
		return WriteError(dir, fmt.Errorf("%w: %s are free, and at least %s are needed", syscall.ENOSPC, humanize.IBytes(disk.Free), need))
	}
	return nil
}

// ReadOnly reports whether a folder exists, and its permissions or its mount forbid writing to it.
func ReadOnly(dir string) bool {
	err := probe(dir)
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS)
}

// MissingFolders returns the folders that os.MkdirAll would create, from the innermost outwards.
func MissingFolders(dir string) (missing []string) {
	for dir = filepath.Clean(dir); filepath.Dir(dir) != dir; dir = filepath.Dir(dir) {
		if _, err := os.Lstat(dir); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		missing = append(missing, dir)
	}
	return missing
}

// probe creates a file and removes it. Only trying shows what access lists and network mounts allow.
func probe(dir string) error {
	file, err := os.CreateTemp(dir, temporaryPrefix)
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err
	} else if err != nil {
		return err
	}
	err = file.Close()
	_ = os.Remove(file.Name()) // another writer may have swept it up already
	return err
}
