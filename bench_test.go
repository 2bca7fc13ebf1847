package acpd_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/cpd"
	"github.com/acpd-go/acpd/internal/fit/paper"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/lab/baseline"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
	"github.com/acpd-go/acpd/sam"
)

// Everything here uses GOMAXPROCS threads, so -cpu 1,2 shows the scaling.

// benchPair returns a shape and a bent copy of another sampling of it.
func benchPair(dim, n int) (fixed, moving matrix) {
	r := synth.Rand(1)
	sample := func() matrix {
		switch dim {
		case 2:
			return synth.Outline(r, n)
		case 3:
			return synth.Surface(r, n)
		}
		return scaled(synth.Cloud(r, n, dim), 0.3)
	}
	return synth.Bend(r, dim, 0.05).Apply(sample()), sample()
}

// measure times run, and reports its time for each of so many units too.
func measure(b *testing.B, units float64, unit string, run func(context.Context) error) {
	b.ReportAllocs()
	b.ResetTimer()
	for range b.N {
		if err := run(context.Background()); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/units, "ns/"+unit)
}

func measureEStep(b *testing.B, dim, n int, sigma, tolerance float64) {
	fixed, moving := benchPair(dim, n)
	estep, err := cpd.NewEStep(context.Background(), fixed, moving, 0)
	if err != nil {
		b.Fatal(err)
	}
	measure(b, float64(n)*float64(n), "pair", func(ctx context.Context) error {
		_, err := estep.Run(ctx, cpd.Mixture{Centers: moving, Variance: sigma * sigma, Outliers: 0.1, Tolerance: tolerance})
		return err
	})
}

// BenchmarkEStep visits all n² pairs.
func BenchmarkEStep(b *testing.B) {
	for _, c := range [][2]int{{2, 2000}, {3, 500}, {3, 2000}, {3, 8000}, {6, 2000}} {
		b.Run(fmt.Sprintf("d=%d/n=%d", c[0], c[1]), func(b *testing.B) { measureEStep(b, c[0], c[1], 0.2, 0) })
	}
}

// BenchmarkTruncatedEStep skips the pairs that change no sum beyond rounding.
// They still count in ns/pair. The shape's radius is about 0.45.
func BenchmarkTruncatedEStep(b *testing.B) {
	for _, c := range []struct {
		n     int
		sigma float64
	}{{8000, 0.03}, {8000, 0.003}, {100_000, 0.003}} {
		b.Run(fmt.Sprintf("d=3/n=%d/sigma=%g", c.n, c.sigma), func(b *testing.B) { measureEStep(b, 3, c.n, c.sigma, paper.Rounding) })
	}
}

// mSteps runs a benchmark over dimension, point count and degree.
func mSteps(b *testing.B, run func(b *testing.B, y, z matrix, degree int)) {
	for _, c := range [][3]int{{2, 2000, 10}, {3, 2000, 2}, {3, 2000, 5}, {3, 2000, 10}, {3, 32000, 10}} {
		b.Run(fmt.Sprintf("d=%d/n=%d/q=%d", c[0], c[1], c[2]), func(b *testing.B) {
			z, y := benchPair(c[0], c[1])
			run(b, y, z, c[2])
		})
	}
}

func filled(n int, value float64) []float64 { return scaled(linalg.NewMatrix(n, 1), 0, value).Data }

// BenchmarkMStep is the paper's: weighted least squares by QR.
func BenchmarkMStep(b *testing.B) {
	mSteps(b, func(b *testing.B, y, z matrix, degree int) {
		rho := filled(y.Rows, 0.9)
		measure(b, float64(y.Rows), "point", func(ctx context.Context) error {
			_, err := sam.Fit(ctx, y, z, rho, degree, 0)
			return err
		})
	})
}

