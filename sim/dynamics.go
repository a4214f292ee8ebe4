package sim

import (
	"context"
	"errors"
	"io"
)

func (r *Result) writeDynamics(context.Context, io.Writer) error { return errors.ErrUnsupported }
