//go:build cuda

package gpu

import (
	"slices"

	"gorgonia.org/cu"
)

// Starting a copy and waiting for it is taken to last as long as copying this many bytes. Tests lower it.
var copyOverhead = 512 << 10

// downloadChains reads an array with a value for each padded site of each chain. It leaves out idle chains, whose
// values nobody reads: late in a run of automatic lengths they are nearly all of a batch, and the device waits meanwhile.
func downloadChains[T any](b *batch, from cu.DevicePtr) [][]T {
	unread := make([]T, b.sites())
	byChain := slices.Repeat([][]T{unread}, len(b.chains))
	chainBytes := b.sites() * size[T]()
	for _, s := range b.activeStretches(copyOverhead / chainBytes) {
		count := s.end - s.first
		values := download[T](b.queue, from+cu.DevicePtr(s.first*chainBytes), count*b.sites())
		copy(byChain[s.first:], series(values, count))
	}
	return byChain
}

// stretch is the chains from first up to end.
type stretch struct{ first, end int }

// activeStretches covers the active chains. A stretch goes on over a gap of up to longestGap idle ones.
func (b *batch) activeStretches(longestGap int) (all []stretch) {
	for chain := range b.chains {
		switch last := len(all) - 1; {
		case b.isIdle(chain):
		case last >= 0 && chain-all[last].end <= longestGap:
			all[last].end = chain + 1
		default:
			all = append(all, stretch{chain, chain + 1})
		}
	}
	return all
}
