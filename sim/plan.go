package sim

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

// These bound the points and the chains on one code, and with them the time of one sweep of a batch.
const (
	maxSharing      = 256
	maxSharedChains = 1 << 16
)

// group is the points that can share a realization's code and a batch.
type group struct {
	shape    backend.Shape // from backend.ShapeOf
	settings core.Settings
	rows     []int
	sharing  int // the most points that run together
}

func (g *group) shapeFor(problems int) backend.Shape {
	shape := g.shape
	shape.Problems = problems
	return infer.Shape(g.settings, shape)
}

// unit is the problems on one code of a batch.
type unit struct {
	realization uint32
	rows        []int
}

// planner fits work into the memory of the backend and of the host.
type planner struct {
	backend backend.Backend
	memory  uint64 // of the host
}

func newPlanner(b backend.Backend, memory uint64) planner {
	available := machine.Memory()
	return planner{b, min(cmp.Or(memory, available), available)}
}

// groups sorts a study's points into groups, and splits those whose points do not all fit at once.
func (p planner) groups(m *manifest) ([]*group, error) {
	type kind struct {
		shape  backend.Shape
		length Length
	}
	var groups []*group
	byKind := map[kind]*group{}
	lengths := m.lengths()
	for row, entry := range m.rows() {
		k := kind{backend.ShapeOf(model.Params(m.Points[entry].storedPoint)), lengths[entry]}
		if byKind[k] == nil {
			byKind[k] = &group{shape: k.shape, settings: m.settingsAt(k.length)}
			groups = append(groups, byKind[k])
		}
		byKind[k].rows = append(byKind[k].rows, row)
	}
	for _, g := range groups {
		if err := infer.Supported(g.shapeFor(1), p.backend.Info()); err != nil {
			return nil, err
		}
		most := min(maxSharing, max(1, maxSharedChains/max(1, g.shapeFor(1).Chains)))
		for parts := ceilDiv(len(g.rows), most); ; parts = ceilDiv(len(g.rows), g.sharing-1) {
			g.sharing = ceilDiv(len(g.rows), parts)
			_, _, err := p.fit(g, g.sharing)
			if err == nil {
				break
			}
			if !isMemoryError(err) {
				return nil, err
			}
			if g.sharing == 1 {
				return nil, fmt.Errorf("one point of --n %d with K = %d %w; raise --memory, or lower --n, --beta or --replicas",
					g.shape.N, g.shape.K, err)
			}
		}
	}
	return groups, nil
}

// fit returns the shape and the capacity for codes with that many problems each.
func (p planner) fit(g *group, problems int) (backend.Shape, backend.Capacity, error) {
	shape := g.shapeFor(problems)
	capacity, err := p.capacity(shape, g.settings)
	if isMemoryError(err) && capacity.StoredGram {
		// The backend planned to store W = ξξᵀ, and that leaves too little memory for the host's own arrays.
		// W does not pay for a single sweep, so with this hint a backend plans without it.
		shape.Sweeps = 1
		capacity, err = p.capacity(shape, g.settings)
	}
	return shape, capacity, err
}

func (p planner) capacity(shape backend.Shape, settings core.Settings) (backend.Capacity, error) {
	c, err := p.backend.Plan(shape)
	need := hostBytes(shape, settings)
	onHost := !p.backend.Info().DeviceMemory
	if short, ok := errors.AsType[*backend.MemoryError](err); ok && onHost {
		return c, &backend.MemoryError{Where: short.Where, Need: short.Need + need, Have: short.Have}
	} else if err != nil {
		return c, err
	}
	if onHost {
		need += c.CodeBytes
	}
	if need > p.memory {
		return c, &backend.MemoryError{Where: "memory", Need: need, Have: p.memory}
	}
	codes := int(min(p.memory/need, uint64(c.Codes*c.Batches)))
	c.Batches = min(c.Batches, codes)
	c.Codes = codes / c.Batches
	return c, nil
}

// hostBytes returns what one code needs beside the backend's memory. Each problem keeps its signal
// and image, and drawing a code's problems takes some vectors more.
func hostBytes(shape backend.Shape, settings core.Settings) uint64 {
	k, n := uint64(shape.K), uint64(shape.N)
	return uint64(shape.Problems)*(infer.AlgorithmOf(settings).HostBytes(settings, shape.K, shape.N)+5*n) + 28*n + k
}

func isMemoryError(err error) bool { return errors.As(err, new(*backend.MemoryError)) }

// pending yields the units of a group that lack results.
func (g *group) pending(missing func(realization uint32, row int) bool, realizations iter.Seq[uint32]) iter.Seq[unit] {
	return func(yield func(unit) bool) {
		for r := range realizations {
			rows := slices.DeleteFunc(slices.Clone(g.rows), func(row int) bool { return !missing(r, row) })
			for part := range slices.Chunk(rows, g.sharing) {
				if !yield(unit{r, part}) {
					return
				}
			}
		}
	}
}

// batches yields the units of one size, so many codes at a time. A batch cannot mix sizes.
func batches(units iter.Seq[unit], size, codes int) iter.Seq[[]unit] {
	return func(yield func([]unit) bool) {
		var batch []unit
		for u := range units {
			if len(u.rows) != size {
				continue
			}
			batch = append(batch, u)
			if len(batch) == codes {
				if !yield(batch) {
					return
				}
				batch = nil
			}
		}
		if batch != nil {
			yield(batch)
		}
	}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
