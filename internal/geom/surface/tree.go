package surface

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

// leaf is the number of triangles in the smallest box: half a k-d tree's least cell.
const leaf = 4

// A tree is a hierarchy of bounding boxes. Box i of a level holds boxes 2i and
// 2i+1 of the level before, and of the first level the i-th leaf of order.
type tree struct {
	order  []int32
	levels [][]box
}

type box struct{ lo, hi vec.V }

// arrange orders triangles by a k-d tree of their centres.
func arrange(ctx context.Context, vertices []vec.V, triangles [][3]int, threads int) ([]int32, error) {
	centres := linalg.NewMatrix(len(triangles), 3)
	for i, t := range triangles {
		c, row := vertices[t[0]].Plus(vertices[t[1]]).Plus(vertices[t[2]]), centres.Row(i)
		row[0], row[1], row[2] = c.X, c.Y, c.Z
	}
	cells, err := spatial.New(ctx, centres, threads)
	if err != nil {
		return nil, err
	}
	for lo := 0; lo+2*leaf <= len(triangles); lo += 2 * leaf {
		halve(cells.Rows[lo:][:2*leaf], cells.Points.Data[3*lo:][:3*2*leaf])
	}
	return cells.Rows, nil
}

// halve sorts a cell's rows along the longest side of their centres' box.
func halve(rows []int32, centres []float64) {
	b := box{vec.Of(centres), vec.Of(centres)}
	for i := range rows {
		b.grow(vec.Of(centres[3*i:]))
	}
	axis := 2
	if side := b.hi.Minus(b.lo); side.X >= side.Y && side.X >= side.Z {
		axis = 0
	} else if side.Y >= side.Z {
		axis = 1
	}
	keys := centres[axis:]
	for i := range rows {
		for j := i; j > 0 && keys[3*j] < keys[3*j-3]; j-- {
			keys[3*j], keys[3*j-3], rows[j], rows[j-1] = keys[3*j-3], keys[3*j], rows[j-1], rows[j]
		}
	}
}

func newTree(order []int32, vertices []vec.V, triangles [][3]int) tree {
	level := make([]box, (len(order)+leaf-1)/leaf)
	for i := range level {
		first := vertices[triangles[order[leaf*i]][0]]
		b := box{first, first}
		for _, t := range order[leaf*i : min(len(order), leaf*(i+1))] {
			for _, v := range &triangles[t] {
				b.grow(vertices[v])
			}
		}
		level[i] = b
	}
	t := tree{order, [][]box{level}}
	for len(level) > 1 {
		above := make([]box, (len(level)+1)/2)
		for i := range above {
			other := level[min(2*i+1, len(level)-1)]
			above[i] = level[2*i]
			above[i].grow(other.lo)
			above[i].grow(other.hi)
		}
		level, t.levels = above, append(t.levels, above)
	}
	return t
}

func (b *box) grow(p vec.V) {
	b.lo = vec.V{X: min(b.lo.X, p.X), Y: min(b.lo.Y, p.Y), Z: min(b.lo.Z, p.Z)}
	b.hi = vec.V{X: max(b.hi.X, p.X), Y: max(b.hi.Y, p.Y), Z: max(b.hi.Z, p.Z)}
}

func (b *box) distance2(p vec.V) float64 {
	x, y, z := outside(p.X, b.lo.X, b.hi.X), outside(p.Y, b.lo.Y, b.hi.Y), outside(p.Z, b.lo.Z, b.hi.Z)
	return x*x + y*y + z*z
}

// outside returns the distance from a span, without a branch.
func outside(v, lo, hi float64) float64 {
	below, above := lo-v, v-hi
	return ((below + math.Abs(below)) + (above + math.Abs(above))) / 2
}

// search visits the triangles whose boxes are at a squared distance under limit2
// from p, the nearer of two boxes first. Each visit returns the limit from then on.
func (t *tree) search(p vec.V, limit2 float64, visit func(triangle int) float64) {
	type node struct {
		level, i  int32
		distance2 float64
	}
	var stack [32]node // one for each level
	top := len(t.levels) - 1
	stack[0] = node{int32(top), 0, t.levels[top][0].distance2(p)}
	for n := 1; n > 0; {
		n--
		at := stack[n]
		for at.level > 0 && at.distance2 < limit2 {
			below := t.levels[at.level-1]
			at = node{at.level - 1, 2 * at.i, below[2*at.i].distance2(p)}
			if int(at.i)+1 < len(below) {
				other := node{at.level, at.i + 1, below[at.i+1].distance2(p)}
				if other.distance2 < at.distance2 {
					at, other = other, at
				}
				stack[n] = other
				n++
			}
		}
		if at.distance2 < limit2 {
			for _, triangle := range t.order[leaf*int(at.i) : min(len(t.order), leaf*int(at.i+1))] {
				limit2 = visit(int(triangle))
			}
		}
	}
}
