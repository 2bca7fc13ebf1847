package sam

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/internal/num/householder"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
)

// flatness is the relative thickness under which a set is flat. It allows for
// coordinates that have been through a float32.
const flatness = 1e-6

// A span is the point, line, plane or whole space that holds the sources. Its
// coordinates, linear·y + offset, are some of those of y's projection on it.
// Principal axes would do in exact arithmetic, but a polynomial in them can
// cancel to nothing when it is multiplied out.
type span struct {
	linear linalg.Matrix
	offset []float64
	// cancellation tells, for each coordinate, how much larger the terms of its
	// sum are than the sum.
	cancellation []float64
}

func (p span) dim() int { return p.linear.Rows }

// span finds the smallest flat that holds the scaled sources.
func (s *samples) span(ctx context.Context, threads int) (span, error) {
	d := s.from.Cols
	center, spread, err := s.spread(ctx, threads)
	if err != nil {
		return span{}, err
	}
	svd, err := linalg.NewSVD(spread)
	if err != nil {
		return span{}, err
	}
	rank := 0
	for rank < d && svd.Values[rank] > max(flatness*svd.Values[0], roundingNoise) {
		rank++
	}
	p := span{linalg.Identity(d), make([]float64, rank), make([]float64, rank)}
	axes := make([]int, d)
	for k := range axes {
		axes[k] = k
	}
	if rank < d {
		directions := linalg.Matrix{Rows: rank, Cols: d, Data: svd.U.T().Data[:rank*d]}
		qr, err := linalg.NewQR(directions)
		if err != nil {
			return span{}, err
		}
		axes = qr.Permutation()[:rank]
		slices.Sort(axes)
		projection := directions.T().Mul(directions)
		p.linear = linalg.NewMatrix(rank, d)
		for i, k := range axes {
			copy(p.linear.Row(i), projection.Row(k))
		}
	}
	size := func(k int) float64 {
		return math.Sqrt(center[k]*center[k] + kernel.Dot(spread.Row(k), spread.Row(k)))
	}
	for i, k := range axes {
		p.offset[i] = center[k] - kernel.Dot(p.linear.Row(i), center)
		sum := math.Abs(p.offset[i])
		for j, v := range p.linear.Row(i) {
			sum += math.Abs(v) * size(j)
		}
		p.cancellation[i] = max(1, sum/size(k))
	}
	return p, nil
}

// spread returns the mean of the scaled sources, and a matrix L for which L·Lᵀ
// is their covariance. Forming the covariance would lose a thin set's thickness.
func (s *samples) spread(ctx context.Context, threads int) ([]float64, linalg.Matrix, error) {
	d, count := s.from.Cols, len(s.rows)
	center := make([]float64, d)
	s.load(center, make([]float64, d), 1, 0, 1)
	// Reduce [1, y − first source]: the row of the ones takes the mean out.
	triangle, err := householder.Tall{Rows: count, Cols: 1 + d, Fill: func(block, _ []float64, n, lo, hi int) {
		clear(block[:n])
		for i := range hi - lo {
			block[i] = 1
		}
		s.load(block[n:], center, n, lo, hi)
	}}.Reduce(ctx, threads)
	if err != nil {
		return nil, linalg.Matrix{}, err
	}
	spread := linalg.NewMatrix(d, d)
	for k := range d {
		column := triangle[(1+k)*(1+d):][:1+d]
		center[k] += column[0] / triangle[0]
		kernel.Axpy(1/math.Abs(triangle[0]), column[1:], spread.Row(k))
	}
	return center, spread, nil
}

// coordinates returns the coordinates of a tile of points, in dst if they differ.
func (p span) coordinates(dst, points []float64, n int) []float64 {
	if p.dim() == p.linear.Cols {
		return points
	}
	taylor.Product(dst, p.linear, points, n)
	for k, offset := range p.offset {
		for i := range n {
			dst[k*n+i] += offset
		}
	}
	return dst
}

// expand rewrites polynomials in the span's coordinates, with the terms of
// basis, as polynomials in y with the terms of full.
func (p span) expand(coef linalg.Matrix, basis, full *multiindex.Basis) linalg.Matrix {
	d := full.Dim()
	out := linalg.NewMatrix(d, full.Len())
	if p.dim() == d || basis.Len() == 1 {
		for k := range d {
			copy(out.Row(k), coef.Row(k))
		}
		return out
	}
	// A coefficient is a derivative at the origin. Differentiating along yₖ
	// shifts the indices, so each derivative follows from an earlier one.
	atOrigin := make([]float64, basis.Len())
	basis.Features(atOrigin, p.offset)
	alpha := make([]int, d)
	var visit func(derivative linalg.Matrix, degree, firstAxis int)
	visit = func(derivative linalg.Matrix, degree, firstAxis int) {
		for k := range d {
			out.Set(k, full.Position(alpha), kernel.Dot(derivative.Row(k), atOrigin[:derivative.Cols]))
		}
		for axis := firstAxis; axis < d && degree > 0; axis++ {
			alpha[axis]++
			visit(p.differentiate(derivative, basis, degree, axis), degree-1, axis)
			alpha[axis]--
		}
	}
	visit(coef, basis.Degree(), 0)
	return out
}

// differentiate returns the derivatives along an axis of y of polynomials of the
// given degree in the span's coordinates.
func (p span) differentiate(coef linalg.Matrix, basis *multiindex.Basis, degree, axis int) linalg.Matrix {
	out := linalg.NewMatrix(coef.Rows, multiindex.Count(p.dim(), degree-1))
	for s := range coef.Cols {
		for j := range p.dim() {
			if lower := basis.Lower(s, j); lower >= 0 {
				for k := range coef.Rows {
					out.Row(k)[lower] += p.linear.At(j, axis) * coef.At(k, s)
				}
			}
		}
	}
	return out
}
