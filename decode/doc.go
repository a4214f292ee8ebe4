// Package decode finds the posterior means of one instance whose origin is unknown: its noise and
// coupling may need estimating, its code may be far from random, and its data may follow another
// convention.
//
// [ReadFile] reads an instance that NumPy saved, and model.Draw or model.NewCode make one in Go.
// [Run] decodes it by replica MCMC, message passing, exact enumeration or a linear filter.
// docs/decode.md describes the methods, the files and the verdicts.
package decode
