// Package rare measures a message BER that is too low to count, by importance sampling.
//
// Each instance is changed so that the decoder gets one chosen bit wrong about half of the time.
// That error alone is counted, with a weight: the chance of the changed instance under the model,
// over its chance of being drawn here. The mean of the weighted errors is then the model's BER,
// whatever the decoder does. How the instance is changed decides only how much they scatter.
package rare
