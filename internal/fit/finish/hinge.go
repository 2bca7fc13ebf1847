package finish

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A hinge is the edge ab between the triangles abc and bad.
type hinge [4]int32

// hinges lists those that are not creased at rest.
func (m mesh) hinges() (all []hinge) {
	g, after := m.graph(), make([]int32, len(m.points)) // d for each b, from 1
	for a := range m.points {
		round := g.round(a)
		for k := 0; k < len(round); k += 2 {
			after[round[k+1]] = round[k] + 1
		}
		for k := 0; k < len(round); k += 2 {
			b := round[k]
			if h := (hinge{int32(a), b, round[k+1], after[b] - 1}); int(b) > a && h[3] >= 0 {
				if left, right := h.normals(m.points); left.Dot(right) > 0 {
					all = append(all, h)
				}
			}
		}
		for _, b := range round {
			after[b] = 0
		}
	}
	return all
}

func (h hinge) normals(x []vec.V) (left, right vec.V) {
	edge := x[h[1]].Minus(x[h[0]])
	return edge.Cross(x[h[2]].Minus(x[h[0]])), x[h[3]].Minus(x[h[0]]).Cross(edge)
}

// open moves a hinge's free vertices, by as little as it can, towards a bend of at
// most sharpest: a step along the angle's gradient (Bridson and others, 2003).
func (h hinge) open(x []vec.V, pinned []bool) {
	left, right := h.normals(x)
	dot, left2, right2 := left.Dot(right), left.Length2(), right.Length2()
	if dot > 0 && dot*dot > sharpCos*sharpCos*left2*right2 || min(left2, right2) < 1e-60 {
		return
	}
	edge := x[h[1]].Minus(x[h[0]])
	length := edge.Length()
	angle := math.Atan2(left.Cross(right).Dot(edge)/length, dot)
	c, d := left.Times(-length/left2), right.Times(-length/right2)
	s, t := x[h[2]].Minus(x[h[0]]).Dot(edge)/(length*length), x[h[3]].Minus(x[h[0]]).Dot(edge)/(length*length)
	gradient := [4]vec.V{c.Times(s-1).Add(t-1, d), c.Times(-s).Add(-t, d), c, d}
	total := 1e-100
	for k, v := range h {
		if pinned[v] {
			gradient[k] = vec.V{}
		}
		total += gradient[k].Length2()
	}
	change := math.Copysign(min(math.Abs(angle)-math.Acos(sharpCos), mostOpening), -angle)
	for k, v := range h {
		x[v] = x[v].Add(change/total, gradient[k])
	}
}
