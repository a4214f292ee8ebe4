//go:build linux || darwin || freebsd

package machine

import "golang.org/x/sys/unix"

//nolint:unconvert // the types of the fields differ between systems
func diskSpace(dir string) (Space, error) {
	var stat unix.Statfs_t
	err := unix.Statfs(dir, &stat)
	block := uint64(stat.Bsize)
	return Space{Free: uint64(max(0, stat.Bavail)) * block, Total: uint64(stat.Blocks) * block}, err
}
