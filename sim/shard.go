package sim

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spinmark/spinmark/model"
)

// Shard is a share of a study: the realizations that leave Index when divided by Count.
// A shard so keeps its realizations when the study is extended. The zero Shard is the whole study.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// ParseShard reads I/COUNT, where I counts from 0. Its error is a *model.ParamError.
func ParseShard(text string) (Shard, error) {
	index, count, _ := strings.Cut(text, "/")
	i, indexErr := strconv.Atoi(index)
	n, countErr := strconv.Atoi(count)
	if indexErr != nil || countErr != nil || n < 1 {
		reason := fmt.Sprintf("%.40q is not I/COUNT; write 0/4 for the first of four", text)
		return Shard{}, &model.ParamError{Name: "shard", Reason: reason}
	}
	return Shard{i, n}, Shard{i, n}.validate()
}

// String returns I/COUNT.
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.stride()) }

// Whole reports whether the shard is all of its study.
func (s Shard) Whole() bool { return s.stride() == 1 }

// Size returns how many of a study's realizations the shard holds.
func (s Shard) Size(realizations int) int {
	return (realizations - s.Index + s.stride() - 1) / s.stride()
}

func (s Shard) stride() int { return max(1, s.Count) }

func (s Shard) holds(realization int) bool { return realization%s.stride() == s.Index }

func (s Shard) validate() error {
	if s.Count < 0 || s.Count > MaxRealizations || s.Index < 0 || s.Index >= s.stride() {
		return &model.ParamError{Name: "shard", Reason: fmt.Sprintf(
			"%d/%d is out of range; I runs from 0 to COUNT−1, and COUNT from 1 to %d", s.Index, s.Count, MaxRealizations)}
	}
	return nil
}
