package rule

import (
	"math/bits"

	"github.com/spinmark/spinmark/backend"
)

// HistoryBits is the most significant bits in the number of an iteration that a history keeps.
// So it has iterations 1 to 1024, and then 512 for each doubling.
const HistoryBits = 10

// ExtendHistory adds the latest iteration to a backend.Marginals.History. A part of the truth may be nil.
func ExtendHistory(history []backend.Alignment, latest backend.Marginals, truth backend.Spins) []backend.Alignment {
	if last := len(history) - 1; last >= 0 && significantBits(history[last].Iteration) > HistoryBits {
		history = history[:last] // it was kept only while it was the latest
	}
	return append(history, backend.Alignment{
		Iteration: latest.Iterations,
		Message:   alignment(latest.Message, truth.Message),
		Image:     alignment(latest.Image, truth.Image),
	})
}

func significantBits(n int) int { return bits.Len(uint(n)) - bits.TrailingZeros(uint(n)) }

func alignment(means []int16, truth []int8) (sum int64) {
	for i := range min(len(means), len(truth)) {
		sum += int64(means[i]) * int64(truth[i])
	}
	return sum
}
