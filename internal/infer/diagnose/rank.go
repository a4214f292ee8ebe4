package diagnose

import (
	"math"
	"sync"

	"github.com/spinmark/spinmark/internal/numeric/detmath"
)

// draw is a value with its place in the split chains.
type draw struct {
	value float32
	place uint32
}

// sortDraws orders draws by value, with a radix sort that uses spare as its second buffer.
func sortDraws(draws, spare []draw) {
	key := func(d draw) uint32 {
		bits := math.Float32bits(d.value)
		return bits ^ (uint32(int32(bits)>>31) | 1<<31)
	}
	var starts [4][256]uint32
	for _, d := range draws {
		k := key(d)
		starts[0][uint8(k)]++
		starts[1][uint8(k>>8)]++
		starts[2][uint8(k>>16)]++
		starts[3][k>>24]++
	}
	from, to := draws, spare
	for digit := range starts {
		start, shift := &starts[digit], 8*uint(digit)&31
		if int(start[uint8(key(from[0])>>shift)]) == len(from) {
			continue
		}
		var total uint32
		for i, count := range start {
			start[i], total = total, total+count
		}
		for _, d := range from {
			i := uint8(key(d) >> shift)
			to[start[i]] = d
			start[i]++
		}
		from, to = to, from
	}
	copy(draws, from)
}

// score writes the normal score of each sorted draw to its place in z. Ties share their mean rank.
func score(z []float64, sorted []draw, table []float64) {
	for first := 0; first < len(sorted); {
		end := first + 1
		for end < len(sorted) && sorted[end].value == sorted[first].value {
			end++
		}
		for _, d := range sorted[first:end] {
			z[d.place] = table[first+end-1]
		}
		first = end
	}
}

// scoreFolded is score for the distances from the median. Walking outwards visits them in order.
func scoreFolded(z []float64, sorted []draw, table []float64) {
	n := len(sorted)
	median := float64((float64(sorted[n/2-1].value) + float64(sorted[n/2].value)) / 2)
	distance := func(i int) float64 {
		if i < 0 || i >= n {
			return math.Inf(1)
		}
		return math.Abs(float64(sorted[i].value) - median)
	}
	for low, high := n/2, n/2; high-low < n; { // sorted[low:high] is done
		nearest, nextLow, nextHigh := min(distance(low-1), distance(high)), low, high
		for distance(nextLow-1) == nearest {
			nextLow--
		}
		for distance(nextHigh) == nearest {
			nextHigh++
		}
		shared := table[high-low+nextHigh-nextLow-1]
		for _, d := range sorted[nextLow:low] {
			z[d.place] = shared
		}
		for _, d := range sorted[high:nextHigh] {
			z[d.place] = shared
		}
		low, high = nextLow, nextHigh
	}
}

// scoreTables holds a table for each number of draws met; a study meets one.
var scoreTables sync.Map

// scoreTable returns Φ⁻¹((r − ⅜)/(n + ¼)) for the ranks r = 1, 1½, …, n.
func scoreTable(n int) []float64 {
	if table, ok := scoreTables.Load(n); ok {
		return table.([]float64)
	}
	table, z := make([]float64, 2*n-1), 0.0
	for i := n; i < len(table); i++ {
		z = quantile(float64(i-n+1)/(2*float64(n)+0.5), z)
		table[i], table[len(table)-1-i] = z, -z
	}
	scoreTables.Store(n, table)
	return table
}

// quantile solves Φ(z) = ½ + p by Newton's method, which climbs steadily from a z below the root.
// The library's version is not used because its last bits differ between machines.
func quantile(p, z float64) float64 {
	for range 100 {
		// Φ(z) − ½ = φ(z) Σ z^(2j+1)/(2j+1)!!
		series := 0.0
		for j, term := 3.0, z; series+term != series; j += 2 {
			series += term
			term = term * z * z / j
		}
		step := p/(detmath.Exp(-z*z/2)/(math.Sqrt2*math.SqrtPi)) - series
		if z += step; step < 1e-8 {
			break
		}
	}
	return z
}
