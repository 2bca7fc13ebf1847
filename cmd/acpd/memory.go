package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// The heap may hold slack bytes of garbage, or slackPercent of what is live if
// that is more. The sets hold no pointers, so a collection costs little: less,
// even in small runs, than touching fresh memory does.
const (
	slack        = 8 << 20
	slackPercent = 5
)

// tuneCollector adjusts the collector to the live heap, now and after each
// collection, unless the user has set GOGC.
func tuneCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	type cycle struct{ _ *int } // with a pointer, it is not batched with other tiny objects
	var retune func(*cycle)
	retune = func(c *cycle) {
		const smallest = 4 << 20 // the runtime takes no heap for smaller
		debug.SetGCPercent(max(slackPercent, int(100*slack/max(liveHeap(), smallest))))
		runtime.SetFinalizer(c, retune)
	}
	retune(new(cycle))
}

// liveHeap returns the bytes that the last collection found in use.
func liveHeap() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// releaseGarbage is for the end of a phase of a large run. The next phase's big
// blocks may not fit the holes that this one leaves, which would stay resident.
func releaseGarbage() {
	if liveHeap() > 4*slack {
		debug.FreeOSMemory()
	}
}
