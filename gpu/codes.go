//go:build cuda

package gpu

import (
	"context"
	"fmt"
	"slices"

	"gorgonia.org/cu"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// launchWork bounds the multiply-adds in one launch of a matrix kernel, for each multiprocessor.
// At 512 a clock that is about 30 ms, which suits both Ctrl-C and a display's watchdog.
var launchWork = 1 << 34 // tests lower it

func (b *batch) launchWork() int { return launchWork * b.queue.device.Multiprocessors }

// prepareCodes makes ξ and ξᵀ.
func (b *batch) prepareCodes(ctx context.Context, q *queue, codes []model.Code) {
	streams := make([]backend.Stream, len(codes))
	for i, c := range codes {
		streams[i].Key, streams[i].Realization, _ = c.Address()
	}
	upload(q, b.memory.planes, streams)
	chips := b.kPadded * b.nPadded
	q.zero(b.memory.rows+cu.DevicePtr(b.codes*chips/8), b.nPadded/8)
	q.zero(b.memory.columns+cu.DevicePtr(b.codes*chips/8), b.kPadded/8)
	b.launch("draw_codes", grid{b.codes * chips / 128 / blockThreads, blockThreads, 0}, b.memory.planes)
	for i, c := range codes {
		if isGiven(c) {
			rowWords := b.nPadded / 32
			bits := make([]uint32, b.K*rowWords)
			for k := range b.K {
				c.Row(bits[k*rowWords:], k)
			}
			upload(q, b.memory.rows+cu.DevicePtr(i*chips/8), bits)
		}
	}
	b.launch("transpose_codes", grid{b.codes * chips / (segment * segment), 64, 0})
	q.wait(ctx)
}

// tensor tells whether the batch uses the kernels of tensor.cu.
func (b *batch) tensor() bool {
	return b.queue.device.hasTensorCores() && !b.pool.options.WithoutTensorCores
}

// buildGram makes what is kept of W.
func (b *batch) buildGram(ctx context.Context) {
	q := b.queue
	if b.gram == gramBytes {
		q.zero(b.memory.outlierCount, 4*b.codes)
		b.launch("find_odd_rows", grid{b.codes * b.kPadded / blockThreads, blockThreads, 0})
	}
	kernel, threads := "build_gram", blockThreads
	if b.tensor() {
		kernel, threads = "build_gram_tensor", 128
	}
	squares := b.codes * (b.kPadded / gramSquare) * (b.gramColumns() / gramSquare)
	step := max(1, b.launchWork()/(gramSquare*gramSquare*b.nPadded))
	for first := 0; first < squares && q.err == nil; first += step {
		b.launch(kernel, grid{min(step, squares-first), threads, gramShared}, first)
		q.wait(ctx)
	}
	if b.gram != gramBytes {
		return
	}
	b.launch("mark_outliers", grid{b.codes, blockThreads, 0})
	if most := slices.Max(download[int32](q, b.memory.outlierCount, b.codes)); most > maxOutliers && q.err == nil {
		q.err = fmt.Errorf("GPU %d found %d entries of W beyond a byte, which no random code has; run spinmark selftest", q.device.Index, most)
	}
}

// product describes a call of multiply, which leaves its result in memory.products.
type product struct {
	transposed bool // by ξᵀ, not ξ
	offset     int  // of the first vector in memory.planes
	stride     int  // between vectors, or 0 for their padded length
	vectors    int  // on each code
	planes     int
	narrow     bool // it is that with ξᵀx, which skips idle codes, and its last plane unless memory.wide says otherwise
}

// sides returns the rows of the product's matrix, that number padded, and the padded length of a row.
func (b *batch) sides(p product) (rows, height, length int) {
	if p.transposed {
		return b.N, b.nPadded, b.kPadded
	}
	return b.K, b.kPadded, b.nPadded
}

func (b *batch) clearProducts(p product) {
	_, height, _ := b.sides(p)
	b.queue.zero(b.memory.products, b.codes*p.vectors*height*8)
}

// multiply makes a whole product, in as many launches as keep each one short.
func (b *batch) multiply(ctx context.Context, p product) {
	rows, _, length := b.sides(p)
	step := max(1, b.launchWork()/(b.codes*p.vectors*p.planes*length*segment)) * segment
	b.clearProducts(p)
	for first := 0; first < rows && (first == 0 || b.queue.wait(ctx)); first += step {
		b.multiplyRows(p, first, min(rows, first+step))
	}
}

// multiplyRows adds the given rows of a product.
func (b *batch) multiplyRows(p product, first, end int) {
	_, _, length := b.sides(p)
	if p.stride == 0 {
		p.stride = length
	}
	var wide cu.DevicePtr
	if p.narrow {
		wide = b.memory.wide
	}
	// A slice must be long enough to pay for its atomic additions.
	const minSlice = 1024
	const threads = 128 // and as many rows
	blocks := b.codes * divideUp(end-first, threads) * divideUp(p.vectors*p.planes, 32)
	parts := min(divideUp(8*b.queue.device.Multiprocessors, blocks), divideUp(length, minSlice))
	kernel := "multiply"
	if b.tensor() {
		kernel = "multiply_tensor"
	}
	b.launch(kernel, grid{blocks * parts, threads, 0},
		p.transposed, first, end, b.memory.planes+cu.DevicePtr(p.offset), p.stride, p.vectors, p.planes, wide, parts)
}

// applyCodes multiplies each code, or its transpose, with one vector. The vectors and the results are padded.
func (b *batch) applyCodes(ctx context.Context, transposed bool, vectors []int8) []int64 {
	p := product{transposed: transposed, vectors: 1, planes: 1}
	_, height, _ := b.sides(p)
	upload(b.queue, b.memory.planes, vectors)
	b.multiply(ctx, p)
	return download[int64](b.queue, b.memory.products, b.codes*height)
}

func (b *batch) Spread(ctx context.Context, messages [][]int8) ([][]int32, error) {
	padded := make([]int8, b.codes*b.kPadded)
	for i, s := range messages {
		copy(padded[i*b.kPadded:], s)
	}
	out := make([][]int32, b.codes)
	return out, b.do(func(*queue) {
		sums := b.applyCodes(ctx, true, padded)
		for i := range out {
			out[i] = make([]int32, b.N)
			for mu := range out[i] {
				out[i][mu] = int32(sums[i*b.nPadded+mu])
			}
		}
	})
}
