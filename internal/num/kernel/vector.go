package kernel

import "math"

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
		out, from, by := rows[(done+i+1)*n:][:n], rows[int(s.Row)*n:][:n], factors[int(s.Factor)*n:][:n]
		for l := range out {
			out[l] = from[l] * by[l]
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
