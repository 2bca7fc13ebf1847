package spatial

import (
	"math"
	"slices"
)

// Neighbour is a point of a tree, by its place in tree order, and its squared
// distance from a query.
type Neighbour struct {
	Index     int
	Distance2 float64
}

// Nearest returns the point nearest to query.
func (t *Tree) Nearest(query []float64) Neighbour {
	var found [1]Neighbour
	return t.Neighbours(found[:], query)[0]
}

// Neighbours fills found with the points nearest to query, nearest first, and
// returns it, cut short if the tree has fewer points.
func (t *Tree) Neighbours(found []Neighbour, query []float64) []Neighbour {
	found = found[:min(len(found), t.Points.Rows)]
	for i := range found {
		found[i] = Neighbour{Distance2: math.Inf(1)}
	}
	t.search(t.root(), found, query)
	return found
}

func (t *Tree) search(n node, found []Neighbour, query []float64) {
	last := len(found) - 1
	if n.leaves == 1 {
		lo, hi := t.span(n)
		for i := lo; i < hi; i++ {
			d2 := Distance2(query, t.Points.Data[i*len(query):])
			if d2 < found[last].Distance2 {
				j := last
				for ; j > 0 && found[j-1].Distance2 > d2; j-- {
					found[j] = found[j-1]
				}
				found[j] = Neighbour{i, d2}
			}
		}
		return
	}
	near, far := n.children()
	nearGap, farGap := gap2(t.box(near), query, query), gap2(t.box(far), query, query)
	if farGap < nearGap {
		near, far, nearGap, farGap = far, near, farGap, nearGap
	}
	if nearGap < found[last].Distance2 {
		t.search(near, found, query)
	}
	if farGap < found[last].Distance2 {
		t.search(far, found, query)
	}
}

// Distance2 returns the squared distance between p and the start of q.
func Distance2(p, q []float64) (sum float64) {
	q = q[:len(p)]
	if len(p) == 3 {
		x, y, z := p[0]-q[0], p[1]-q[1], p[2]-q[2]
		return x*x + y*y + z*z
	}
	for k, v := range p {
		sum += (v - q[k]) * (v - q[k])
	}
	return sum
}

// gap2 returns the squared distance between box and the box from low to high.
func gap2(box, low, high []float64) (sum float64) {
	if len(low) == 3 {
		box, high := box[:6], high[:3]
		x := min(0, high[0]-box[0], box[3]-low[0])
		y := min(0, high[1]-box[1], box[4]-low[1])
		z := min(0, high[2]-box[2], box[5]-low[2])
		return x*x + y*y + z*z
	}
	for k, v := range low {
		gap := min(0, high[k]-box[k], box[len(low)+k]-v)
		sum += gap * gap
	}
	return sum
}

// Spacing estimates the median distance from a point to the nearest one that is
// not its duplicate. It is zero if there is no such pair to be found.
func (t *Tree) Spacing() float64 {
	var found [12]Neighbour
	var gaps []float64
	sample := t.Sample(128)
	for i := range sample.Rows {
		for _, n := range t.Neighbours(found[:], sample.Row(i)) {
			if n.Distance2 > 0 {
				gaps = append(gaps, n.Distance2)
				break
			}
		}
	}
	if len(gaps) == 0 {
		return 0
	}
	slices.Sort(gaps)
	return math.Sqrt(gaps[len(gaps)/2])
}
