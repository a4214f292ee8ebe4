package machine

// Space is the bytes of a file system: those that an ordinary user can still fill, and all of them.
type Space struct{ Free, Total uint64 }

// Disk returns the space of the file system that holds an existing folder, or the largest values
// if that is not known. It is a variable so that tests can shrink the disk.
var Disk = func(dir string) Space {
	space, err := diskSpace(dir)
	if err != nil || space.Total == 0 { // some network and FUSE mounts report no size
		return Space{unlimited, unlimited}
	}
	return space
}
