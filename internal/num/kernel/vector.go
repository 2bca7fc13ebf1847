package kernel

import (
	"math"
	"slices"
)

// Dot returns the inner product of two vectors of one length.
func Dot(x, y []float64) float64 { return active.dot(x, y) }

func (s isa) dot(x, y []float64) (total float64) {
	require(len(x) == len(y), "Dot: lengths differ")
	for ; len(x) > maxWork; x, y = x[maxWork:], y[maxWork:] {
		s.dotSpan(x[:maxWork], y[:maxWork], &total)
	}
	s.dotSpan(x, y, &total)
	return total
}

func dotGo(x, y []float64, total *float64) {
	var s0, s1, s2, s3 float64
	i := 0
	for ; i+4 <= len(x); i += 4 {
		u, v := x[i:i+4:i+4], y[i:i+4:i+4]
		s0, s1, s2, s3 = s0+u[0]*v[0], s1+u[1]*v[1], s2+u[2]*v[2], s3+u[3]*v[3]
	}
	for ; i < len(x); i++ {
		s0 += x[i] * y[i]
	}
	*total += (s0 + s1) + (s2 + s3)
}

// Beyond returns the place of the first x that is NaN or outside ±limit, or -1.
func Beyond(x []float64, limit float64) int {
	if Dot(x, x) < min(limit*limit, math.MaxFloat64) {
		return -1
	}
	return slices.IndexFunc(x, func(v float64) bool { return !(math.Abs(v) <= limit) })
}

// Axpy computes y += alpha·x for two vectors of one length.
func Axpy(alpha float64, x, y []float64) { active.axpy(alpha, x, y) }

func (s isa) axpy(alpha float64, x, y []float64) {
	require(len(x) == len(y), "Axpy: lengths differ")
	for ; len(x) > maxWork; x, y = x[maxWork:], y[maxWork:] {
		s.axpySpan(alpha, x[:maxWork], y[:maxWork])
	}
	s.axpySpan(alpha, x, y)
}

func axpyGo(alpha float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Times sets dst[i] = x[i]·(factor·y[i]) for vectors of one length, a multiple of Lanes.
func Times(dst, x, y []float64, factor float64) { active.times(dst, x, y, factor) }

func (s isa) times(dst, x, y []float64, factor float64) {
	require(len(x) == len(dst) && len(y) == len(dst) && len(dst)%Lanes == 0, "Times: bad lengths")
	for ; len(dst) > maxWork; dst, x, y = dst[maxWork:], x[maxWork:], y[maxWork:] {
		s.timesSpan(dst[:maxWork], x, y, factor)
	}
	s.timesSpan(dst, x, y, factor)
}

func timesGo(dst, x, y []float64, factor float64) {
	x, y = x[:len(dst):len(dst)], y[:len(dst):len(dst)]
	for i := 0; i+4 <= len(dst); i += 4 {
		c, a, b := dst[i:i+4], x[i:i+4], y[i:i+4]
		c[0], c[1], c[2], c[3] = a[0]*(factor*b[0]), a[1]*(factor*b[1]), a[2]*(factor*b[2]), a[3]*(factor*b[3])
	}
}

// A Step makes a row of monomials from an earlier row and a row of factors.
type Step struct{ Row, Factor int32 }

// Products builds rows of monomials for a tile of n points, a multiple of
// Lanes. Row s is rows[s*n:(s+1)*n], and the caller fills row 0. Row i+1 becomes
// the product of row steps[i].Row, which is at most i, and row steps[i].Factor
// of factors. The two may share storage, so that an earlier row serves as a factor.
func Products(rows, factors []float64, n int, steps []Step) { active.products(rows, factors, n, steps) }

func (s isa) products(rows, factors []float64, n int, steps []Step) {
	require(n%Lanes == 0 && holds(rows, len(steps)+1, n, n), "Products: rows do not fit the tile")
	if n == 0 {
		return
	}
	span := max(1, maxWork/n)
	for i := 0; i < len(steps); i += span {
		require(s.productsSpan(rows, factors, n, steps[i:min(i+span, len(steps))], i), "Products: no such row")
	}
}

// productsGo fills the rows from number done+1 on.
func productsGo(rows, factors []float64, n int, steps []Step, done int) bool {
	count := len(factors) / n
	for i, s := range steps {
		if s.Row < 0 || int(s.Row) > done+i || s.Factor < 0 || int(s.Factor) >= count {
			return false
		}
		out, from, by := rows[(done+i+1)*n:][:n:n], rows[int(s.Row)*n:][:n:n], factors[int(s.Factor)*n:][:n:n]
		for l := 0; l+Lanes <= len(out); l += Lanes {
			c, a, b := (*row)(out[l:l+Lanes]), (*row)(from[l:l+Lanes]), (*row)(by[l:l+Lanes])
			c[0], c[1], c[2], c[3] = a[0]*b[0], a[1]*b[1], a[2]*b[2], a[3]*b[3]
			c[4], c[5], c[6], c[7] = a[4]*b[4], a[5]*b[5], a[6]*b[6], a[7]*b[7]
		}
	}
	return true
}

// Exp sets each dst[i] to e^src[i], with the accuracy of Gauss. They may be one
// slice. An exponent below -600, or NaN, gives 0, and one over 700 counts as 700.
func Exp(dst, src []float64) { active.exp(dst, src) }

func (s isa) exp(dst, src []float64) {
	require(len(dst) == len(src), "Exp: lengths differ")
	const pass, span = 4 * Lanes, maxWork / 16
	whole := len(src) &^ (pass - 1)
	for i := 0; i < whole; i += span {
		s.expSpan(dst[i:], src[i:min(i+span, whole)])
	}
	expGo(dst[whole:], src[whole:])
}

func expGo(dst, src []float64) {
	dst = dst[:len(src)]
	for i, x := range src {
		if x > 700 {
			x = 700
		}
		dst[i] = exp2(x * math.Log2E)
	}
}
