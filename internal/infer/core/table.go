package core

import "github.com/spinmark/spinmark/backend"

// The defaults that advice refers to.
const (
	DefaultRungs     = 8
	DefaultMaxSweeps = 1 << 15
)

const needsChains = "needs chains; drop it, or use --method mcmc"

// Table declares every setting. Flags, defaults, range checks, and the differences between two
// studies all follow from it.
var Table = []Setting{
	{
		Flag: "realizations", Field: "Realizations", Default: 64, Shared: true, Extends: true,
		Usage: "independent instances of each point; the most under --target-error",
	}, {
		Flag: "target-error", Field: "TargetError", Default: 0.0, Shared: true, Extends: true,
		Usage: "add realizations until the message BER has this relative standard error, a `SHARE` like 5%",
	}, {
		Flag: "rare-errors", Field: "RareErrors", Default: false, Refusal: "needs a decoder; drop it, or use another --method",
		Usage: "measure a message BER that is too low to count, by importance sampling; " +
			"--realizations is then 4000 by default, or 100000 under --target-error",
	}, {
		Flag: "seed", Field: "Seed", Default: uint64(1), Shared: true,
		Usage: "fixes every random number",
	}, {
		Flag: "method", Field: "Method", Default: "mcmc", Unset: "mcmc", Shared: true,
		Usage: "how to find posterior means",
	}, {
		Flag: "init", Field: "Init", Default: "amp", Unset: "amp", Choices: []string{"amp", "planted", "random", "both"},
		Usage: "where replicas start",
	}, {
		Flag: "replicas", Field: "Replicas", Default: 4, Min: 1, Max: MaxReplicas,
		Usage: "chains on each instance; --init both runs this many from each start",
	}, {
		Flag: "burn-in", Field: "BurnIn", Default: 500, Max: backend.MaxSweeps - 1,
		Usage: "sweeps to discard; under --sweeps lean or auto the fewest, and 0 unless given",
	}, {
		Flag: "sweeps", Field: "Sweeps", Default: 2000, Min: 1, Max: backend.MaxSweeps,
		Words: map[string]int{"auto": AutoSweeps, "lean": LeanSweeps},
		Usage: "`SWEEPS` to measure after the burn-in, or lean or auto to let each problem find its own length",
	}, {
		Flag: "max-sweeps", Field: "MaxSweeps", Default: DefaultMaxSweeps, UnsetAuto: DefaultMaxSweeps,
		Min: 400, Max: backend.MaxSweeps,
		Usage: "the most sweeps of a chain under --sweeps lean or auto, with its burn-in",
	}, {
		Flag: "update", Field: "Update", Default: "heat-bath", Unset: "heat-bath", UnsetAuto: "metropolis",
		Choices: []string{"heat-bath", "metropolis"},
		Usage:   "the rule by which a spin flips",
	}, {
		Flag: "rungs", Field: "Rungs", Default: DefaultRungs, Unset: 1, Min: 1, Max: 64,
		Switch: "tempering", SwitchUsage: "parallel tempering over the assumed noise", Refusal: needsChains,
		Usage: "noise levels of --tempering",
	}, {
		Flag: "amp-iterations", Field: "AMPIterations", Default: 100, Unset: 100, Min: 1, Max: 1_000_000,
		Usage: "the most iterations of message passing",
	}, {
		Flag: "stability", Field: "Stability", Default: false, Refusal: "follows message passing alone; add --method amp",
		Usage: "with --method amp, measure the AT index from the growth of a perturbation",
	}, {
		Flag: "dynamics", Field: "Dynamics", Default: false, Refusal: "follows --method mcmc or amp; drop it, or use one of those",
		Usage: "record m and R on the way to the answer, in dynamics.csv",
	}, {
		Flag: "traces", Field: "Traces", Default: false, Refusal: needsChains,
		Usage: "keep each replica's records as NumPy arrays",
	}, {
		Flag: "spin-samples", Field: "SpinSamples", Default: 0, Max: MaxSpinSamples, Refusal: needsChains,
		Usage: "with --traces, also keep so many states of each replica",
	},
}
