package decode

import (
	"context"
	"math"
	"math/bits"

	"github.com/spinmark/spinmark/model"
)

const (
	// Two wrong bits trap single flips once their rows correlate by more than ½.
	leastCorrelation = 0.4
	// Long rows are first compared on this many words, spread along them.
	screenWords = 8
	// maxPartners bounds the lists of all rows together.
	maxPartners = 1 << 24
)

// correlations says which rows of a code resemble each other, or each other's opposite.
type correlations struct {
	rows     [][]uint32 // packed as by Code.Row
	members  []int      // the rows that have partners
	partners [][]int32
	twin     []int  // the first row that is equal or opposite to each
	sign     []int8 // +1 if equal and −1 if opposite
}

// findCorrelations returns nil for a code without such rows. It reads about 4K² words.
func findCorrelations(ctx context.Context, code model.Code) (*correlations, error) {
	if _, _, drawn := code.Address(); drawn {
		return nil, nil
	}
	k, n, words := code.K(), code.N(), code.RowWords()
	c := &correlations{rows: make([][]uint32, k), partners: make([][]int32, k), twin: make([]int, k), sign: make([]int8, k)}
	screens, screened := make([][screenWords / 2]uint64, k), n >= 2*32*screenWords
	for row := range k {
		c.rows[row], c.twin[row], c.sign[row] = make([]uint32, words), row, 1
		code.Row(c.rows[row], row)
		for i := range screenWords {
			screens[row][i/2] |= uint64(c.rows[row][i*(words-1)/screenWords]) << (i % 2 * 32)
		}
	}
	// Short random rows correlate by chance: ask for 6 standard deviations, or else equality.
	least := min(n, int(max(leastCorrelation*float64(n), 6*math.Sqrt(float64(n)))))
	for a := range k {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for b := range a {
			if screened && !resemble(&screens[a], &screens[b]) {
				continue
			}
			if dot := n - 2*differences(c.rows[a], c.rows[b]); max(dot, -dot) >= least {
				c.link(a, b, dot/n)
			}
		}
	}
	for row, partners := range c.partners {
		if partners != nil {
			c.members = append(c.members, row)
		}
	}
	if c.members == nil {
		return nil, nil
	}
	return c, nil
}

// resemble passes a correlation of ¼, which is 4 standard deviations for random rows.
func resemble(a, b *[screenWords / 2]uint64) bool {
	const length = 32 * screenWords
	dot := length
	for i := range a {
		dot -= 2 * bits.OnesCount64(a[i]^b[i])
	}
	return max(dot, -dot) >= length/4
}

func differences(a, b []uint32) (count int) {
	for i, word := range a {
		count += bits.OnesCount32(word ^ b[i])
	}
	return count
}

// link joins row a to an earlier row b. Sign is ±1 if they are equal or opposite, and else 0.
func (c *correlations) link(a, b, sign int) {
	if sign != 0 && c.twin[a] == a {
		c.twin[a], c.sign[a] = b, int8(sign)
	}
	for _, pair := range [2][2]int{{a, b}, {b, a}} {
		if list := &c.partners[pair[0]]; len(*list) < maxPartners/len(c.rows) {
			*list = append(*list, int32(pair[1]))
		}
	}
}

// symmetrise averages the means over equal and opposite rows. The posterior cannot tell those apart.
func (c *correlations) symmetrise(means []float64) {
	sums, counts := make([]float64, len(means)), make([]float64, len(means))
	for row, mean := range means {
		sums[c.twin[row]] += float64(mean * float64(c.sign[row]))
		counts[c.twin[row]]++
	}
	for row, first := range c.twin {
		if means[row] = 0; sums[first] != 0 { // never −0
			means[row] = float64(c.sign[row]) * sums[first] / counts[first]
		}
	}
}
