package kernel

// Dot returns the inner product of two vectors of one length.
func Dot(x, y []float64) float64 {
	require(len(x) == len(y), "Dot: lengths differ")
	var s float64
	for i, v := range x {
		s += v * y[i]
	}
	return s
}

// Axpy computes y += alpha·x for two vectors of one length.
func Axpy(alpha float64, x, y []float64) {
	require(len(x) == len(y), "Axpy: lengths differ")
	for i, v := range x {
		y[i] += alpha * v
	}
}

// A Step makes a row of monomials from an earlier row and a row of factors.
type Step struct{ Row, Factor int32 }

// Products builds rows of monomials for n points, a multiple of Lanes. Row s is
// rows[s*n:(s+1)*n], and the caller fills row 0. Row i+1 becomes the product of
// row steps[i].Row, which is at most i, and row steps[i].Factor of factors.
func Products(rows, factors []float64, n int, steps []Step) {
	require(n%Lanes == 0, "Products: n is not a multiple of Lanes")
	for i, s := range steps {
		out, from, by := rows[(i+1)*n:][:n], rows[int(s.Row)*n:][:n], factors[int(s.Factor)*n:][:n]
		for l := range out {
			out[l] = from[l] * by[l]
		}
	}
}
