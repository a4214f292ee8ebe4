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

// Write writes an instance that model.Draw made from p, seed and realization.
// It takes K·N bytes of memory.
func Write(w io.Writer, in model.Instance, p model.Params, seed uint64, realization uint32) error {
	entries := []npz.Entry{
		npz.Scalar[int64](versionName, version),
		npz.Shaped("code", in.Code.Chips(), in.Code.K(), in.Code.N()),
		npz.Vector("observed", in.Observed),
		npz.Vector("message", in.Message),
		npz.Vector("image", in.Image),
		npz.Scalar("ebn0", p.EbN0),
		npz.Scalar("sigma0", p.NoiseStd()),
		npz.Scalar("alpha0", p.TrueCoupling),
		npz.Scalar("seed", seed),
		npz.Scalar("realization", int64(realization)),
		npz.Scalar[int64]("sampler_version", backend.SamplerVersion),
	}
	if side := int64(p.Width()); side > 0 {
		entries = append(entries, npz.Vector(gridName, []int64{side, side}))
	}
	return npz.Write(w, entries...)
}
