package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"
)

// CheckLinks returns an error if the path, or a folder on the way to it, is a symbolic link to nothing.
func CheckLinks(path string) error {
	for ; filepath.Dir(path) != path; path = filepath.Dir(path) {
		if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		if target, err := os.Readlink(path); err == nil {
			return fmt.Errorf("%s is a dangling symbolic link: its target %s does not exist; create that, or remove the link", path, target)
		}
	}
	return nil
}

// through returns the file that a symbolic link leads to, so that the link itself is not replaced.
func through(path string) (string, error) {
	if info, err := os.Lstat(path); err != nil || info.Mode()&fs.ModeSymlink == 0 {
		return path, nil
	}
	if err := CheckLinks(path); err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

// rename is os.Rename with some patience on Windows, where a virus scanner or an indexer opens new
// files for a moment, and no one can rename them meanwhile.
func rename(from, to string) error {
	return retryWhileHeld(runtime.GOOS, time.Sleep, func() error { return os.Rename(from, to) })
}

func retryWhileHeld(system string, sleep func(time.Duration), try func() error) error {
	const accessDenied, sharingViolation = syscall.Errno(5), syscall.Errno(32) // Windows' numbers
	for pause := time.Millisecond; ; pause *= 2 {
		err := try()
		held := system == "windows" && (errors.Is(err, accessDenied) || errors.Is(err, sharingViolation))
		if !held || pause > time.Second {
			return err
		}
		sleep(pause)
	}
}
