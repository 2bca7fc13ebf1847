package cpd

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/gmm"
	"github.com/acpd-go/acpd/linalg"
)

// storedPosterior is the textbook E-step: P[m][n], each column by log-sum-exp.
func storedPosterior(x linalg.Matrix, m Mixture) [][]float64 {
	y, logWeights := m.Centers, m.LogWeights
	if logWeights == nil {
		logWeights = make([]float64, y.Rows)
	}
	p, weight, volume := make([][]float64, y.Rows), 0.0, float64(x.Rows)
	for i := range p {
		p[i] = make([]float64, x.Rows)
		weight += math.Exp(logWeights[i])
	}
	if m.Volume > 0 {
		volume = m.Volume
	}
	logC := math.Log(math.Pow(2*math.Pi*m.Variance, float64(x.Cols)/2) * m.Outliers / (1 - m.Outliers) * weight / volume)
	for n := range x.Rows {
		top := logC
		for i := range p {
			p[i][n] = logWeights[i] - squaredDistance(x.Row(n), y.Row(i))/(2*m.Variance)
			top = max(top, p[i][n])
		}
		total := math.Exp(logC - top)
		for i := range p {
			p[i][n] = math.Exp(p[i][n] - top)
			total += p[i][n]
		}
		for i := range p {
			if p[i][n] /= total; m.Counts != nil {
				p[i][n] *= m.Counts[n]
			}
		}
	}
	return p
}

func squaredDistance(a, b []float64) (sum float64) {
	for k := range a {
		sum += math.Pow(a[k]-b[k], 2)
	}
	return sum
}

// layouts draw coordinate values for awkward point sets.
var layouts = map[string]func(r *rand.Rand, row, axis int) float64{
	"cloud":      func(r *rand.Rand, _, _ int) float64 { return r.NormFloat64() },
	"clusters":   func(r *rand.Rand, row, _ int) float64 { return float64(row%3) + 0.01*r.NormFloat64() },
	"duplicates": func(r *rand.Rand, _, _ int) float64 { return float64(r.IntN(2)) },
	"line":       func(r *rand.Rand, _, axis int) float64 { return r.Float64() * float64(1-min(axis, 1)) },
	"strays": func(r *rand.Rand, row, _ int) float64 {
		if row%50 == 7 {
			return 30 * r.NormFloat64()
		}
		return r.Float64()
	},
}

func draw(r *rand.Rand, layout string, rows, dim int) linalg.Matrix {
	p := linalg.NewMatrix(rows, dim)
	for i := range p.Data {
		p.Data[i] = layouts[layout](r, i/dim, i%dim)
	}
	return p
}

func run(t *testing.T, x, start linalg.Matrix, m Mixture, threads int) *Sums {
	t.Helper()
	e, err := NewEStep(context.Background(), x, start, threads)
	if err != nil {
		t.Fatal(err)
	}
	sums, err := e.Run(context.Background(), m)
	if err != nil {
		t.Fatal(err)
	}
	return sums
}