// BenchmarkAutoMStep is the default method's: moments, priors and Cholesky.
func BenchmarkAutoMStep(b *testing.B) {
	mSteps(b, func(b *testing.B, y, z matrix, degree int) {
		n, d := y.Rows, y.Cols
		coef := linalg.NewMatrix(d, multiindex.Count(d, degree))
		for k := range d {
			coef.Set(k, k+1, 1)
			coef.Set(k, k+d+1, 0.1)
		}
		f, err := sam.New(degree, coef)
		if err != nil {
			b.Fatal(err)
		}
		fitter := refit.New(new(refit.Spaces), refit.Free, 0)
		prior := refit.Prior{Probes: &refit.Probes{Points: rows(d, y.Data[:600*d]...)}, Scale: 1, Weights: [3]float64{1e-3, 1e-4, 0}}
		pull := refit.Pull{Points: y, Stiffness: rows(1, filled(n, 1/float64(n))...), Force: scaled(z, 0.01/float64(n))}
		measure(b, float64(n), "point", func(ctx context.Context) error {
			_, err := fitter.Step(ctx, f, prior, pull)
			return err
		})
	})
}

// BenchmarkKernelCPDMStep solves the n×n system that the Taylor map replaces.
// It has one thread, so compare it with the others at -cpu 1.
func BenchmarkKernelCPDMStep(b *testing.B) {
	for _, n := range []int{1000, 2000} {
		b.Run(fmt.Sprintf("d=3/n=%d", n), func(b *testing.B) {
			z, y := benchPair(3, n)
			field, rho := baseline.NewKernelField(y), filled(n, 0.9)
			measure(b, float64(n), "point", func(context.Context) error {
				_, err := field.MStep(z, rho, 0.01)
				return err
			})
		})
	}
}

// BenchmarkSteps says what the M-steps of a whole run cost beside its E-steps. Steps
// that run side by side all count.
func BenchmarkSteps(b *testing.B) {
	for _, method := range methods {
		for _, n := range []int{500, 2000, 5000} {
			b.Run(fmt.Sprintf("method=%v/n=%d", method, n), func(b *testing.B) {
				job := synth.Figure(synth.Rand(1), n, 0.6)
				if method == acpd.MethodPaper { // which needs the same points, and a gentler bend
					job = synth.Warped(job.Moving, job.Moving, synth.Bend(synth.Rand(2), 3, 0.05))
				}
				spent := map[string]float64{}
				b.ReportAllocs()
				b.ResetTimer()
				for range b.N {
					for _, s := range register(b, job.Fixed, job.Moving, acpd.WithMethod(method)).Stages {
						spent[s.Name] += 1000 * s.Seconds / float64(b.N)
					}
				}
				b.ReportMetric(spent["E-steps"], "E-ms/op")
				b.ReportMetric(spent["M-steps"], "M-ms/op")
				b.ReportMetric(spent["M-steps"]/spent["E-steps"], "M/E")
			})
		}
	}
}

// BenchmarkRegister is a whole run. The paper's method gets the same points in
// both sets, as it needs; the default gets two samplings, its slower case.
func BenchmarkRegister(b *testing.B) {
	for _, c := range []struct {
		method         acpd.Method
		dim, n, degree int
	}{
		{acpd.MethodPaper, 2, 1000, 10}, {acpd.MethodPaper, 3, 2000, 5}, {acpd.MethodPaper, 3, 2000, 10}, {acpd.MethodPaper, 3, 8000, 10},
		{acpd.MethodAuto, 2, 1000, 10}, {acpd.MethodAuto, 3, 1000, 10}, {acpd.MethodAuto, 3, 10_000, 10},
		{acpd.MethodAuto, 3, 100_000, 10}, {acpd.MethodAuto, 3, 1_000_000, 10},
	} {
		b.Run(fmt.Sprintf("method=%v/d=%d/n=%d/q=%d", c.method, c.dim, c.n, c.degree), func(b *testing.B) {
			fixed, moving := benchPair(c.dim, c.n)
			if c.method == acpd.MethodPaper {
				fixed = synth.Bend(synth.Rand(2), c.dim, 0.05).Apply(moving)
			}
			measure(b, float64(c.n), "point", func(ctx context.Context) error {
				_, err := acpd.Register(ctx, points(fixed), points(moving), acpd.WithMethod(c.method), acpd.WithMaxDegree(c.degree))
				return err
			})
		})
	}
}
