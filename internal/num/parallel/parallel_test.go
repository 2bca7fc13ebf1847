package parallel

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"
)

func TestRangesCoverEachItemOnce(t *testing.T) {
	for _, threads := range []int{0, 1, 5} {
		seen := make([]int, 1003)
		err := Ranges(context.Background(), threads, len(seen), 10, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				seen[i]++
			}
		})
		for i, n := range seen {
			if n != 1 || err != nil {
				t.Fatalf("%d threads: item %d seen %d times, error %v", threads, i, n, err)
			}
		}
	}
}

func TestFoldMergesInOrder(t *testing.T) {
	const chunks = 500
	for _, threads := range []int{1, 2, 7} {
		buffers, want := make([]int, Slots(threads, chunks)), 0
		err := Fold(context.Background(), threads, chunks, func(slot, chunk int) {
			buffers[slot] = chunk
			for range chunk % 5 {
				runtime.Gosched()
			}
		}, func(slot, chunk int) {
			if chunk != want || buffers[slot] != want {
				t.Errorf("%d threads: merge %d got chunk %d holding %d", threads, want, chunk, buffers[slot])
			}
			want++
		})
		if err != nil || want != chunks {
			t.Errorf("%d threads: %d merges, error %v", threads, want, err)
		}
	}
}

func TestCancelSkipsTheRest(t *testing.T) {
	const threads = 3
	for name, loop := range map[string]func(context.Context, func(int, int)) error{
		"For": func(ctx context.Context, work func(int, int)) error { return For(ctx, threads, 1000, work) },
		"Fold": func(ctx context.Context, work func(int, int)) error {
			return Fold(ctx, threads, 1000, work, func(int, int) {})
		},
	} {
		ctx, cancel := context.WithCancel(context.Background())
		var calls atomic.Int32
		err := loop(ctx, func(int, int) {
			cancel()
			calls.Add(1)
		})
		if !errors.Is(err, context.Canceled) || calls.Load() > threads {
			t.Errorf("%s: %d calls, error %v", name, calls.Load(), err)
		}
	}
}
