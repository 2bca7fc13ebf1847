package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// Up to this size the heap grows freely, so that small runs rarely collect.
	freeHeap = 40 << 20
	// Beyond it, garbage may be this percentage of what is live. The sets hold no
	// pointers, so collecting often costs little.
	tightPercent = 8
	// The runtime lets any heap reach this size times GOGC/100.
	runtimeMinimumHeap = 4 << 20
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
		debug.SetGCPercent(collectorPercent(liveHeap()))
		runtime.SetFinalizer(c, retune)
	}
	debug.SetGCPercent(collectorPercent(0))
	runtime.SetFinalizer(new(cycle), retune)
}

func collectorPercent(live uint64) int {
	return max(tightPercent, int(100*freeHeap/max(live, runtimeMinimumHeap))-100)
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
	if liveHeap() > freeHeap/2 {
		debug.FreeOSMemory()
	}
}
