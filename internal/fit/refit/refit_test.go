package refit

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
	"github.com/acpd-go/acpd/sam"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// nearIdentity returns a random map that does not fold.
func nearIdentity(t *testing.T, r *rand.Rand, dim, degree int) *sam.Map {
	coef := synth.Cloud(r, dim, multiindex.Count(dim, degree))
	for i := range coef.Data {
		coef.Data[i] *= 0.02
	}
	for k := range dim {
		coef.Row(k)[k+1]++
	}
	m, err := sam.New(degree, coef)
	check(t, err)
	return m
}

// stack is a least-squares problem in the d×S coefficients, written out row by row.
type stack struct{ a, b linalg.Matrix }

// add asks that Σᵢ direction[i] · (coefficient row i · features) equal value.
func (s *stack) add(weight float64, direction, features []float64, value float64) {
	for _, u := range direction {
		for _, v := range features {
			s.a.Data = append(s.a.Data, math.Sqrt(weight)*u*v)
		}
	}
	s.a.Rows, s.a.Cols = s.a.Rows+1, len(direction)*len(features)
	s.b = linalg.Matrix{Rows: s.a.Rows, Cols: 1, Data: append(s.b.Data, math.Sqrt(weight)*value)}
}

// derivative returns ∂φ along the given axes, from the definition of φ.
func derivative(basis *multiindex.Basis, point []float64, axes ...int) []float64 {
	features := make([]float64, basis.Len())
	for s := range features {
		alpha := basis.Index(s)
		for _, k := range axes {
			alpha[k]--
		}
		if slices.Min(alpha) >= 0 {
			features[s] = 1
			for k, a := range alpha {
				features[s] *= math.Pow(point[k], float64(a)) / math.Gamma(float64(a+1))
			}
		}
	}
	return features
}

func (s *stack) addPrior(t *testing.T, basis *multiindex.Basis, m *sam.Map, p Prior) {
	d, probes := m.Dim(), p.Probes.Points
	jacobians, err := m.Jacobians(probes)
	check(t, err)
	share, axes := 1/float64(probes.Rows), linalg.Identity(d)
	for n := range probes.Rows {
		svd, err := linalg.NewSVD(linalg.Matrix{Rows: d, Cols: d, Data: jacobians.Row(n)})
		check(t, err)
		rotation := svd.U.Mul(svd.V.T())
		for i := range d {
			for k := range d {
				s.add(share*p.Weights[0], axes.Row(i), derivative(basis, probes.Row(n), k), p.Scale*rotation.At(i, k))
				for l := range d {
					s.add(share*p.Weights[1], axes.Row(i), derivative(basis, probes.Row(n), k, l), 0)
					for j := range d {
						s.add(share*p.Weights[2], axes.Row(i), derivative(basis, probes.Row(n), k, l, j), 0)
					}
				}
			}
		}
	}
}

// addPull draws each point to a random target along the rows of a random matrix,
// or alike along every axis, and returns the same as a Pull.
func (s *stack) addPull(t *testing.T, r *rand.Rand, basis *multiindex.Basis, m *sam.Map, n int, isotropic bool) Pull {
	d := m.Dim()
	y, z := synth.Cloud(r, n, d), synth.Cloud(r, n, d)
	moved, err := m.Apply(y)
	check(t, err)
	p := Pull{Points: y, Stiffness: linalg.Matrix{Rows: n}, Force: linalg.NewMatrix(n, d)}
	for row := range n {
		weight, directions := r.Float64()/float64(n), synth.Cloud(r, d, d)
		if isotropic {
			directions = linalg.Identity(d)
		}
		targets, stiffness := directions.Mul(linalg.Matrix{Rows: d, Cols: 1, Data: z.Row(row)}), directions.T().Mul(directions)
		for i := range d {
			s.add(weight, directions.Row(i), derivative(basis, y.Row(row)), targets.Data[i])
			for k := range d {
				p.Force.Row(row)[i] += weight * stiffness.At(i, k) * (z.At(row, k) - moved.At(row, k))
				if k <= i && (i == 0 || !isotropic) {
					p.Stiffness.Data = append(p.Stiffness.Data, weight*stiffness.At(i, k))
				}
			}
		}
	}
	p.Stiffness.Cols = len(p.Stiffness.Data) / n
	return p
}

func TestStepSolvesTheWrittenOutProblem(t *testing.T) {
	r := synth.Rand(1)
	for _, c := range [][2]int{{1, 5}, {2, 1}, {2, 6}, {3, 4}, {4, 2}} {
		for _, isotropic := range []bool{true, false} {
			t.Run(fmt.Sprint(c, isotropic), func(t *testing.T) {
				m := nearIdentity(t, r, c[0], c[1])
				basis, err := multiindex.New(c[0], c[1])
				check(t, err)
				var s stack
				prior := Prior{Probes: &Probes{Points: synth.Cloud(r, 11, c[0])}, Scale: 1.3, Weights: [3]float64{0.03, 0.02, 0.01}}
				s.addPrior(t, basis, m, prior)
				pulls := []Pull{s.addPull(t, r, basis, m, 601, isotropic), s.addPull(t, r, basis, m, 3, true)}
				want, err := linalg.LeastSquares(s.a, s.b)
				check(t, err)

				got, err := New(new(Spaces), Free, 3).Step(context.Background(), m, prior, pulls...)
				check(t, err)
				for i, v := range got.Coefficients().Data {
					if math.Abs(v-want.Data[i]) > 1e-5 {
						t.Fatalf("coefficient %d is %g, want %g", i, v, want.Data[i])
					}
				}
			})
		}
	}
}

func TestPoseStepsFindAPoseAndStayOne(t *testing.T) {
	r := synth.Rand(2)
	y, turn := synth.Cloud(r, 50, 3), synth.Turn(3, 0, 2, 0.3)
	for freedom, scale := range map[Freedom]float64{Rigid: 1, Similar: 1.4} {
		want := pose.Pose{Rotation: turn, Scale: scale, Shift: []float64{1, 2, 3}}.Coefficients()
		truth, err := sam.New(1, want)
		check(t, err)
		z, err := truth.Apply(y)
		check(t, err)
		// Both stiffnesses mean the same, but the second takes the Gauss–Newton path.
		for _, stiffness := range [][]float64{{1}, {1, 0, 1, 0, 0, 1}} {
			m, err := sam.New(1, pose.Identity(3).Coefficients())
			check(t, err)
			for range 6 {
				moved, err := m.Apply(y)
				check(t, err)
				pull := Pull{Points: y, Stiffness: linalg.Matrix{Rows: y.Rows, Cols: len(stiffness)}, Force: z.Clone()}
				for i, v := range moved.Data {
					pull.Force.Data[i] -= v
				}
				for range y.Rows {
					pull.Stiffness.Data = append(pull.Stiffness.Data, stiffness...)
				}
				m, err = New(new(Spaces), freedom, 1).Step(context.Background(), m, Prior{Probes: &Probes{Points: y}, Scale: 1}, pull)
				check(t, err)
				nearest, err := pose.AnyAxis.Nearest(m.Coefficients())
				check(t, err)
				if e := synth.RMSE(nearest.Coefficients(), m.Coefficients()); e > 1e-12 {
					t.Fatalf("freedom %d: a step left the poses by %g", freedom, e)
				}
			}
			if e := synth.RMSE(m.Coefficients(), want); e > 1e-9 {
				t.Errorf("freedom %d, stiffness %v: off by %g", freedom, stiffness, e)
			}
		}
	}
}
