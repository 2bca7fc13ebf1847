package vec

import "math"

// M is a 3×3 matrix, by its columns: the images of the axes.
type M struct{ X, Y, Z V }

// Identity returns the matrix that changes nothing.
func Identity() M { return M{V{X: 1}, V{Y: 1}, V{Z: 1}} }

// MatrixOf takes a 2×2 or 3×3 matrix row by row. One of the plane keeps Z.
func MatrixOf(a []float64) M {
	if len(a) == 4 {
		return M{V{a[0], a[2], 0}, V{a[1], a[3], 0}, V{Z: 1}}
	}
	return M{V{a[0], a[3], a[6]}, V{a[1], a[4], a[7]}, V{a[2], a[5], a[8]}}
}

// Apply returns m·v.
func (m *M) Apply(v V) V {
	return V{m.X.X*v.X + m.Y.X*v.Y + m.Z.X*v.Z, m.X.Y*v.X + m.Y.Y*v.Y + m.Z.Y*v.Z, m.X.Z*v.X + m.Y.Z*v.Y + m.Z.Z*v.Z}
}

// Back returns mᵀ·v.
func (m *M) Back(v V) V { return V{m.X.Dot(v), m.Y.Dot(v), m.Z.Dot(v)} }

// Mul returns m·a.
func (m *M) Mul(a *M) M { return M{m.Apply(a.X), m.Apply(a.Y), m.Apply(a.Z)} }

// Times returns s·m.
func (m *M) Times(s float64) M { return M{m.X.Times(s), m.Y.Times(s), m.Z.Times(s)} }

// T returns the transpose.
func (m *M) T() M {
	return M{V{m.X.X, m.Y.X, m.Z.X}, V{m.X.Y, m.Y.Y, m.Z.Y}, V{m.X.Z, m.Y.Z, m.Z.Z}}
}

// Add adds s·a.
func (m *M) Add(s float64, a *M) { m.X, m.Y, m.Z = m.X.Add(s, a.X), m.Y.Add(s, a.Y), m.Z.Add(s, a.Z) }

// AddOuter adds u·vᵀ.
func (m *M) AddOuter(u, v V) {
	m.X, m.Y, m.Z = m.X.Add(v.X, u), m.Y.Add(v.Y, u), m.Z.Add(v.Z, u)
}

// Dot returns tr(mᵀa).
func (m *M) Dot(a *M) float64 { return m.X.Dot(a.X) + m.Y.Dot(a.Y) + m.Z.Dot(a.Z) }

// Det returns the determinant.
func (m *M) Det() float64 { return m.X.Dot(m.Y.Cross(m.Z)) }

// Cofactors returns det(m)·m⁻ᵀ, which carries normals as m carries points.
func (m *M) Cofactors() M { return M{m.Y.Cross(m.Z), m.Z.Cross(m.X), m.X.Cross(m.Y)} }

// Rotation returns the rotation about w by 2·atan(|w|/2), which is nearly |w| (Cayley).
func Rotation(w V) M {
	h := w.Times(0.5)
	s := 2 / (1 + h.Length2())
	image := func(v V) V { c := h.Cross(v); return v.Add(s, c.Plus(h.Cross(c))) }
	return M{image(V{X: 1}), image(V{Y: 1}), image(V{Z: 1})}
}

// NearestRotation climbs from the rotation r to the one nearest to m, in at most so
// many steps (Müller and others, 2016). It is defined when m is flat or mirrors,
// and keeps a rotation of the plane in the plane.
func (m *M) NearestRotation(r M, steps int) M {
	for range steps {
		w := r.X.Cross(m.X).Plus(r.Y.Cross(m.Y)).Plus(r.Z.Cross(m.Z))
		w = w.Times(1 / (max(math.Abs(r.Dot(m)), w.Length()) + 1e-300))
		step := Rotation(w)
		r = step.Mul(&r)
		if w.Length2() < 1e-8 {
			break
		}
	}
	return r
}

// BestRotation returns the rotation nearest to m, from anywhere. It mirrors if like does.
func (m *M) BestRotation(like M, dim int) M {
	best := m.NearestRotation(like, 30)
	// The climb stalls half a turn away.
	for _, flip := range [][3]float64{{-1, -1, 1}, {1, -1, -1}, {-1, 1, -1}}[:2*dim-3] {
		r := m.NearestRotation(M{like.X.Times(flip[0]), like.Y.Times(flip[1]), like.Z.Times(flip[2])}, 30)
		if r.Dot(m) > best.Dot(m)+1e-3*math.Abs(best.Dot(m)) {
			best = r
		}
	}
	return best
}

// Eigen returns a symmetric matrix's eigenvalues, falling from X to Z, and a unit
// eigenvector of the least. It uses the cubic's trigonometric solution.
func (m *M) Eigen() (values, least V) {
	mean := (m.X.X + m.Y.Y + m.Z.Z) / 3
	b := m.shifted(mean)
	spread := math.Sqrt(b.Dot(&b) / 6)
	if spread < 1e-100 {
		return V{mean, mean, mean}, V{Z: 1}
	}
	b = b.Times(1 / spread)
	sin, cos := math.Sincos(math.Acos(max(-1, min(1, b.Det()/2))) / 3)
	root3 := math.Sqrt(3)
	values = V{mean + 2*spread*cos, mean + spread*(root3*sin-cos), mean - spread*(root3*sin+cos)}
	b = b.shifted(-root3*sin - cos)
	if least = longest(b.Cofactors()); least.Length2() < 1e-12 { // a line: any direction across it
		along := longest(b)
		least = longest(M{along.Cross(V{X: 1}), along.Cross(V{Y: 1}), along.Cross(V{Z: 1})})
	}
	return values, least.Unit()
}

func (m *M) shifted(by float64) M {
	b := *m
	b.X.X, b.Y.Y, b.Z.Z = b.X.X-by, b.Y.Y-by, b.Z.Z-by
	return b
}

func longest(m M) V {
	v := m.X
	if m.Y.Length2() > v.Length2() {
		v = m.Y
	}
	if m.Z.Length2() > v.Length2() {
		v = m.Z
	}
	return v
}

// Moments returns the mean and the covariance of at least one point.
func Moments(points []V) (mean V, scatter M) {
	share := 1 / float64(len(points))
	for _, p := range points {
		mean = mean.Add(share, p)
	}
	for _, p := range points {
		scatter.AddOuter(p.Minus(mean).Times(share), p.Minus(mean))
	}
	return mean, scatter
}
