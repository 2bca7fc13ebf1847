package sam

import (
	"context"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
)

// BenchmarkFitSchedule makes the 55 fits of a default run of the paper's method.
func BenchmarkFitSchedule(b *testing.B) {
	r := synth.Rand(1)
	from, to := synth.Surface(r, 6890), synth.Surface(r, 6890)
	b.ReportAllocs()
	b.ResetTimer()
	for range b.N {
		for degree := 1; degree <= 10; degree++ {
			for range 11 - degree {
				if _, err := Fit(context.Background(), from, to, nil, degree, 0); err != nil {
					b.Fatal(err)
				}
			}
		}
	}
}

func BenchmarkApply(b *testing.B) {
	r := synth.Rand(1)
	m, points := randomMap(b, r, 3, 10), synth.Surface(r, 100_000)
	b.ResetTimer()
	for range b.N {
		if _, err := m.Apply(points); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(points.Rows), "ns/point")
}
