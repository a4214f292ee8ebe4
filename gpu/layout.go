//go:build cuda

package gpu

import (
	"unsafe"

	"gorgonia.org/cu"

	"github.com/spinmark/spinmark/backend"
)

// Sizes that the kernels share.
const (
	warp         = 32
	octet        = 8            // sites of one thread
	segment      = warp * octet // every array is padded to these
	blockThreads = 256
	foldBytes    = 64 // of shared memory, for sums over a block
	gramSquare   = 64
	gramShared   = gramSquare * (gramSquare + 1) * 4
	maxOutliers  = 1024 // on one code
	outlierBytes = 12

	// Bytes of an integer that enters multiply.
	observedPlanes, spreadPlanes, ampPlanes = 4, 3, 2
)

// Sizes that are the host's choice.
const (
	defaultShared    = 48 << 10 // what every GPU grants a block unasked
	maxLaunchSweeps  = 256
	maxLaunchRecords = 32 // snapshots of one chain
)

// maxTile is the number of message bits between two products, when W is not stored. Tests lower it.
var maxTile = 1024

// descriptor mirrors Batch in kernels/batch.h, and the types after it mirror their namesakes.
type descriptor struct {
	k, n, kPadded, nPadded        int32
	width, informed               int32
	codes, problems, chains       int32
	gramKind                      gramKind
	gramColumns, stateWords       int32
	snapshotSlots, auxiliarySlots int32
	chip, gramScale               float32
	top, fall                     float32
	span                          span

	rows, columns, gram, near, traits, outliers, outlierCount, busy             cu.DevicePtr
	observed, signal, step, matched, truth                                      cu.DevicePtr
	chain, order, state, flips, flipTotals, sums, auxiliary, records, snapshots cu.DevicePtr
	planes, products, wide                                                      cu.DevicePtr
}

type span struct {
	first, every, records       int32
	measured, measuring, paired int32
}

type chain struct {
	stream     backend.Stream
	variance   float64
	gain, bond float32
	problem    int32
	reach      float32
}

type active struct{ chain, vector int32 }

// gramKind says how W is kept.
type gramKind int32

const (
	gramTiles gramKind = iota // only the tiles on its diagonal
	gramShorts
	gramBytes
)

func (g gramKind) entryBytes() int { return [...]int{gramTiles: 4, gramShorts: 2, gramBytes: 1}[g] }

// memory holds all the allocations of a batch.
type memory struct {
	descriptor
	self                                      cu.DevicePtr // the descriptor's copy
	pairs, overlaps, bitProbes, pixelProbes   cu.DevicePtr
	amp, ampMessages, ampImages, ampResiduals cu.DevicePtr
	perturbation, bitChanges, pixelChanges    cu.DevicePtr
}

// layout decides how a shape lies in device memory.
type layout struct {
	backend.Shape
	gram             gramKind // how W is kept now
	room             gramKind // what there is memory for
	deferred         bool     // gram begins as gramTiles, and the flips decide whether to build the rest
	kPadded, nPadded int
}

func newLayout(shape backend.Shape, gram gramKind) layout {
	return layout{
		Shape:   shape,
		gram:    gram,
		room:    gram,
		kPadded: divideUp(shape.K, segment) * segment,
		nPadded: divideUp(shape.N, segment) * segment,
	}
}

// stored tells whether all of W is kept.
func (l layout) stored() bool { return l.gram != gramTiles }

func divideUp(a, b int) int { return (a + b - 1) / b }

func (l layout) sites() int { return l.kPadded + l.nPadded }

// gramColumns returns how many entries of each row of W are kept.
func (l layout) gramColumns() int {
	if l.stored() {
		return l.kPadded
	}
	return min(l.kPadded, maxTile)
}

// stateWords returns the size of a State, rounded up to 16 bytes.
func (l layout) stateWords() int {
	return divideUp(2*l.kPadded+l.nPadded+l.sites()/4+1+l.kPadded/segment, 4) * 4
}

// chainThreads returns the size of the largest block that one chain can use.
func (l layout) chainThreads() int { return min(max(l.kPadded, l.nPadded)/octet, blockThreads) }

func (l layout) snapshotSlots() int {
	if l.Pairs == 0 {
		return 0
	}
	return min(l.Records, maxLaunchRecords)
}

// buffer is one allocation, with its size for each code of the batch.
type buffer struct {
	address *cu.DevicePtr
	bytes   int
}

func size[T any]() int { return int(unsafe.Sizeof(*new(T))) }

func (l layout) buffers(m *memory) []buffer {
	k, n, sites, problems, chains := l.kPadded, l.nPadded, l.sites(), l.Problems, l.Chains
	only := func(needed bool, bytes int) int { return int(flag(needed)) * bytes }
	gramSize := func(kind gramKind) int { return kind.entryBytes() * k * newLayout(l.Shape, kind).gramColumns() }
	return []buffer{
		{&m.gram, only(chains > 0, max(gramSize(l.gram), gramSize(l.room)))},
		{&m.near, only(l.room != gramTiles, k*segment*2)},
		{&m.traits, only(l.room == gramBytes, k)},
		{&m.outliers, only(l.room == gramBytes, maxOutliers*outlierBytes)},
		{&m.outlierCount, only(l.room == gramBytes, 4)},
		{&m.rows, (k + 1) * n / 8},
		{&m.columns, k * (n + 1) / 8},
		{&m.bitProbes, only(chains > 0, 2*k*4)},
		{&m.pixelProbes, only(chains > 0, 2*n*4)},

		{&m.observed, problems * n * 4},
		{&m.signal, only(chains > 0, problems*n*4)},
		{&m.step, problems * 4},
		{&m.matched, problems * k * 4},
		{&m.truth, problems * sites},
		{&m.amp, problems * size[ampScalars]()},
		{&m.ampMessages, problems * k * 2},
		{&m.ampImages, problems * 2 * n * 2},
		{&m.ampResiduals, problems * n * 4},
		{&m.perturbation, only(l.Perturb, problems*size[perturbation]())},
		{&m.bitChanges, only(l.Perturb, problems*k*2)},
		{&m.pixelChanges, only(l.Perturb, problems*3*n*4)},

		{&m.busy, 4},
		{&m.order, chains * size[active]()},
		{&m.chain, chains * size[chain]()},
		{&m.state, chains * l.stateWords() * 4},
		{&m.flips, chains * (k + sites) * 4},
		{&m.flipTotals, chains * size[backend.Flips]()},
		{&m.sums, chains * sites * 4},
		{&m.auxiliary, chains * maxLaunchSweeps * 8},
		{&m.records, chains * l.Records * size[backend.Record]()},
		{&m.snapshots, chains * l.snapshotSlots() * sites / 8},
		{&m.pairs, max(l.Pairs, chains/2) * 8},
		{&m.overlaps, l.Pairs * l.Records * size[backend.Overlap]()},

		{&m.planes, max(problems*observedPlanes*n, problems*ampPlanes*k, chains*spreadPlanes*n, chains*sites)},
		{&m.products, max(problems, chains) * max(k, n) * 8},
		{&m.wide, 4},
		{&m.self, size[descriptor]()},
	}
}

func (l layout) codeBytes() uint64 {
	var total uint64
	for _, b := range l.buffers(&memory{}) {
		total += uint64(b.bytes)
	}
	return total
}
