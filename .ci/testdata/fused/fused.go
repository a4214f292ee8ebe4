// Package fused holds a multiply-add that .ci/check-fma must find.
package fused

// MultiplyAdd is fused on arm64.
func MultiplyAdd(a, b, c float64) float64 { return a*b + c }
