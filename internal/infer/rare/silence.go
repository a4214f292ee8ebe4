package rare

import (
	"math"

	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
)

// silence takes the signal of the bit, s_k ξ_k/√K, out of the observation y. That is the likeliest way to
// mislead a Bayesian decoder, which can tell the other bits and the pixels from noise.
//
// The weight is p(y − signal)/p(y). Free pixels are summed out of p, and are then drawn again to suit the new
// observation, so that a chain which starts from the true image has no false advantage.
func (d *draw) silence() {
	code := model.DrawCode(d.K(), d.N, d.Seed, d.Realization)
	row := make([]uint32, code.RowWords())
	code.Row(row, d.bit)

	sigma := d.NoiseStd()
	field, free := d.imageField()
	size := float64(d.Message[d.bit]) / math.Sqrt(float64(d.K()))
	for mu, f := range d.Image {
		chip := float64(1 - 2*int(row[mu/32]>>(mu%32)&1))
		noise := float64(sigma * d.Noise[mu])
		changed := noise - float64(size*chip)
		if free {
			// Both signs of the pixel give a sum u of pixel and noise the density exp(−u²/2σ²)·cosh(field + u/σ²).
			noise, changed = noise+float64(f), changed+float64(f)
			pixel, logSum := d.spin(rng.ImageStart, mu, field+changed/(sigma*sigma))
			d.logWeight += logSum - logCosh(field+noise/(sigma*sigma))
			d.Image[mu], d.Noise[mu] = pixel, (changed-float64(pixel))/sigma
		} else {
			d.Noise[mu] = changed / sigma
		}
		d.logWeight += (noise - changed) * (noise + changed) / (2 * sigma * sigma)
	}
}
