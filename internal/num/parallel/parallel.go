// Package parallel spreads numbered chunks of work over goroutines.
//
// Callers cut work into chunks by the input alone, and Fold merges them in
// order, so results have the same bits whatever the number of threads.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many goroutines For uses. Threads below 1 mean GOMAXPROCS.
func Workers(threads, chunks int) int {
	if threads < 1 {
		threads = runtime.GOMAXPROCS(0)
	}
	return max(1, min(threads, chunks))
}

// For calls work once for each chunk in [0, chunks). No two calls under way
// share a worker number, which is below Workers(threads, chunks). If ctx ends,
// For skips the chunks not yet begun and returns the context's error.
func For(ctx context.Context, threads, chunks int, work func(worker, chunk int)) error {
	var next atomic.Int64
	run(Workers(threads, chunks), func(worker int) {
		for live(ctx) {
			chunk := int(next.Add(1)) - 1
			if chunk >= chunks {
				return
			}
			work(worker, chunk)
		}
	})
	return ctx.Err()
}

// Ranges is For over [0, n) cut into spans of at most size items.
func Ranges(ctx context.Context, threads, n, size int, work func(lo, hi int)) error {
	return For(ctx, threads, (n+size-1)/size, func(_, chunk int) {
		work(chunk*size, min(n, (chunk+1)*size))
	})
}

// Slots returns how many buffers Fold needs: spare ones let a worker go on
// while an earlier chunk is unfinished.
func Slots(threads, chunks int) int {
	return max(1, min(2*Workers(threads, chunks)-1, chunks))
}

// Fold calls work for each chunk with a buffer number below Slots(threads,
// chunks), then merge with the same numbers. Merges run one at a time, in chunk
// order, and a slot is not handed out again before its merge has returned.
func Fold(ctx context.Context, threads, chunks int, work, merge func(slot, chunk int)) error {
	slots := Slots(threads, chunks)
	var (
		mu           sync.Mutex
		freed        = sync.NewCond(&mu)
		ready        = make([]bool, slots)
		next, merged int
	)
	run(Workers(threads, chunks), func(int) {
		mu.Lock()
		defer mu.Unlock()
		for next < chunks && live(ctx) {
			if next-merged == slots {
				freed.Wait()
				continue
			}
			chunk := next
			next++
			mu.Unlock()
			work(chunk%slots, chunk)
			mu.Lock()
			ready[chunk%slots] = true
			for ; ready[merged%slots]; merged++ {
				merge(merged%slots, merged)
				ready[merged%slots] = false
			}
			freed.Broadcast()
		}
	})
	return ctx.Err()
}

// live reports whether ctx has not ended. WebAssembly never preempts a goroutine, so
// there neither a timer nor whoever cancels gets a turn unless it is given one.
func live(ctx context.Context) bool {
	if runtime.GOARCH == "wasm" {
		runtime.Gosched()
	}
	return ctx.Err() == nil
}

// run calls body on n goroutines, the caller's among them, and waits for all.
func run(n int, body func(worker int)) {
	var wg sync.WaitGroup
	for worker := 1; worker < n; worker++ {
		wg.Add(1)
		go func() {
			defer wg.Done()
			body(worker)
		}()
	}
	body(0)
	wg.Wait()
}
