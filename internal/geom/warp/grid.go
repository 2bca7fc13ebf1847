package warp

import "math/bits"

// cellsPerCenter bounds a grid's memory.
const cellsPerCenter = 32

// A grid finds the centres within a radius of a point. Each cell, a radius wide,
// lists those that may reach into it. The cells wrap round on each axis, so that
// a far centre costs neither memory nor time.
type grid struct {
	centers []vector
	density float64 // 1/radius
	mask    [3]int  // the number of cells on an axis, a power of two, less 1
	// Cell c lists members[start[c]:start[c+1]], ascending.
	start   []int
	members []int32
}

// A neighbour is a centre within the radius of a point.
type neighbour struct {
	index int
	depth float64 // 1 − (distance/radius)²
}

func (n neighbour) weight() float64 { return n.depth * n.depth * (n.depth * n.depth) }

func newGrid(centers []vector, radius float64) grid {
	g := grid{centers: centers, density: 1 / radius}
	low := g.place(centers[0])
	high := low
	for _, center := range centers {
		for k, at := range g.place(center) {
			low[k], high[k] = min(low[k], at), max(high[k], at)
		}
	}
	for k := range g.mask {
		if span := high[k] - low[k]; span > 0 {
			g.mask[k] = 1<<bits.Len(uint(span+2)) - 1
		}
	}
	for float64(g.mask[0]+1)*float64(g.mask[1]+1)*float64(g.mask[2]+1) > cellsPerCenter*float64(len(centers)) {
		longest := 0
		for k, mask := range g.mask {
			if mask > g.mask[longest] {
				longest = k
			}
		}
		g.mask[longest] /= 2
	}

	g.start = make([]int, g.cell(g.mask)+2)
	var buffer [27]int
	for _, center := range centers {
		for _, c := range g.cellsRound(buffer[:0], center) {
			g.start[c]++
		}
	}
	for c := range g.start[1:] {
		g.start[c+1] += g.start[c]
	}
	g.members = make([]int32, g.start[len(g.start)-1])
	for j := len(centers) - 1; j >= 0; j-- {
		for _, c := range g.cellsRound(buffer[:0], centers[j]) {
			g.start[c]--
			g.members[g.start[c]] = int32(j)
		}
	}
	return g
}

// place returns the cell of a point on each axis, before wrapping.
func (g *grid) place(p vector) [3]int {
	return [3]int{floorPlace(p.x * g.density), floorPlace(p.y * g.density), floorPlace(p.z * g.density)}
}

// floorPlace rounds down, offset and limited to stay positive in 32 bits.
func floorPlace(v float64) int {
	const limit = 1 << 28
	if !(v > -limit) {
		return 1
	}
	if v > limit {
		v = limit
	}
	return int(v + (limit + 1))
}

func (g *grid) cell(at [3]int) int {
	return ((at[2]&g.mask[2])*(g.mask[1]+1)+at[1]&g.mask[1])*(g.mask[0]+1) + at[0]&g.mask[0]
}

// cellsRound appends the cells that a centre may reach, each once.
func (g *grid) cellsRound(cells []int, center vector) []int {
	at := g.place(center)
	for z := range min(3, g.mask[2]+1) {
		for y := range min(3, g.mask[1]+1) {
			row := g.cell([3]int{0, at[1] + y - 1, at[2] + z - 1})
			for x := range min(3, g.mask[0]+1) {
				cells = append(cells, row+(at[0]+x-1)&g.mask[0])
			}
		}
	}
	return cells
}

// within returns the centres that reach p, in their order. It reuses near.
func (g *grid) within(near []neighbour, p vector) []neighbour {
	c := g.cell(g.place(p))
	members := g.members[g.start[c]:g.start[c+1]]
	if cap(near) < len(members) {
		near = make([]neighbour, 2*len(members))
	}
	near = near[:len(members)]
	count, centers, scale := 0, g.centers, g.density*g.density
	for _, j := range members {
		offset := p.minus(centers[j])
		depth := 1 - offset.dot(offset)*scale
		// Written always and kept by counting, as a branch would be mispredicted.
		near[count] = neighbour{int(j), depth}
		keep := 0
		if depth > 0 {
			keep = 1
		}
		count += keep
	}
	return near[:count]
}
