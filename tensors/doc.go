// Package tensors gives instances and results as arrays of gorgonia.org/tensor.
//
// Every array is a float64 copy, so that the library's linear algebra works on it. A value that a
// run did not measure is NaN. No other package of spinmark imports the library, so only programs
// that use this one link it.
package tensors
