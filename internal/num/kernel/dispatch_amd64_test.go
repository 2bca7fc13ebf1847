//go:build !purego

package kernel

import (
	"slices"
	"testing"
)

// The bits are numbered as in Intel's manual.
func TestAKernelNeedsEveryExtensionThatItUses(t *testing.T) {
	const all = 1<<32 - 1
	for name, c := range map[string]struct {
		hidden features
		best   isa
	}{
		"FMA":       {features{basic: 1 << 12}, portable},
		"POPCNT":    {features{basic: 1 << 23}, portable},
		"OSXSAVE":   {features{basic: 1 << 27}, portable},
		"AVX":       {features{basic: 1 << 28}, portable},
		"BMI1":      {features{extended: 1 << 3}, portable},
		"AVX2":      {features{extended: 1 << 5}, portable},
		"YMM state": {features{state: 1 << 2}, portable},
		"AVX-512F":  {features{extended: 1 << 16}, avx2},
		"AVX-512VL": {features{extended: 1 << 31}, avx2},
		"ZMM state": {features{state: 1 << 6}, avx2},
	} {
		got := features{all &^ c.hidden.basic, all &^ c.hidden.extended, all &^ c.hidden.state}.sets()
		if got[0] != c.best || !slices.Contains(got, portable) {
			t.Errorf("without %s: got %v, want %v first", name, got, c.best)
		}
	}
}
