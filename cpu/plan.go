package cpu

import (
	"unsafe"

	"github.com/spinmark/spinmark/backend"
)

// layout says what a code keeps beside the bands of W, and what it then needs.
type layout struct {
	band    int
	whole   bool // room for the whole of W
	nibbles bool // ξᵀ a second time, in the form that products read
	bytes   uint64
}

func (l layout) sized(shape backend.Shape) layout {
	l.bytes = realizationBytes(shape, l) + heapBytes(shape, l)
	return l
}

func (e *engine) Plan(shape backend.Shape) (backend.Capacity, error) {
	l, err := e.layout(shape, 1)
	if err != nil {
		return backend.Capacity{}, err
	}
	// Each batch has one code, and each thread can have a batch, so threads need not wait for each other.
	// A thread without a batch of its own helps with those that are open.
	return backend.Capacity{
		Codes: 1, Batches: int(min(uint64(e.pool.size()), e.budget(shape)/l.bytes)),
		CodeBytes: l.bytes, StoredGram: shape.Chains > 0 && (l.whole || l.band >= shape.K),
	}, nil
}

// budget is the memory left for batches after the threads' own.
func (e *engine) budget(shape backend.Shape) uint64 {
	return e.memory - min(e.memory, e.threadBytes(shape))
}

func (e *engine) threadBytes(shape backend.Shape) uint64 {
	each := productScratchBytes + gramScratchBytes(shape) + codeScratchBytes(shape.N) + listBytes(shape)
	return uint64(e.pool.size()) * each
}

func (e *engine) layout(shape backend.Shape, codes int) (layout, error) {
	room, l := e.budget(shape)/uint64(codes), layout{band: e.band}.sized(shape)
	if l.bytes > room {
		return l, &backend.MemoryError{Where: "memory", Need: uint64(codes)*l.bytes + e.threadBytes(shape), Have: e.memory}
	}
	if shape.Chains == 0 || shape.K <= e.band {
		return l, nil
	}
	withWhole := layout{band: e.band, whole: true}.sized(shape)
	if withWhole.bytes <= room && e.costs(e.kernels, shape).couldPay(shape) {
		l = withWhole
	}
	// The nibbles gain too little to take memory from another thread's batch, or from the caller.
	withNibbles := layout{band: e.band, whole: l.whole, nibbles: true}.sized(shape)
	if e.kernels.Compact && withNibbles.bytes <= room/uint64(max(2, e.pool.size())) {
		l = withNibbles
	}
	return l, nil
}

// heapBytes bounds what a code needs outside its arena: the outliers of W, the vectors of
// AMP and of Start, and the results of calls.
func heapBytes(shape backend.Shape, l layout) uint64 {
	sites, chains, records := uint64(shape.K+shape.N), uint64(shape.Chains), uint64(shape.Records)
	bytes := uint64(shape.Problems)*32*sites + chains*5*sites +
		records*(chains*uint64(unsafe.Sizeof(backend.Record{}))+uint64(shape.Pairs)*uint64(unsafe.Sizeof(backend.Overlap{})))
	if shape.Perturb {
		bytes += uint64(shape.Problems) * 30 * sites
	}
	if shape.Chains > 0 {
		bytes += outlierBytes * outlierAllowance(shape, l.band)
		if l.whole {
			bytes += outlierBytes * outlierAllowance(shape, shape.K)
		}
	}
	return bytes
}
