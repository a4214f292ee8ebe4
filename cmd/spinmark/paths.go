package main

import (
	"os"
	"os/user"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
)

func takesPath(flag cli.Flag) bool {
	f, ok := flag.(*cli.StringFlag)
	return ok && f.TakesFile
}

// readPath returns a path as its user meant it. A shell leaves a ~ alone after --flag= and never
// sees one in a study file, so it is expanded here, unless something really has that name.
func readPath(path string) (string, error) {
	first, rest, _ := strings.Cut(filepath.ToSlash(path), "/")
	if _, err := os.Lstat(path); err != nil && strings.HasPrefix(first, "~") {
		if home := homeOf(first[1:]); home != "" {
			path = filepath.Join(home, rest)
		}
	}
	return path, atomicfile.CheckLinks(path)
}

// homeOf returns the home folder of a user, or of this one for "". It returns "" if there is none.
func homeOf(name string) string {
	if home, err := os.UserHomeDir(); name == "" && err == nil {
		return home
	}
	account, err := user.Lookup(name)
	if name == "" {
		account, err = user.Current()
	}
	if err != nil {
		return ""
	}
	return account.HomeDir
}
