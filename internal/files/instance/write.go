package instance

import (
	"io"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/files/npz"
	"github.com/spinmark/spinmark/model"
)

const (
	version     = 1
	versionName = "spinmark_instance"
	gridName    = "grid_shape"
)

// known lists the arrays of a file. Those that say how it was drawn are for its user: decoding ignores them.
var known = []string{
	"code", "observed", "message", "image", versionName, gridName,
	"ebn0", "sigma0", "alpha0", "seed", "realization", "sampler_version",
}

// Origin returns the arrays that say how model.Draw made an instance.
func Origin(p model.Params, seed uint64, realization uint32) []npz.Entry {
	return []npz.Entry{
		npz.Scalar("ebn0", p.EbN0),
		npz.Scalar("sigma0", p.NoiseStd()),
		npz.Scalar("alpha0", p.TrueCoupling),
		npz.Scalar("seed", seed),
		npz.Scalar("realization", int64(realization)),
		npz.Scalar[int64]("sampler_version", backend.SamplerVersion),
	}
}

// Write writes an instance, on a lattice unless its width is 0. It takes K·N bytes of memory.
func Write(w io.Writer, in model.Instance, width int, origin ...npz.Entry) error {
	entries := []npz.Entry{
		npz.Scalar[int64](versionName, version),
		npz.Shaped("code", in.Code.Chips(), in.Code.K(), in.Code.N()),
		npz.Vector("observed", in.Observed),
	}
	if in.Message != nil {
		entries = append(entries, npz.Vector("message", in.Message))
	}
	if in.Image != nil {
		entries = append(entries, npz.Vector("image", in.Image))
	}
	entries = append(entries, origin...)
	if width > 0 {
		entries = append(entries, npz.Vector(gridName, []int64{int64(len(in.Observed) / width), int64(width)}))
	}
	return npz.Write(w, entries...)
}
