package sim

import (
	"errors"
	"fmt"

	"github.com/spinmark/spinmark/internal/files/store"
)

// FolderError reports a run folder that cannot serve as asked: it holds another study or a newer
// format, is in use, cannot be written to, or is on a disk that could never hold the study.
// Nothing in it was changed.
type FolderError struct {
	Dir    string
	Reason string // completes a sentence that starts with the folder, such as "does not exist"
}

func (e *FolderError) Error() string { return e.Dir + " " + e.Reason }

func refusef(dir, format string, args ...any) error {
	return &FolderError{Dir: dir, Reason: fmt.Sprintf(format, args...)}
}

// fromStore turns a refusal by the store into a *FolderError, and returns any other error as it is.
func fromStore(err error) error {
	if refusal, ok := errors.AsType[*store.Error](err); ok {
		return &FolderError{Dir: refusal.Dir, Reason: refusal.Reason}
	}
	return err
}

// ErrIncomplete is wrapped by the error of a run that was stopped, and of a merge that lacks
// realizations. What there is has been saved, and Run continues from it.
var ErrIncomplete = errors.New("the study is incomplete")

var errNoTraces = errors.New("a stored result lacks the traces that its study asks for")

// incomplete is ErrIncomplete with its own text and causes.
type incomplete struct {
	text   string
	causes []error
}

func (e incomplete) Error() string   { return e.text }
func (e incomplete) Unwrap() []error { return append([]error{ErrIncomplete}, e.causes...) }
