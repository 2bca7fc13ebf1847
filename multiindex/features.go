package multiindex

import "github.com/acpd-go/acpd/internal/num/kernel"

// Features sets dst[s] to feature s of the point, for every s below Len.
func (b *Basis) Features(dst, point []float64) {
	b.purePowers(dst, point, 1)
	for i, step := range b.steps {
		dst[i+1] = dst[step.Row] * dst[step.Factor]
	}
}

// Derivatives sets dst[s] to the derivative of feature s along axis at the
// point, for every s below Len.
func (b *Basis) Derivatives(dst, point []float64, axis int) {
	b.Features(dst, point)
	for s := b.Len() - 1; s >= 0; s-- {
		dst[s] = 0
		if lower := b.Lower(s, axis); lower >= 0 {
			dst[s] = dst[lower]
		}
	}
}

// FeatureRows is Features for n points at once, on vector instructions and
// without allocating. Coordinate k of point i is coords[k*n+i], and its feature
// s goes to dst[s*n+i]. The count n must be a multiple of 8.
func (b *Basis) FeatureRows(dst, coords []float64, n int) {
	b.purePowers(dst, coords, n)
	// The factors can live in dst: a pure power's own step multiplies it by 1,
	// so no factor changes.
	kernel.Products(dst, dst, n, b.steps)
}

// purePowers fills the rows of the constant and of the terms with one axis.
func (b *Basis) purePowers(dst, coords []float64, n int) {
	for i := range dst[:n] {
		dst[i] = 1
	}
	if b.degree == 0 {
		return
	}
	copy(dst[n:][:b.dim*n], coords[:b.dim*n])
	for k := range b.dim {
		x := coords[k*n:][:n]
		previous := x
		for q := 2; q <= b.degree; q++ {
			row, inverse := dst[int(b.powers[k*(b.degree+1)+q])*n:][:n], 1/float64(q)
			if n == 1 {
				row[0] = previous[0] * (inverse * x[0])
			} else {
				kernel.Times(row, previous, x, inverse)
			}
			previous = row
		}
	}
}
