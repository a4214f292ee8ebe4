package machine

import "golang.org/x/sys/windows"

func diskSpace(dir string) (space Space, err error) {
	name, err := windows.UTF16PtrFromString(dir)
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(name, &space.Free, &space.Total, nil)
	}
	return space, err
}
