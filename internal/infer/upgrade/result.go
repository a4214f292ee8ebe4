// Package upgrade reads the results and checkpoints of versions 1 and 2, which had one fixed layout
// each, and gives their values names. No other package knows those versions.
//
// What a version did not measure is simply absent. Version 2 added the comparison of the starts,
// the later quantities of core.Numbered, the profiles, the disorder and the traces.
package upgrade

import (
	"fmt"

	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/observe"
)

func isOld(data []byte) bool { return len(data) > 0 && (data[0] == 1 || data[0] == 2) }

// Result is core.Result.Decode for a result of any version.
//
// An old one has a mask with a bit for each of core.Numbered, the values that it marks, and its parts.
func Result(data []byte, r core.Result) error {
	if !isOld(data) {
		return r.Decode(data)
	}
	clear(r.Values)
	clear(r.Parts)
	err := codec.Decode(data[1:], func(c *codec.Codec) {
		var present uint64
		codec.Count(c, &present, 1<<len(core.Numbered)-1)
		for i, q := range core.Numbered {
			if present>>i&1 != 0 {
				var value float64
				c.Float(&value)
				r.Values[q] = value
			}
		}
		r.Parts[observe.Histograms.Name] = c.Taken(new(observe.HistogramPair).Code)
		if data[0] == 1 {
			return
		}
		r.Parts[observe.Profiles.Name] = c.Taken(new(observe.ProfilePair).Code)
		if flag(c) {
			r.Parts[observe.Disorder.Name] = c.Taken(new(core.Disorder).Code)
		}
		if flag(c) {
			r.Parts[observe.Traces.Name] = c.Taken(new(observe.Trace).Code)
		}
	})
	if err != nil {
		return fmt.Errorf("%w: a result is cut short or out of range", err)
	}
	return nil
}

func flag(c *codec.Codec) (set bool) {
	c.Flag(&set)
	return set
}
