package npz

import (
	"io"
	"strings"
)

// lastMember names the last array that begins in a file which has lost its directory,
// by following the local headers. It returns "" if there is none.
func lastMember(r io.ReaderAt, size int64) (name string) {
	const fixed, zip64 = 30, 1<<32 - 1
	buf := make([]byte, 512)
	for at, members := int64(0), 0; at < size && members < 1000; members++ {
		n, _ := r.ReadAt(buf, at) // a short read is the expected end
		if n < fixed || string(buf[:4]) != "PK\x03\x04" {
			break
		}
		nameEnd := fixed + int(le.Uint16(buf[26:]))
		end := nameEnd + int(le.Uint16(buf[28:]))
		if end > n {
			break
		}
		name = strings.TrimSuffix(string(buf[fixed:nameEnd]), ".npy")
		length := uint64(le.Uint32(buf[18:]))
		if length == zip64 && end-nameEnd >= 20 {
			length = le.Uint64(buf[nameEnd+12:])
		}
		at += int64(end) + int64(min(length, uint64(size)))
	}
	return name
}
