//go:build cuda

package gpu

import (
	"context"
	"fmt"
	"runtime"
	"time"
	"unsafe"

	"gorgonia.org/cu"
)

// queue is a stream that keeps its first error and does nothing after it.
// Use it only inside batch.do.
type queue struct {
	device *device
	stream cu.Stream
	err    error
}

func (q *queue) try(doing string, call func() error) {
	if q.err == nil {
		q.err = q.device.explain(doing, call())
	}
}

// grid is the shape of a launch.
type grid struct {
	blocks, threads int
	shared          int // bytes
}

// launch takes arguments of type int, bool or cu.DevicePtr.
func (q *queue) launch(kernel string, g grid, arguments ...any) {
	slots, pointers := make([]uint64, len(arguments)), make([]unsafe.Pointer, len(arguments))
	for i, argument := range arguments {
		switch v := argument.(type) {
		case int:
			slots[i] = uint64(v)
		case bool:
			slots[i] = uint64(flag(v))
		case cu.DevicePtr:
			slots[i] = uint64(v)
		default:
			panic(fmt.Sprintf("gpu: argument %d of %s is a %T", i, kernel, v))
		}
		pointers[i] = unsafe.Pointer(&slots[i])
	}
	q.try("launching "+kernel, func() error {
		return q.device.kernels[kernel].Launch(g.blocks, 1, 1, g.threads, 1, 1, g.shared, q.stream, pointers)
	})
}

func flag(set bool) int32 {
	if set {
		return 1
	}
	return 0
}

func (q *queue) zero(address cu.DevicePtr, bytes int) {
	if bytes > 0 {
		q.try("clearing memory", func() error { return cu.MemsetD8Async(address, 0, int64(bytes), q.stream) })
	}
}

// wait lets the stream drain, and reports whether to go on.
func (q *queue) wait(ctx context.Context) bool {
	q.try("running the kernels", q.stream.Synchronize)
	return q.proceed(ctx)
}

// proceed reports whether to go on. It also lets in a batch that waits to time a launch alone,
// so call it only when no long kernel of this stream is under way.
func (q *queue) proceed(ctx context.Context) bool {
	q.device.floor.RUnlock()
	q.device.floor.RLock()
	if q.err == nil {
		q.err = ctx.Err()
	}
	return q.err == nil
}

// timed runs what enqueue queues, and returns how long that took. If it is to run alone, the device's
// other batches first finish their launches, and start no more meanwhile.
func (q *queue) timed(alone bool, enqueue func()) time.Duration {
	if floor := &q.device.floor; alone {
		floor.RUnlock()
		defer floor.RLock()
		floor.Lock()
		defer floor.Unlock()
	}
	began := time.Now()
	enqueue()
	q.try("running the kernels", q.stream.Synchronize)
	return max(time.Since(began), 1)
}

// transfer runs a copy in stream order and waits for it, since the driver may not keep Go's memory.
func transfer[T any](q *queue, values []T, start func(host unsafe.Pointer, bytes int64) error) {
	if len(values) == 0 {
		return
	}
	var pinner runtime.Pinner
	pinner.Pin(&values[0])
	defer pinner.Unpin()
	q.try("copying", func() error { return start(unsafe.Pointer(&values[0]), int64(len(values)*size[T]())) })
	q.try("running the kernels", q.stream.Synchronize)
}

func upload[T any](q *queue, to cu.DevicePtr, values []T) {
	transfer(q, values, func(host unsafe.Pointer, bytes int64) error { return cu.MemcpyHtoDAsync(to, host, bytes, q.stream) })
}

func download[T any](q *queue, from cu.DevicePtr, count int) []T {
	values := make([]T, count)
	transfer(q, values, func(host unsafe.Pointer, bytes int64) error { return cu.MemcpyDtoHAsync(host, from, bytes, q.stream) })
	return values
}

// part returns values[start:start+length], with no room to append into what follows.
func part[T any](values []T, start, length int) []T {
	return values[start : start+length : start+length]
}
