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
func (t *Tree) Nearest(query []float64) Neighbour { return t.NearestFrom(query, 0) }

// NearestFrom is Nearest, and faster the nearer to query the point at hint is.
// Of several equally near, it prefers the hint.
func (t *Tree) NearestFrom(query []float64, hint int) Neighbour {
	found := [1]Neighbour{{hint, Distance2(query, t.Points.Row(hint))}}
	if len(query) == 3 {
		t.search3(&found[0], query[0], query[1], query[2])
	} else {
		t.search(t.root(), found[:], query)
	}
	return found[0]
}

// search3 is search for one neighbour in three dimensions, where most of a
// run's searches are.
func (t *Tree) search3(best *Neighbour, x, y, z float64) {
	gap2 := func(n node) float64 {
		box := (*[6]float64)(t.boxes[6*n.id:])
		u, v, w := min(0, x-box[0], box[3]-x), min(0, y-box[1], box[4]-y), min(0, z-box[2], box[5]-z)
		return u*u + v*v + w*w
	}
	type branch struct {
		node
		gap2 float64
	}
	var stack [32]branch
	for n, top := t.root(), 0; ; {
		if n.leaves > 1 {
			near, far := n.children()
			nearGap, farGap := gap2(near), gap2(far)
			if farGap < nearGap {
				near, far, nearGap, farGap = far, near, farGap, nearGap
			}
			if farGap < best.Distance2 {
				stack[top] = branch{far, farGap}
				top++
			}
			if n = near; nearGap < best.Distance2 {
				continue
			}
		} else {
			lo, hi := t.span(n)
			for i, p := lo, t.Points.Data[3*lo:3*hi]; len(p) >= 3; i, p = i+1, p[3:] {
				if d2 := (p[0]-x)*(p[0]-x) + (p[1]-y)*(p[1]-y) + (p[2]-z)*(p[2]-z); d2 < best.Distance2 {
					*best = Neighbour{i, d2}
				}
			}
		}
		for top > 0 && stack[top-1].gap2 >= best.Distance2 {
			top--
		}
		if top == 0 {
			return
		}
		top--
		n = stack[top].node
	}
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
