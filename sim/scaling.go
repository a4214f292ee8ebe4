package sim

import (
	"context"
	"errors"
	"io"
)

func (r *Result) hasScaling() bool { return false }

func (r *Result) writeScaling(context.Context, io.Writer) error { return errors.ErrUnsupported }
