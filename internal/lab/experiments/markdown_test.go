package main

import (
	"math"
	"slices"
	"testing"
)

func TestCells(t *testing.T) {
	lost := run{sample: sample{2, math.NaN()}, failed: true}
	several := []run{{sample: sample{1, 0.6}}, lost, {sample: sample{2, 0.1}}, {sample: sample{3, 0.2}}}
	for _, c := range []struct {
		runs []run
		want []string
	}{
		{several[:1], []string{"6.0e-01", "", "1.000", "0/1"}},
		{[]run{lost}, []string{"diverged", "", "2.000", "1/1"}},
		{several, []string{"3.0e-01 ± 2.6e-01", "2.0e-01", "2.000 ± 0.816", "1/4"}},
	} {
		if got := (row{method{}, c.runs}).cells(); !slices.Equal(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
