// Package theory computes the large-system limit of the watermarking model of Uezu, Hayashi and
// Kawamura, "de Almeida-Thouless Stability and Replica Symmetry Breaking in a Hybrid Watermarking
// Model with Image and Message Decoding".
//
// [Solve] gives the replica-symmetric (RS) solutions at one point, with their stability. [Scan]
// follows them along a line in Eb/N0 and finds the phase boundaries. [SolveOneRSB] breaks the
// symmetry once where RS is unstable. [Evolve] follows message passing, iteration by iteration.
//
// All functions are safe for concurrent use. docs/theory.md has the equations and their accuracy.
package theory
