package sets

import (
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// A vote is the weight that a neighbour's image has in predicting a point's.
type vote struct {
	point  int
	weight float64
}

// ByNeighbours returns where each point would go if it followed its neighbours'
// images and not its own. A map that bends to meet single points gains nothing there.
func (s *Sample) ByNeighbours(images linalg.Matrix) linalg.Matrix {
	predicted := linalg.NewMatrix(images.Rows, images.Cols)
	for i, votes := range s.votes() {
		for _, v := range votes {
			kernel.Axpy(v.weight, images.Row(v.point), predicted.Row(i))
		}
	}
	return predicted
}

// findVotes fits an affine map to each point's neighbours, weighted by 1/distance⁴.
func (s *Sample) findVotes() [][]vote {
	d, all := s.Points.Cols, make([][]vote, s.Len())
	buffer := make([]spatial.Neighbour, 1+3*(d+1))
	for i := range all {
		all[i] = []vote{{i, 1}}
		near := s.Tree.Neighbours(buffer, s.Points.Row(i))[1:]
		if len(near) < len(buffer)-1 {
			continue
		}
		gram, terms, first := linalg.NewMatrix(d+1, d+1), linalg.NewMatrix(len(near), d+1), linalg.NewMatrix(d+1, 1)
		for k, n := range near {
			row, w := terms.Row(k), (near[0].Distance2+s.Spacing*s.Spacing)/(n.Distance2+s.Spacing*s.Spacing)
			row[0] = 1
			for c, v := range s.Points.Row(n.Index) {
				row[1+c] = (v - s.Points.At(i, c)) / s.Spacing
			}
			for a, v := range row {
				kernel.Axpy(w*w*v, row, gram.Row(a))
			}
			kernel.Axpy(w*w-1, row, row)
		}
		for c := range d { // a line or a plane leaves slopes open
			gram.Row(1 + c)[1+c] += 1e-6
		}
		first.Data[0] = 1
		factor, err := linalg.NewCholesky(gram)
		if err == nil {
			first, err = factor.Solve(first)
		}
		if err != nil {
			continue
		}
		all[i] = all[i][:0]
		for k, n := range near {
			all[i] = append(all[i], vote{n.Index, kernel.Dot(terms.Row(k), first.Data)})
		}
	}
	return all
}
