package refit

import (
	"sync"

	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
)

// A product of two Taylor features is a multiple of a third:
// φ_α φ_β = C(α+β, α) φ_{α+β}. So the S² sums of a Gram matrix follow from the
// moments Σ w φ_γ up to twice the degree, of which there are far fewer.

// space is the Taylor maps of one degree, with the tables that serve their moments.
type space struct {
	*multiindex.Basis
	// The features of all axes but the first, up to the degree and twice it.
	// They are nil in one dimension.
	rest, rest2 *multiindex.Basis
	// For s ≥ t, at s(s+1)/2 + t: φ_s φ_t = factor · φ_product.
	product []int32
	factor  []float64
	// 1/α! for each term: its size at unit distance along every axis.
	unit []float64
}

// Spaces holds the tables of each degree, in one dimension. The zero value is
// ready, and safe for concurrent use.
type Spaces struct {
	mutex    sync.Mutex
	byDegree map[int]*space
}

func (s *Spaces) of(dim, degree int) (*space, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if sp := s.byDegree[degree]; sp != nil {
		return sp, nil
	}
	sp, err := newSpace(dim, degree)
	if s.byDegree == nil {
		s.byDegree = map[int]*space{}
	}
	s.byDegree[degree] = sp
	return sp, err
}

func newSpace(dim, degree int) (*space, error) {
	basis, err := multiindex.New(dim, degree)
	if err != nil {
		return nil, err
	}
	double, err := multiindex.New(dim, 2*degree)
	if err != nil {
		return nil, err
	}
	size := packed(basis.Len(), 0)
	sp := &space{Basis: basis, product: make([]int32, 0, size), factor: make([]float64, 0, size), unit: make([]float64, basis.Len())}
	if dim > 1 {
		if sp.rest, err = multiindex.New(dim-1, degree); err != nil {
			return nil, err
		}
		if sp.rest2, err = multiindex.New(dim-1, 2*degree); err != nil {
			return nil, err
		}
	}
	ones, doubleUnit := make([]float64, dim), make([]float64, double.Len())
	for k := range ones {
		ones[k] = 1
	}
	double.Features(doubleUnit, ones)
	copy(sp.unit, doubleUnit)
	indices, sum := make([][]int, basis.Len()), make([]int, dim)
	for s := range indices {
		indices[s] = basis.Index(s)
		for t := range s + 1 {
			for k := range sum {
				sum[k] = indices[s][k] + indices[t][k]
			}
			at := double.Position(sum)
			sp.product = append(sp.product, int32(at))
			sp.factor = append(sp.factor, sp.unit[s]*sp.unit[t]/doubleUnit[at])
		}
	}
	return sp, nil
}

// addGram adds Σ w φφᵀ to the packed g, for the weights behind one column of moments.
func (sp *space) addGram(g []float64, moments linalg.Matrix, column int) {
	for i, at := range sp.product {
		g[i] += sp.factor[i] * moments.Data[int(at)*moments.Cols+column]
	}
}

// derive turns the packed matrix of Σ‖Dφ‖², for a derivative D, into that of
// Σ‖∇Dφ‖². It uses ∂φ_α/∂y_k = φ_{α−e_k}, which keeps the terms in order.
func (sp *space) derive(g []float64) []float64 {
	out, lower := make([]float64, len(g)), make([]int, sp.Len())
	for k := range sp.Dim() {
		for s := range lower {
			lower[s] = sp.Lower(s, k)
		}
		for s, a := range lower {
			if a < 0 {
				continue
			}
			row, from := out[packed(s, 0):], g[packed(a, 0):]
			for t, b := range lower[:s+1] {
				if b >= 0 {
					row[t] += from[b]
				}
			}
		}
	}
	return out
}

// packed returns the place of entry (i, j), i ≥ j, in a packed lower triangle.
func packed(i, j int) int { return i*(i+1)/2 + j }
