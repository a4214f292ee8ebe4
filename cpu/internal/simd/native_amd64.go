package simd

import "golang.org/x/sys/cpu"

func native() []*Set {
	var sets []*Set
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA || !cpu.X86.HasBMI1 || !cpu.X86.HasPOPCNT {
		return nil
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW {
		sets = append(sets, &Set{
			Name:  "avx512",
			Draws: drawsAVX512, SumRows: sumRowsAVX512, Pull: pullAVX512,
			Scan: scanAVX512, FilterPixels: filterPixelsAVX512, FlipPixels: flipPixelsAVX2, Repack: repackAVX512,
			Tabulate: tabulateAVX2, Regroup: regroupAVX512, Lookup: lookupAVX512,
		})
	}
	return append(sets, &Set{
		Name:  "avx2",
		Draws: drawsAVX2, SumRows: sumRowsAVX2, Pull: pullAVX2,
		Scan: scanAVX2, FilterPixels: filterPixelsAVX2, FlipPixels: flipPixelsAVX2, Repack: repackAVX2,
		Tabulate: tabulateAVX2, Regroup: regroupAVX2, Lookup: lookupAVX2,
	})
}
