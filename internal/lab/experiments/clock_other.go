//go:build !unix

package main

import "time"

func clock() time.Time { return time.Now() }
