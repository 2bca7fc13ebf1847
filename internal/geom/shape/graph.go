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
	g := &Graph{make([]int32, len(points)+1), make([]Arc, 0, len(targets))}
	seenFrom, lo := make([]int32, len(points)), int32(0)
	for i, p := range points {
		seenFrom[i] = int32(i + 1)
		for _, to := range targets[lo:ends[i]] {
			if seenFrom[to] != int32(i+1) {
				seenFrom[to] = int32(i + 1)
				g.arcs = append(g.arcs, Arc{to, float32(points[to].Minus(p).Length())})
			}
		}
		lo, g.first[i+1] = ends[i], int32(len(g.arcs))
	}
	return g
}

// Arcs returns those that leave a point.
func (g *Graph) Arcs(point int) []Arc { return g.arcs[g.first[point]:g.first[point+1]] }

// Regions returns the source nearest to each point along the graph, by its place
// in sources or -1 if none is connected, and the distance to it (Dijkstra).
func (g *Graph) Regions(sources ...int32) (region []int32, distance []float32) {
	n := len(g.first) - 1
	region, distance = make([]int32, n), make([]float32, n)
	for i := range region {
		region[i], distance[i] = -1, math.MaxFloat32
	}
	queue := make(frontier, 0, len(sources)+64)
	for i, s := range sources {
		region[s], distance[s] = int32(i), 0
		queue.push(0, s)
	}
	for len(queue) > 0 {
		far, at := queue.pop()
		if far > distance[at] {
			continue
		}
		for _, a := range g.Arcs(int(at)) {
			if d := far + a.Length; d < distance[a.To] {
				region[a.To], distance[a.To] = region[at], d
				queue.push(d, a.To)
			}
		}
	}
	return region, distance
}

// Distances returns those from one point to all.
func (g *Graph) Distances(source int32) []float32 {
	_, distance := g.Regions(source)
	return distance
}

// Borders returns links between the regions that touch, which may repeat.
func (g *Graph) Borders(region []int32) (links [][2]int32) {
	for i, from := range region {
		last := from
		for _, a := range g.Arcs(i) {
			if to := region[a.To]; from >= 0 && from < to && to != last {
				links, last = append(links, [2]int32{from, to}), to
			}
		}
	}
	return links
}

// frontier is a heap of distances, each packed above its point.
type frontier []uint64

func (f *frontier) push(distance float32, point int32) {
	item := uint64(math.Float32bits(distance))<<32 | uint64(point)
	h := append(*f, item)
	i := len(h) - 1
	for ; i > 0 && h[(i-1)/2] > item; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i], *f = item, h
}

func (f *frontier) pop() (distance float32, point int32) {
	h, n := *f, len(*f)-1
	top, item, i := h[0], h[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if h[child+1] < h[child] {
			child++
		}
		if item <= h[child] {
			break
		}
		h[i] = h[child]
	}
	h[i], *f = item, h[:n]
	return math.Float32frombits(uint32(top >> 32)), int32(uint32(top))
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
			return NewGraph(s.Points, links)
		}
		for _, l := range bridges {
			pieces.join(l[0], l[1])
		}
		links = append(links, bridges...)
	}
}

// bridges returns a short link out of each piece but the largest.
func (s *Shape) bridges(p pieces) (links [][2]int32) {
	piece, members, largest := make([]int32, len(p)), make([][]int32, len(p)), int32(0)
	for i := range piece {
		piece[i] = p.find(int32(i))
		if members[piece[i]] = append(members[piece[i]], int32(i)); len(members[piece[i]]) > len(members[largest]) {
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
	for own, m := range members {
		if len(m) == 0 || int32(own) == largest {
			continue
		}
		// Stepping back and forth soon comes to where the two are closest.
		link := [2]int32{m[0], nearest(m[0], int32(own), false)}
		for range min(4, len(m)/8) {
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

// Coarsen cuts the shape into regions round its first points, along the graph. It
// returns each point's region, and a graph that joins the regions that touch.
func (s *Shape) Coarsen(count int) (region []int32, graph *Graph) {
	sources := make([]int32, count)
	for i := range sources {
		sources[i] = int32(i)
	}
	region, _ = s.Graph.Regions(sources...)
	return region, NewGraph(s.Points[:count], s.Graph.Borders(region))
}
