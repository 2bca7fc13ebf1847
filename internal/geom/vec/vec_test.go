package vec

import (
	"math"
	"math/rand/v2"
	"testing"
)

func random(r *rand.Rand) V { return V{r.NormFloat64(), r.NormFloat64(), r.NormFloat64()} }

func apart(a, b M) float64 {
	return a.X.Minus(b.X).Length() + a.Y.Minus(b.Y).Length() + a.Z.Minus(b.Z).Length()
}

func TestATurnKeepsItsAxisAndLengths(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 100 {
		w := random(r)
		turn := Rotation(w)
		back, across := turn.T(), w.Unit().Across()
		angle := math.Atan2(across.Cross(turn.Apply(across)).Dot(w.Unit()), across.Dot(turn.Apply(across)))
		if apart(back.Mul(&turn), Identity()) > 1e-14 || turn.Apply(w).Minus(w).Length() > 1e-14 || math.Abs(angle-2*math.Atan(w.Length()/2)) > 1e-14 {
			t.Fatalf("Rotation(%v) = %v", w, turn)
		}
	}
}

func TestNearestRotationUndoesAStretch(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	for range 100 {
		turn, stretch, along := Rotation(random(r)), Identity(), random(r).Times(0.5)
		stretch.AddOuter(along, along)
		m := turn.Mul(&stretch)
		if got := m.NearestRotation(Identity(), 200); apart(got, turn) > 2e-3 {
			t.Fatalf("got %v, want %v", got, turn)
		}
	}
}

func TestEigenRecoversTheAxesOfAnEllipsoid(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	for _, want := range []V{{3, 2, 1}, {1, 1, 0}, {5, 0, 0}, {1, 1, 1}, {1, 1e-3, 1e-6}, {}} {
		turn := Rotation(random(r))
		var m M
		m.AddOuter(turn.X.Times(want.X), turn.X)
		m.AddOuter(turn.Y.Times(want.Y), turn.Y)
		m.AddOuter(turn.Z.Times(want.Z), turn.Z)
		got, least := m.Eigen()
		if got.Minus(want).Length() > 1e-6 || m.Apply(least).Add(-want.Z, least).Length() > 1e-6 || math.Abs(least.Length()-1) > 1e-12 {
			t.Errorf("%v: got %v and %v", want, got, least)
		}
	}
}
