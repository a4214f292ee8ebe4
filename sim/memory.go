package sim

import (
	"errors"
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
)

// Memory returns about how many bytes a valid study wants in order to run at full speed on so many
// CPU threads. It is what to ask a scheduler for. Given less, Run makes do with fewer and smaller batches.
func (s Study) Memory(threads int) (bytes uint64, err error) {
	b, err := cpu.New(cpu.Options{Threads: 1})
	if err != nil {
		return 0, err
	}
	defer b.Close()
	p := planner{backend: b, memory: math.MaxInt64}
	groups, err := p.groups(newManifest(s, Shard{}))
	if short, ok := errors.AsType[*backend.MemoryError](err); ok { // it is too large for this machine, but not for others
		return short.Need, nil
	}
	for _, g := range groups {
		shape, capacity, err := p.fit(g, g.sharing)
		if err != nil {
			return 0, err
		}
		bytes = max(bytes, capacity.CodeBytes+hostBytes(shape, g.settings))
	}
	return bytes * uint64(max(1, min(threads, s.Realizations))), err
}
