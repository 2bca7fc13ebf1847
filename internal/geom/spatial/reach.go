package spatial

import "github.com/acpd-go/acpd/linalg"

// Reach finds the leaves of a tree whose points come near a box. The points may
// move, and each has a handicap that is added to its squared distance.
type Reach struct {
	*Tree
	handicap []float64 // the least in each node
	size2    []float64 // each node's squared diagonal
}

// NewReach takes over a tree. Call Update before Within.
func NewReach(t *Tree) *Reach {
	nodes := 2*t.Leaves() - 1
	return &Reach{t, make([]float64, nodes), make([]float64, nodes)}
}

// Update is Move for points in input order. It also gives each leaf its least handicap.
func (r *Reach) Update(points linalg.Matrix, leafHandicap []float64) {
	for i, row := range r.Rows {
		copy(r.Points.Row(i), points.Row(int(row)))
	}
	r.refit(r.root())
	r.measure(r.root(), leafHandicap)
}

func (r *Reach) measure(n node, leafHandicap []float64) float64 {
	if n.leaves == 1 {
		r.handicap[n.id] = leafHandicap[n.first]
	} else {
		left, right := n.children()
		r.handicap[n.id] = min(r.measure(left, leafHandicap), r.measure(right, leafHandicap))
	}
	d, box := r.Points.Cols, r.box(n)
	r.size2[n.id] = Distance2(box[:d], box[d:])
	return r.handicap[n.id]
}

// Within appends, in order, every leaf that has a point whose squared distance
// from box plus handicap is at most limit2, and some others nearby.
func (r *Reach) Within(leaves []int32, box []float64, limit2 float64) []int32 {
	// A node that is small beside the limit is cheaper to take whole than to
	// sort out. When that is the root, the caller's work is simply dense.
	const smallNode = 0.5
	d := r.Points.Cols
	low, high := box[:d], box[d:]
	var stack [40]node
	stack[0] = r.root()
	for top := 1; top > 0; {
		top--
		n := stack[top]
		switch {
		case gap2(r.box(n), low, high)+r.handicap[n.id] > limit2:
		case n.leaves == 1 || r.size2[n.id] < smallNode*limit2:
			for leaf := n.first; leaf < n.first+n.leaves; leaf++ {
				leaves = append(leaves, int32(leaf))
			}
		default:
			stack[top+1], stack[top] = n.children()
			top += 2
		}
	}
	return leaves
}
