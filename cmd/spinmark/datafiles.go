package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
	"github.com/spinmark/spinmark/internal/host/machine"
)

func forceFlag() cli.Flag {
	return &cli.BoolFlag{Name: "force", Usage: "replace output files that exist (never an input)"}
}

// readData opens a user's file for read. Any failure is bad input, and names the file.
func readData[T any](path string, read func(r io.ReaderAt, size int64) (T, error)) (value T, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return value, badInputf("%s: %w", path, errors.Unwrap(err))
	}
	if !info.Mode().IsRegular() {
		return value, badInputf("%s: it is a folder, pipe or device; give a file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return value, asBadInput(err)
	}
	defer file.Close()
	if value, err = read(file, info.Size()); err != nil {
		return value, badInputf("%s: %w", path, err)
	}
	return value, nil
}

// readWhole returns the bytes of a file of at most limit bytes.
func readWhole(path string, limit uint64) ([]byte, error) {
	return readData(path, func(r io.ReaderAt, size int64) ([]byte, error) {
		if uint64(size) > limit {
			return nil, fmt.Errorf("it has %d bytes, and at most %d can be read", size, limit)
		}
		return io.ReadAll(io.NewSectionReader(r, 0, size))
	})
}

// dataMemory returns the bytes that reading or writing a file may take.
func dataMemory(c *cli.Context) uint64 {
	if bytes, err := parseBytes(c.String("memory")); err == nil {
		return bytes
	}
	return machine.Memory()
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// checkOutput refuses, before any work, a file that a flag names and that should not be written.
func checkOutput(c *cli.Context, flag string, extensions ...string) error {
	path := c.String(flag)
	if path == "" {
		return nil
	}
	if !slices.Contains(extensions, extension(path)) {
		return badInputf("--%s %s must end in %s", flag, path, strings.Join(extensions, " or "))
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return badInputf("--%s %s: there is no folder %s", flag, path, filepath.Dir(path))
	}
	if err := checkReplaceable(c, flag, path); err != nil {
		return err
	}
	// A folder that takes no new file should not cost the work. Starting one and giving it up leaves nothing.
	giveUp := errors.New("only a trial")
	if err := atomicfile.Write(path, func(io.Writer) error { return giveUp }); !errors.Is(err, giveUp) {
		return badInputf("--%s: %w", flag, err)
	}
	return nil
}

func checkReplaceable(c *cli.Context, flag, path string) error {
	existing, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return asBadInput(err)
	}
	for _, input := range append(c.Args().Slice(), c.String("original"), c.String("marked"), c.String("message-file")) {
		if info, err := os.Stat(input); err == nil && os.SameFile(info, existing) {
			return badInputf("--%s %s is an input of this command; choose another name", flag, path)
		}
	}
	switch {
	case !existing.Mode().IsRegular():
		return badInputf("--%s %s is not a regular file; choose another name", flag, path)
	case !c.Bool("force"):
		return badInputf("--%s %s exists; choose another name, or add --force to replace it", flag, path)
	}
	return nil
}

// writeData writes a file whole or not at all.
func writeData(path string, write func(io.Writer) error) error {
	return writeTogether(dataFile{path, write})
}

// dataFile is a file to write. An empty path asks for nothing.
type dataFile struct {
	path  string
	write func(io.Writer) error
}

// writeTogether replaces no file until all are written, so that a full disk leaves each as it was.
// It writes the later files while the first still waits under its temporary name.
func writeTogether(files ...dataFile) error {
	if len(files) == 0 {
		return nil
	}
	if files[0].path == "" {
		return writeTogether(files[1:]...)
	}
	var later error
	err := atomicfile.Write(files[0].path, func(w io.Writer) error {
		buffer := bufio.NewWriter(w) // this is w itself, whose buffer could hide a full disk
		if err := cmp.Or(files[0].write(buffer), buffer.Flush()); err != nil {
			return err
		}
		later = writeTogether(files[1:]...)
		return later
	})
	return cmp.Or(later, err)
}
