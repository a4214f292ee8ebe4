//go:build !linux && !darwin && !freebsd && !windows

package machine

import "errors"

func diskSpace(string) (Space, error) { return Space{}, errors.ErrUnsupported }
