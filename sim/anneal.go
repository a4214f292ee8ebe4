package sim

import "github.com/spinmark/spinmark/internal/infer/anneal"

// FreeEnergyGap is FreeEnergyReverse minus FreeEnergyForward. Its error is paired, and so far smaller than theirs.
const FreeEnergyGap = Quantity(anneal.Gap)

// The two free energies with control variates on the disorder. They have the same expectations, and so are
// the same bounds. They need 32 realizations, and belong to a Row alone.
const (
	FreeEnergyForwardAdjusted Quantity = "free_energy_forward_adjusted"
	FreeEnergyReverseAdjusted Quantity = "free_energy_reverse_adjusted"
)