func TestSumsMatchAStoredPosterior(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 60 {
		dim, n, count := []int{1, 2, 3, 5, 32}[trial%5], 1+r.IntN(150), 1+r.IntN(150)
		x, y := draw(r, "cloud", n, dim), draw(r, "cloud", count, dim)
		m := Mixture{Centers: y, Variance: math.Pow(10, 1-5*r.Float64()), Outliers: []float64{0, 0.1, 0.9}[trial%3]}
		if trial%2 == 1 {
			m.Volume = 7
			for range n {
				m.Counts = append(m.Counts, float64(r.IntN(5)))
			}
			for range count {
				m.LogWeights = append(m.LogWeights, -20*r.Float64())
			}
		}
		// The index is built on other places than the centres now have.
		sums, p := run(t, x, draw(r, "cloud", count, dim), m, 2), storedPosterior(x, m)
		near := func(what string, got, want float64) {
			if !(math.Abs(got-want) <= 1e-9*(1+math.Abs(want))) {
				t.Fatalf("trial %d: %s is %g, want %g", trial, what, got, want)
			}
		}
		moved, px, targets := draw(r, "cloud", count, dim), sums.PX(), sums.Targets()
		eta, mass, scatter := make([]float64, n), 0.0, 0.0
		for i, row := range p {
			rho, wantPX := 0.0, make([]float64, dim)
			for j, v := range row {
				rho, eta[j], mass = rho+v, eta[j]+v, mass+v
				scatter += v * squaredDistance(x.Row(j), moved.Row(i))
				for k := range dim {
					wantPX[k] += v * x.At(j, k)
				}
			}
			near("ρ", sums.Rho[i], rho)
			for k, v := range wantPX {
				near("PX", px.At(i, k), v)
				if rho > 1e-12 {
					near("a target", targets.At(i, k), v/rho)
				}
			}
		}
		for j, v := range eta {
			near("η", sums.Eta[j], v)
		}
		if mass > 1e-12 {
			near("σ²", sums.Variance(moved), scatter/mass/float64(dim))
		}
	}
}

// A column that loses at most ε of its total moves at most 2ε of mass.
func TestTruncationKeepsItsBound(t *testing.T) {
	for layout := range layouts {
		for _, dim := range []int{1, 2, 3, 6} {
			t.Run(fmt.Sprintf("%s/d=%d", layout, dim), func(t *testing.T) {
				r := rand.New(rand.NewPCG(3, uint64(dim)))
				x, y := draw(r, layout, 203, dim), draw(r, layout, 261, dim)
				logWeights := make([]float64, y.Rows)
				for i := range logWeights {
					logWeights[i] = -10 * r.Float64()
				}
				for i, variance := range []float64{10, 0.1, 1e-2, 1e-3, 1e-5, 1e-9} {
					for _, outliers := range []float64{0, 1e-6, 0.5} {
						m := Mixture{Centers: y, Variance: variance, Outliers: outliers}
						if i%2 == 0 {
							m.LogWeights = logWeights
						}
						dense := run(t, x, y, m, 1)
						for _, m.Tolerance = range []float64{1e-17, 1e-3, gmm.SingleTolerance} {
							cut, moved := run(t, x, y, m, 1), 0.0
							for j, v := range dense.Rho {
								moved += math.Abs(cut.Rho[j] - v)
							}
							bound := 2*m.Tolerance + 1e-14
							if !(moved <= bound*float64(x.Rows)) {
								t.Errorf("σ²=%g w=%g ε=%g: ρ moved by %g", variance, outliers, m.Tolerance, moved)
							}
							for j, v := range dense.Eta {
								if !(math.Abs(cut.Eta[j]-v) <= bound) {
									t.Fatalf("σ²=%g w=%g ε=%g: η is %g, want %g", variance, outliers, m.Tolerance, cut.Eta[j], v)
								}
							}
						}
					}
				}
			})
		}
	}
}

// Counts of any size, far centres and a σ down to where float64 takes over.
func TestLooseSumsStayCloseAtEveryScale(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 9))
	for trial := range 90 {
		dim, sigma, unit := 1+trial%3, math.Pow(10, -float64(trial/3%10)/3), math.Pow(10, float64(r.IntN(61)-30))
		x := draw(r, "cloud", 203, dim)
		y := x.Clone()
		m := Mixture{Centers: y, Variance: sigma * sigma * unit * unit, Outliers: []float64{0, 0.1}[trial%2], Volume: math.Pow(unit, float64(dim))}
		for i, v := range x.Data {
			x.Data[i], y.Data[i] = (v+1e4)*unit, (v+1e4+sigma*r.NormFloat64())*unit
		}
		y.Data[0] *= 1e40
		for range x.Rows {
			m.Counts, m.LogWeights = append(m.Counts, 1e15*r.Float64()), append(m.LogWeights, -float64(trial)-10*r.Float64())
		}
		dense := run(t, x, y, m, 1)
		m.Tolerance = 0.01
		loose := run(t, x, y, m, 1)
		y.Data[0] = x.Data[0]
		if got, want := loose.Variance(y), dense.Variance(y); !(math.Abs(got-want) <= 0.001*max(want, m.Variance)) {
			t.Errorf("trial %d: σ² is %g, want %g", trial, got, want)
		}
		got, want := loose.Targets(), dense.Targets()
		for i, rho := range dense.Rho {
			if rho > 1e14 && !(math.Abs(loose.Rho[i]/rho-1) < 0.01 && squaredDistance(got.Row(i), want.Row(i)) < 1e-4*m.Variance) {
				t.Fatalf("trial %d: mass %g at %v, want %g at %v", trial, loose.Rho[i], got.Row(i), rho, want.Row(i))
			}
		}
	}
}

