package shape

import (
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A Graph joins points to their neighbours, both ways.
type Graph struct {
	first []int32 // where each point's arcs begin
	arcs  []Arc
}

// An Arc leads to a neighbour.
type Arc struct {
	To     int32
	Length float32
}

// NewGraph joins the points by straight links, which may repeat.
func NewGraph(points []vec.V, links [][2]int32) *Graph {
	ends := make([]int32, len(points)+1)
	for _, l := range links {
		ends[l[0]+1]++
		ends[l[1]+1]++
	}
	for i := range points {
		ends[i+1] += ends[i]
	}
	targets := make([]int32, 2*len(links))
	for _, l := range links {
		targets[ends[l[0]]] = l[1]
		ends[l[0]]++
		targets[ends[l[1]]] = l[0]
		ends[l[1]]++
	}
	first, seenFrom, lo, count := make([]int32, len(points)+1), make([]int32, len(points)), int32(0), int32(0)
	for i := range points {
		seenFrom[i] = int32(i + 1)
		for _, to := range targets[lo:ends[i]] {
			if seenFrom[to] != int32(i+1) {
				seenFrom[to], targets[count] = int32(i+1), to
				count++
			}
		}
		lo, first[i+1] = ends[i], count
	}
	g := &Graph{first, make([]Arc, count)}
	for i, p := range points {
		for at := first[i]; at < first[i+1]; at++ {
			g.arcs[at] = Arc{targets[at], float32(points[targets[at]].Minus(p).Length())}
		}
	}
	return g
}

// Arcs returns those that leave a point.
func (g *Graph) Arcs(point int) []Arc { return g.arcs[g.first[point]:g.first[point+1]] }

// Regions returns the source nearest to each point along the graph, by its place
// in sources or -1 if none is connected, and the distance to it.
func (g *Graph) Regions(sources ...int32) (region []int32, distance []float32) {
	n := len(g.first) - 1
	region, distance = make([]int32, n), make([]float32, n)
	g.spread(region, distance, make([]int32, n), sources)
	return region, distance
}

// Distances returns those from each of the points from lo up to hi, to all.
func (g *Graph) Distances(lo, hi int) [][]float32 {
	n := len(g.first) - 1
	rows, all, region, next := make([][]float32, hi-lo), make([]float32, (hi-lo)*n), make([]int32, n), make([]int32, n)
	for i := range rows {
		rows[i] = all[i*n:][:n]
		g.spread(region, rows[i], next, []int32{int32(lo + i)})
	}
	return rows
}

// spread corrects distances in a plain queue (Bellman, Ford and Moore), which next links.
// Where arcs join near neighbours few points are visited twice, which costs less than a heap.
func (g *Graph) spread(region []int32, distance []float32, next, sources []int32) {
	const idle, end = -1, -2
	for i := range region {
		region[i], distance[i], next[i] = -1, math.MaxFloat32, idle
	}
	head, tail := int32(end), int32(end)
	enter := func(point int32) {
		switch {
		case next[point] != idle:
		case head == end:
			head, tail, next[point] = point, point, end
		default:
			next[tail], tail, next[point] = point, point, end
		}
	}
	for i, s := range sources {
		region[s], distance[s] = int32(i), 0
		enter(s)
	}
	for head != end {
		at, far := head, distance[head]
		head, next[at] = next[at], idle
		for _, a := range g.Arcs(int(at)) {
			if d := far + a.Length; d < distance[a.To] {
				region[a.To], distance[a.To] = region[at], d
				enter(a.To)
			}
		}
	}
}

// Borders returns links between the regions that touch, which may repeat.
func (g *Graph) Borders(region []int32) [][2]int32 {
	// Each region remembers its last few links, which most of its points would repeat.
	const remembered = 8
	regions := int(slices.Max(region)) + 1
	links, recent := make([][2]int32, 0, 4*regions), make([][remembered]int32, regions)
	for i, from := range region {
		for _, a := range g.Arcs(i) {
			if to := region[a.To]; from >= 0 && from < to && recent[from][to&(remembered-1)] != to {
				links, recent[from][to&(remembered-1)] = append(links, [2]int32{from, to}), to
			}
		}
	}
	return links
}

// meshLinks carries a mesh's edges and rim from all of its points to the sample.
func (s *Shape) meshLinks(points []vec.V, known Known) (links [][2]int32, rim []int32) {
	g := NewGraph(points, known.Links)
	region, _ := g.Regions(s.Rows...)
	for row, is := range known.Rim {
		if is && region[row] >= 0 {
			rim = append(rim, region[row])
		}
	}
	return g.Borders(region), rim
}

// joined returns the graph of the links, with each loose piece joined to the
// nearest point outside it until one piece is left (Borůvka).
func (s *Shape) joined(links [][2]int32) *Graph {
	pieces := newPieces(len(s.Points))
	for _, l := range links {
		pieces.join(l[0], l[1])
	}
	for links = slices.Clip(links); ; {
		bridges := s.bridges(pieces)
		if len(bridges) == 0 {
			return s.closed(links)
		}
		for _, l := range bridges {
			pieces.join(l[0], l[1])
		}
		links = append(links, bridges...)
	}
}

// closed returns the graph of the links, and of one between an outline's two ends if
// they lie no further apart than twice the longest. Random samples leave such a gap.
func (s *Shape) closed(links [][2]int32) *Graph {
	g := NewGraph(s.Points, links)
	if s.Dim != 2 || s.Normals == nil {
		return g
	}
	farthest := func(from int32) int32 {
		_, distances := g.Regions(from)
		return int32(slices.Index(distances, slices.Max(distances)))
	}
	length := func(l [2]int32) float64 { return s.Points[l[0]].Minus(s.Points[l[1]]).Length() }
	end, longest := farthest(0), 0.0
	for _, l := range links {
		longest = max(longest, length(l))
	}
	if ends := [2]int32{end, farthest(end)}; length(ends) < min(2*longest, widestGap*s.Spacing) {
		return NewGraph(s.Points, append(links, ends))
	}
	return g
}

// widestGap, in spacings, is seldom passed among thousands of random points on a curve.
const widestGap = 40

// bridges returns a short link out of each piece but the largest.
func (s *Shape) bridges(p pieces) (links [][2]int32) {
	piece, sizes, largest := make([]int32, len(p)), make([]int32, len(p)), int32(0)
	for i := range piece {
		piece[i] = p.find(int32(i))
		if sizes[piece[i]]++; sizes[piece[i]] > sizes[largest] {
			largest = piece[i]
		}
	}
	nearest := func(to int32, own int32, inside bool) (found int32) {
		best := math.Inf(1)
		for i, q := range s.Points {
			if d := q.Minus(s.Points[to]).Length2(); d < best && (piece[i] == own) == inside {
				found, best = int32(i), d
			}
		}
		return found
	}
	for own, size := range sizes {
		if size == 0 || int32(own) == largest {
			continue
		}
		// Stepping back and forth soon comes to where the two are closest.
		link := [2]int32{int32(own), nearest(int32(own), int32(own), false)}
		for range min(4, size/8) {
			link[0] = nearest(link[1], int32(own), true)
			link[1] = nearest(link[0], int32(own), false)
		}
		links = append(links, link)
	}
	return links
}

// pieces is a union-find structure, in which a piece is named by its lowest point.
type pieces []int32

func newPieces(n int) pieces {
	p := make(pieces, n)
	for i := range p {
		p[i] = int32(i)
	}
	return p
}

func (p pieces) find(i int32) int32 {
	for ; p[i] != i; i = p[i] {
		p[i] = p[p[i]]
	}
	return i
}

func (p pieces) join(a, b int32) {
	a, b = p.find(a), p.find(b)
	p[max(a, b)] = min(a, b)
}

// Regions cuts the shape into regions round its first points, along the graph, and returns each point's.
func (s *Shape) Regions(count int) []int32 {
	sources := make([]int32, count)
	for i := range sources {
		sources[i] = int32(i)
	}
	if count == len(s.Points) {
		return sources
	}
	region, _ := s.Graph.Regions(sources...)
	return region
}

// Coarsen returns the Regions, and a graph that joins those that touch.
func (s *Shape) Coarsen(count int) (region []int32, graph *Graph) {
	region = s.Regions(count)
	return region, NewGraph(s.Points[:count], s.Graph.Borders(region))
}
