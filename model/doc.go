// Package model defines the watermarking model and draws its instances.
//
// A message s of K signs is spread by a K×N code ξ over an image f of N signs, and noise is added:
//
//	y = f + ξᵀs/√K + σ₀z
//
// The model is that of Uezu, Hayashi and Kawamura, "de Almeida-Thouless Stability and Replica
// Symmetry Breaking in a Hybrid Watermarking Model with Image and Message Decoding".
// A seed and a realization number give the same instance on every machine.
package model