func TestBitsDoNotDependOnThreads(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	x, y := draw(r, "cloud", 1500, 3), draw(r, "cloud", 700, 3)
	for _, tolerance := range []float64{0, 1e-4, 0.01} {
		m := Mixture{Centers: y, Variance: 0.01, Outliers: 0.1, Tolerance: tolerance}
		want := run(t, x, y, m, 1)
		for _, threads := range []int{2, 5} {
			got := run(t, x, y, m, threads)
			if !slices.Equal(got.Rho, want.Rho) || !slices.Equal(got.PX().Data, want.PX().Data) || got.Variance(y) != want.Variance(y) {
				t.Errorf("tolerance %g: %d threads give other bits", tolerance, threads)
			}
		}
	}
}

func TestVarianceSurvivesAnOffset(t *testing.T) {
	x := linalg.Matrix{Rows: 2, Cols: 1, Data: []float64{7e6, 7e6 + 1}}
	y := linalg.Matrix{Rows: 2, Cols: 1, Data: []float64{7e6 + 0.001, 7e6 + 0.999}}
	if got := run(t, x, y, Mixture{Centers: y, Variance: 1e-4}, 1).Variance(y); math.Abs(got/1e-6-1) > 1e-5 {
		t.Errorf("σ² is %g, want 1e-6", got)
	}
}

func TestInitialVarianceIsTheMeanOverPairs(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	x, y := draw(r, "cloud", 20, 3), draw(r, "clusters", 31, 3)
	var want float64
	for i := range x.Rows * y.Rows {
		want += squaredDistance(x.Row(i%x.Rows), y.Row(i/x.Rows)) / (3 * 20 * 31)
	}
	e, err := NewEStep(context.Background(), x, y, 1)
	if err != nil || math.Abs(e.InitialVariance()-want) > 1e-12 {
		t.Errorf("got %g and error %v, want %g", e.InitialVariance(), err, want)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	y := linalg.NewMatrix(2, 2)
	for want, x := range map[string]linalg.Matrix{
		"not a set":   {},
		"dimension 3": linalg.NewMatrix(2, 3),
		"row 1":       {Rows: 2, Cols: 2, Data: []float64{0, 0, math.NaN(), 0}},
	} {
		if _, err := NewEStep(ctx, x, y, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	e, err := NewEStep(ctx, y, y, 1)
	if err != nil {
		t.Fatal(err)
	}
	for want, m := range map[string]Mixture{
		"3×2":          {Centers: linalg.NewMatrix(3, 2), Variance: 1},
		"variance":     {Centers: y},
		"outlier":      {Centers: y, Variance: 1, Outliers: 1},
		"volume":       {Centers: y, Variance: 1, Volume: -1},
		"tolerance":    {Centers: y, Variance: 1, Tolerance: 1},
		"1 counts":     {Centers: y, Variance: 1, Counts: []float64{1}},
		"count 1":      {Centers: y, Variance: 1, Counts: []float64{1, -1}},
		"log weights":  {Centers: y, Variance: 1, LogWeights: []float64{0}},
		"log weight 1": {Centers: y, Variance: 1, LogWeights: []float64{0, 1}},
	} {
		if _, err := e.Run(ctx, m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	cancel()
	if _, err := e.Run(ctx, Mixture{Centers: y, Variance: 1}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}
