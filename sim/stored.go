package sim

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/upgrade"
)

// skip is the place of a record that is not wanted.
const skip = -1

// eachOnce visits the results of some folders by realization, and then by the place that each is given.
// Copies with the same place must agree, and are visited once. A payload is valid during the call alone.
func eachOnce(ctx context.Context, folders []*store.Folder, place func(store.Copy) int, visit func(store.Record) error) error {
	return store.EachRealization(folders, func(copies []store.Copy) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		kept := copies[:0]
		for _, c := range copies {
			if i := place(c); i != skip {
				c.Point = uint32(i)
				kept = append(kept, c)
			}
		}
		slices.SortStableFunc(kept, func(a, b store.Copy) int { return cmp.Compare(a.Point, b.Point) })
		for i, c := range kept {
			if i+1 == len(kept) || kept[i+1].Point != c.Point {
				if err := visit(c.Record); err != nil {
					return err
				}
				continue
			}
			next, agree := &kept[i+1], false
			if next.Payload, agree = reconcile(c.Payload, next.Payload); !agree {
				return fmt.Errorf("%s and %s disagree on realization %d, which a seed should fix; "+
					"run spinmark selftest on the machines that made them", c.Path, next.Path, c.Realization)
			}
		}
		return nil
	})
}

// reconcile returns all that two stored results of one problem hold, or false if they contradict each other.
func reconcile(a, b []byte) ([]byte, bool) {
	if bytes.Equal(a, b) {
		return a, true
	}
	first, second := core.NewResult(), core.NewResult()
	if upgrade.Result(a, first) != nil || upgrade.Result(b, second) != nil || !first.Absorb(second) {
		return nil, false
	}
	return first.Encode(), true
}

// each visits the results that the rows want, by realization and then by row.
// The result is valid during the call alone.
func (l *ledger) each(ctx context.Context, visit func(realization, row int, result core.Result) error) error {
	rowOf := slices.Repeat([]int{skip}, len(l.manifest.Points))
	for row, entry := range l.entries {
		rowOf[entry] = row
	}
	place := func(c store.Copy) int {
		if !l.covers(c.Key) || rowOf[c.Point] == skip || !l.wanted(c.Realization, rowOf[c.Point]) {
			return skip
		}
		return rowOf[c.Point]
	}
	result := core.NewResult()
	return eachOnce(ctx, []*store.Folder{l.records}, place, func(r store.Record) error {
		if err := upgrade.Result(r.Payload, result); err != nil {
			return fmt.Errorf("%s, realization %d: %w", l.dir, r.Realization, err)
		}
		return visit(int(r.Realization), int(r.Point), result)
	})
}
