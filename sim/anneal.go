package sim

import "github.com/spinmark/spinmark/internal/infer/anneal"

// FreeEnergyGap is FreeEnergyReverse minus FreeEnergyForward. Its error is paired, and so far smaller than theirs.
const FreeEnergyGap = Quantity(anneal.Gap)
