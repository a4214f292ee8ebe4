package sim

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/files/store"
)

// lane is the batches that hold one group's units of one size, in the order of their realizations.
type lane struct {
	job
	atOnce  int     // so many of its batches fill the backend
	effort  float64 // roughly proportional to the time of one problem
	batches iter.Seq[[]unit]
}

// turn is a batch with its place in the order of work.
type turn struct {
	*lane
	units []unit
	level float64 // the work that each of its points will have had once the batch is done
}

// lanes cuts what a ledger lacks into batches that keep the backend busy.
func (p planner) lanes(l *ledger) (lanes []*lane, err error) {
	groups, err := p.groups(l.manifest)
	if err != nil {
		return nil, err
	}
	for _, g := range groups {
		units, counts := g.pending(l.missing, l.realizations), map[int]int{}
		for u := range units {
			counts[len(u.rows)]++
		}
		for _, size := range slices.Sorted(maps.Keys(counts)) {
			shape, capacity, err := p.fit(g, size)
			if err != nil {
				return nil, err
			}
			codes := min(capacity.Codes, ceilDiv(counts[size], capacity.Batches))
			lanes = append(lanes, &lane{
				job:     job{shape, g.settings},
				atOnce:  capacity.Batches,
				effort:  cost(l.study.Points[g.rows[0]]) * float64(max(1, g.settings.TotalSweeps())),
				batches: batches(units, size, codes),
			})
		}
	}
	return lanes, nil
}

// inTurn yields the batches of all lanes by rising level. Whenever a run stops, its points have so
// had about the same work: a cheap one has many realizations, and a dear one has few.
func inTurn(lanes []*lane) iter.Seq[turn] {
	return func(yield func(turn) bool) {
		var waiting []turn // the next batch of each lane, by level
		sources := map[*lane]func() ([]unit, bool){}
		enqueue := func(l *lane) {
			if units, more := sources[l](); more {
				t := turn{l, units, l.effort * (float64(units[len(units)-1].realization) + 1)}
				at, _ := slices.BinarySearchFunc(waiting, t, func(a, b turn) int { return cmp.Compare(a.level, b.level) })
				waiting = slices.Insert(waiting, at, t)
			}
		}
		for _, l := range lanes {
			next, stop := iter.Pull(l.batches)
			defer stop()
			sources[l] = next
			enqueue(l)
		}
		for len(waiting) > 0 && yield(waiting[0]) {
			served := waiting[0].lane
			waiting = waiting[1:]
			enqueue(served)
		}
	}
}

// untilTestIsDue ends a round of Study.TargetError soon after some point has all that it asked for.
// That point may need more, and would otherwise wait for every other point to finish its round.
// The round goes on to twice the level, so that points of like cost are tested together.
func (l *ledger) untilTestIsDue(turns iter.Seq[turn]) iter.Seq[turn] {
	awaited := l.lastBeforeTests()
	isAwaited := func(u unit) bool {
		return slices.ContainsFunc(u.rows, func(row int) bool { return awaited[l.key(u.realization, row)] })
	}
	return func(yield func(turn) bool) {
		horizon := math.Inf(1)
		for t := range turns {
			if t.level > horizon || !yield(t) {
				return
			}
			if slices.ContainsFunc(t.units, isAwaited) {
				horizon = min(horizon, 2*t.level)
			}
		}
	}
}

// lastBeforeTests returns the last missing problem of each row that may ask for more once it has that one.
func (l *ledger) lastBeforeTests() map[store.Key]bool {
	last, shard := map[store.Key]bool{}, l.manifest.Shard
	for row, wants := range l.wants {
		if wants == shard.Size(l.study.Realizations) {
			continue
		}
		for i := wants - 1; i >= 0; i-- {
			if key := l.key(uint32(shard.Index+i*shard.stride()), row); !l.has(key) {
				last[key] = true
				break
			}
		}
	}
	return last
}
