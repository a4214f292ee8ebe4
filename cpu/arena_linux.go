package cpu

import "golang.org/x/sys/unix"

const hugePage = 2 << 20

func newArena(bytes uint64) (*arena, error) {
	if bytes < hugePage/2 {
		return heapArena(bytes), nil
	}
	block, err := unix.Mmap(-1, 0, roundUp(int(bytes), hugePage), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, err
	}
	// Rows are read in random order, so small pages would miss the TLB. It is only advice.
	_ = unix.Madvise(block, unix.MADV_HUGEPAGE)
	return &arena{block: block, release: func() error { return unix.Munmap(block) }}, nil
}
