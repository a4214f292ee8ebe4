package sim

import "testing"

// BenchmarkWaterfall runs 0 to 6 dB, which is 10⁻⁴ to 10⁻¹⁴, to 10% each, beside the default study under AutoSweeps.
func BenchmarkWaterfall(b *testing.B) {
	grid := Grid{
		N: []int{1024}, Load: []float64{0.125}, EbN0: []float64{0, 1, 2, 3, 4, 5, 6},
		Coupling: []float64{1.5}, TrueCoupling: 1.5, NoiseRatio: 1,
	}
	rare := Study{Points: grid.Points(), Seed: 1, Method: MethodAMP, RareErrors: true, TargetError: 0.1, Realizations: 100_000}
	auto := changed(DefaultStudy(), func(s *Study) { s.BurnIn, s.Sweeps = 0, AutoSweeps })
	for name, study := range map[string]Study{"rare errors": rare, "default auto": auto} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				mustRun(b, study, Options{Dir: b.TempDir()})
			}
		})
	}
}
