// Package store keeps a run folder: its manifest, its lock, and the checksummed records of its
// results and checkpoints. It does not interpret a record's payload.
//
// No file is ever changed in place. Each is written under a temporary name, synced and renamed, so
// a kill at any instant leaves the folder valid. docs/formats.md gives the layout.
package store

import "fmt"

// Format is the version of the folder's layout and of everything in it.
const Format = 3

// Error reports a folder that cannot serve as asked. Nothing in it was changed.
type Error struct {
	Dir    string
	Reason string // completes a sentence that starts with the folder
}

func (e *Error) Error() string { return e.Dir + " " + e.Reason }

func newerFormat(dir, file string, format uint32) error {
	return &Error{dir, fmt.Sprintf("is in a newer format: %s has version %d and this spinmark reads up to %d; upgrade spinmark",
		file, format, Format)}
}
