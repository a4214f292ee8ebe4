// Package atomicfile replaces a file in one step, so that a kill leaves either the old content or the new.
// It also tells beforehand whether a folder can be written to.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
)

const (
	temporaryPrefix = ".saving-"
	bufferBytes     = 64 << 10
)

// Write replaces the file at path with what fill writes, or leaves it as it was.
// A symbolic link stays, and the file that it leads to is replaced.
func Write(path string, fill func(io.Writer) error) error {
	target, err := through(path)
	if err != nil {
		return WriteError(path, err)
	}
	dir := filepath.Dir(target)
	temporary := filepath.Join(dir, temporaryPrefix+rand.Text())
	underWay.Store(temporary, nil)
	defer underWay.Delete(temporary)
	err = writeSynced(temporary, fill)
	if err == nil {
		err = rename(temporary, target)
	}
	if err != nil {
		_ = os.Remove(temporary) // the next writer sweeps up if this fails too
		return WriteError(path, err)
	}
	// Not every file system can sync a folder. The rename is then still atomic, only durable later.
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
	return nil
}

// underWay holds the names of the temporary files that are being written.
var underWay sync.Map

// Abandon removes the files that are being written, for a process that is about to exit without them.
func Abandon() {
	for temporary := range underWay.Range {
		_ = os.Remove(temporary.(string)) // one that stays is never read
	}
}

func writeSynced(path string, fill func(io.Writer) error) (err error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	buffer := bufio.NewWriterSize(file, bufferBytes)
	if err := fill(buffer); err != nil {
		return err
	}
	if err := buffer.Flush(); err != nil {
		return err
	}
	return file.Sync()
}

// WriteError explains a failure to write path. It names that file instead of the temporary one.
func WriteError(path string, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok && isTemporary(failed.Path) {
		err = failed.Err
	}
	if OutOfSpace(err) {
		return fmt.Errorf("cannot write %s: the disk is full or a quota is used up (%w); "+
			"earlier results are intact, so free some space and run the same command again", path, err)
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// OutOfSpace reports whether err comes from a full disk or a quota.
func OutOfSpace(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG)
}

func isTemporary(path string) bool { return strings.HasPrefix(filepath.Base(path), temporaryPrefix) }

// RemoveLeftovers removes what a killed writer left in dir.
// Those files are never read, so one that stays does no harm.
func RemoveLeftovers(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if isTemporary(entry.Name()) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
