package decode

import (
	"fmt"
	"io"
	"os"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
	"github.com/spinmark/spinmark/internal/files/instance"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/model"
)

// File is an instance, with what its .npz file says about it.
type File struct {
	model.Instance
	Width int         // of the picture, if an array's shape shows it; otherwise 0
	Prior model.Prior // model.Lattice if the file has a grid_shape
	Notes []string    // choices that were made in reading, which a user should see
}

// ReadFile reads the arrays code and observed, and message and image if they are there.
func ReadFile(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	read, err := instance.Read(file, info.Size(), machine.Memory())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &File{Instance: read.Instance, Width: read.Width, Prior: read.Prior, Notes: read.Notes}, nil
}

// WriteFile saves an instance for NumPy and ReadFile, whole or not at all. It keeps the Width
// under the lattice prior, and takes K·N bytes of memory.
func WriteFile(path string, f File) error {
	if err := check(f.Instance); err != nil {
		return err
	}
	width := 0
	if f.Prior == model.Lattice {
		width = f.Width
		if width < 1 || len(f.Observed)%width != 0 {
			return fmt.Errorf("a width of %d does not cut the %d pixels into whole rows", width, len(f.Observed))
		}
	}
	return atomicfile.Write(path, func(w io.Writer) error { return instance.Write(w, f.Instance, width) })
}

// check returns an error if the parts of an instance do not belong together.
func check(in model.Instance) error {
	k, n := in.Code.K(), in.Code.N()
	if k == 0 || len(in.Observed) != n {
		return fmt.Errorf("the code is %d×%d and there are %d observed values; give a K×N code and N values", k, n, len(in.Observed))
	}
	for _, part := range []struct {
		name  string
		signs []int8
		want  int
	}{{"message", in.Message, k}, {"image", in.Image, n}} {
		if part.signs != nil && len(part.signs) != part.want {
			return fmt.Errorf("the %s has %d entries, and the code needs %d; or leave it nil", part.name, len(part.signs), part.want)
		}
		for i, sign := range part.signs {
			if sign != 1 && sign != -1 {
				return fmt.Errorf("%s[%d] is %d; it must be +1 or -1", part.name, i, sign)
			}
		}
	}
	return nil
}
