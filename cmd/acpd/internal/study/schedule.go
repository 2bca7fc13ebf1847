package study

import (
	"context"
	"sync"
)

// Run calls work for each task, in order, side by side on a number of threads.
// Tasks under way cost at most the budget together, unless one alone costs more.
//
// Each is told how many threads to use: one while there are tasks enough, since
// that wastes least, and more for large tasks and the last ones. Those too
// few to fill a last round share the threads of the round before: by themselves
// they would leave some idle. Once ctx ends Run starts no more, and returns
// without waiting for those under way.
func Run(ctx context.Context, threads int, budget int64, costs []int64, work func(task, threads int)) error {
	var (
		mu      sync.Mutex
		changed = sync.NewCond(&mu)
		running int
		spent   int64
	)
	defer context.AfterFunc(ctx, func() {
		mu.Lock()
		defer mu.Unlock()
		changed.Broadcast()
	})()
	mu.Lock()
	defer mu.Unlock()
	await := func(ready func() bool) bool {
		for ctx.Err() == nil && running > 0 && !ready() {
			changed.Wait()
		}
		return ctx.Err() == nil
	}
	for task, cost := range costs {
		most := threads
		if rest := len(costs) % threads; task >= len(costs)-rest {
			most += rest
		}
		if !await(func() bool { return running < most && spent+cost <= budget }) {
			break
		}
		running, spent = running+1, spent+cost
		abreast := int(max(1, min(int64(threads), int64(len(costs)-task), budget/max(1, cost))))
		go func() {
			work(task, (threads+abreast-1)/abreast)
			mu.Lock()
			defer mu.Unlock()
			running, spent = running-1, spent-cost
			changed.Broadcast()
		}()
	}
	await(func() bool { return false })
	return ctx.Err()
}
