//go:build unix

package main

import (
	"syscall"
	"time"
)

// clock runs only while this process does, so that other programs on the machine
// do not count against a method. Every method has one thread.
func clock() time.Time {
	var used syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &used) != nil {
		return time.Now()
	}
	return time.Unix(0, used.Utime.Nano()+used.Stime.Nano())
}
