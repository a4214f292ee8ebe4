package simd

import "golang.org/x/sys/cpu"

func native() []*Set {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA || !cpu.X86.HasBMI1 || !cpu.X86.HasPOPCNT {
		return nil
	}
	avx2 := Set{
		Name:  "avx2",
		Draws: drawsAVX2, SumRows: sumRowsAVX2, Pull: pullAVX2,
		Scan: scanAVX2, FilterPixels: filterPixelsAVX2, FlipPixels: flipPixelsAVX2, Repack: repackAVX2,
		Tabulate: tabulateAVX2, Regroup: regroupAVX2, Lookup: byPlanes(lookupAVX2),
		LookupCost: 1.7, RegroupCost: 2.5, GramCost: 0.8,
	}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512BW {
		return []*Set{&avx2}
	}
	avx512 := avx2
	avx512.Name = "avx512"
	avx512.Draws, avx512.SumRows, avx512.Pull = drawsAVX512, sumRowsAVX512, pullAVX512
	avx512.Scan, avx512.FilterPixels, avx512.Repack = scanAVX512, filterPixelsAVX512, repackAVX512
	if cpu.X86.HasAVX512VBMI && cpu.X86.HasAVX512VNNI {
		avx512.Tabulate, avx512.Regroup, avx512.Lookup = tabulateAVX512, regroupAVX512, lookupDots
		avx512.Compact, avx512.LookupCost, avx512.RegroupCost = true, 1.15, 1
	}
	if cpu.X86.HasAVX512VPOPCNTDQ && cpu.X86.HasAVX512VL {
		avx512.Distances, avx512.GramCost = distancesAVX512, 0.5
	}
	return []*Set{&avx512, &avx2}
}
