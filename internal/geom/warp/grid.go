package warp

import (
	"math"
	"math/bits"
)

const (
	// reach is the radius in cells. Finer cells list fewer centres that turn
	// out too far, and take longer to fill.
	reach = 1.5
	// cellsPerCenter bounds a grid's memory. It is about as many as one reaches.
	cellsPerCenter = 48
)

// A grid finds the centres within a radius of a point. Each cell lists those
// that reach into it. The cells wrap round on each axis, so that a far centre
// costs neither memory nor time.
type grid struct {
	centers []vector
	density float64 // 1/radius
	mask    [3]int  // the number of cells on an axis, a power of two, less 1
	// Cell c lists members[start[c]:start[c+1]], ascending.
	start, members []int32
}

// A neighbour is a centre within the radius of a point.
type neighbour struct {
	index int
	depth float64 // 1 − (distance/radius)²
}

func (n neighbour) weight() float64 { return n.depth * n.depth * (n.depth * n.depth) }

func newGrid(centers []vector, radius float64) grid {
	g := grid{centers: centers, density: 1 / radius}
	g.chooseCells()
	cells := g.cell(g.mask[0], g.mask[1], g.mask[2]) + 1
	g.start = make([]int32, cells+1)

	// A counting sort of the cells that each centre reaches.
	reached, ends := make([]int32, 0, cellsPerCenter*len(centers)), make([]int, len(centers)+1)
	for j, center := range centers {
		reached = g.appendReached(reached, center)
		ends[j+1] = len(reached)
	}
	for _, c := range reached {
		g.start[c]++
	}
	var total int32
	for c, count := range g.start {
		total += count
		g.start[c] = total
	}
	g.members = make([]int32, total)
	for j := len(centers) - 1; j >= 0; j-- {
		for _, c := range reached[ends[j]:ends[j+1]] {
			g.start[c]--
			g.members[g.start[c]] = int32(j)
		}
	}
	return g
}

// chooseCells covers the centres' reach with cells, as far as memory allows.
func (g *grid) chooseCells() {
	low := g.place(g.centers[0])
	high := low
	for _, center := range g.centers {
		at := g.place(center)
		low = vector{min(low.x, at.x), min(low.y, at.y), min(low.z, at.z)}
		high = vector{max(high.x, at.x), max(high.y, at.y), max(high.z, at.z)}
	}
	for k, span := range [3]float64{high.x - low.x, high.y - low.y, high.z - low.z} {
		if span > reach {
			g.mask[k] = 1<<bits.Len(uint(span+2*reach)) - 1
		}
	}
	for float64(g.mask[0]+1)*float64(g.mask[1]+1)*float64(g.mask[2]+1) > cellsPerCenter*float64(len(g.centers)) {
		longest := 0
		for k, mask := range g.mask {
			if mask > g.mask[longest] {
				longest = k
			}
		}
		if g.mask[longest] /= 2; g.mask[longest] < 2*reach {
			g.mask[longest] = 0 // or a centre would reach one cell from both sides
		}
	}
}

// place returns a point in units of cells, offset to be positive.
func (g *grid) place(p vector) vector {
	scale := reach * g.density
	return vector{offsetPlace(scale * p.x), offsetPlace(scale * p.y), offsetPlace(scale * p.z)}
}

// offsetPlace stays within 32 bits. Its limit draws no two points apart, and so
// hides no centre.
func offsetPlace(v float64) float64 {
	const limit = 1 << 28
	if !(v > -limit) {
		v = -limit
	} else if v > limit {
		v = limit
	}
	return v + 2*limit
}

func (g *grid) cell(x, y, z int) int {
	return ((z&g.mask[2])*(g.mask[1]+1)+y&g.mask[1])*(g.mask[0]+1) + x&g.mask[0]
}

// appendReached appends the cells that a centre reaches, each once.
func (g *grid) appendReached(cells []int32, center vector) []int32 {
	at := g.place(center)
	for z, lastZ := g.span(2, at.z, reach*reach); z <= lastZ; z++ {
		disc := reach*reach - squaredGap(at.z, z)
		for y, lastY := g.span(1, at.y, disc); y <= lastY; y++ {
			row := g.cell(0, y, z)
			for x, lastX := g.span(0, at.x, disc-squaredGap(at.y, y)); x <= lastX; x++ {
				cells = append(cells, int32(row+x&g.mask[0]))
			}
		}
	}
	return cells
}

// span returns the cells of an axis within a squared distance of a place.
func (g *grid) span(axis int, at, squared float64) (first, last int) {
	if g.mask[axis] == 0 || squared <= 0 {
		return int(at), int(at)
	}
	half := math.Sqrt(squared)
	return int(at - half), int(at + half)
}

// squaredGap returns the squared distance from a place to a cell, on one axis.
func squaredGap(at float64, cell int) float64 {
	gap := math.Abs(at-float64(cell)-0.5) - 0.5
	gap = (gap + math.Abs(gap)) / 2
	return gap * gap
}

// within returns the centres that reach p, in their order. It reuses near.
func (g *grid) within(near []neighbour, p vector) []neighbour {
	at := g.place(p)
	c := g.cell(int(at.x), int(at.y), int(at.z))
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
