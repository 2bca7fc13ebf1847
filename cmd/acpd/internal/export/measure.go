package export

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/linalg"
)

// GridError is the largest error that a search found, in the units of the points that come out.
type GridError struct {
	Anywhere float64
	// Fitted is the largest in the region that the transform was fitted on.
	// Beyond it the map is a guess, and may bend sharply.
	Fitted float64
	// Meets says that some of the grid lies in that region.
	Meets bool
	// OnData is the largest in the cells that hold patches' centres, or else 0.
	// Their region also takes in the gaps between limbs, where the map bends most.
	OnData float64
	// Share is OnData, or else Fitted, over the diagonal of the data's box. It is
	// 0 if that is not known.
	Share float64
}

// A cell is named by the indices of its first corner.
type cell [3]int

// A site is some places in a cell, each from 0 to 1 on every axis. The corners are among them.
type site struct {
	cell   cell
	places linalg.Matrix
}

// A finding is the largest error at those places of a site that are in the fitted region, or beyond it.
type finding struct {
	cell   cell
	error  float64
	fitted bool
}

// measure looks for the worst cells. It starts from a sample and from the data,
// goes on to the neighbours of the worst, and looks closer at the last. If the
// share on the data is already over the limit, it gives only that.
func (f *Field) measure(limit float64) (e GridError, err error) {
	const climbs = 6
	from, to, err := f.warp.data()
	if err != nil && !errors.Is(err, ErrNoData) {
		return e, err
	}
	coarse, fine := unitLattice(f.Dim(), 3), unitLattice(f.Dim(), 7)
	if e.OnData, err = f.errorOnData(coarse); err != nil {
		return e, err
	}
	if to.Rows > 0 && e.OnData > limit*diagonal(to) {
		return GridError{Share: e.OnData / diagonal(to)}, nil
	}
	var findings []finding
	sites, seen := append(f.randomSites(coarse), f.sitesAt(normalize.Thin(from, samples, 0), coarse)...), map[cell]bool{}
	for climb := 0; climb <= climbs; climb++ {
		found, err := f.probe(sites)
		if err != nil {
			return e, err
		}
		findings, sites = append(findings, found...), nil
		for _, c := range worst(findings) {
			if climb == climbs-1 {
				sites = append(sites, site{c, fine})
				continue
			}
			for i := range coarse.Rows {
				if next := f.cellAt(func(k int) float64 { return float64(c[k]-1) + 2*coarse.At(i, k) }); !seen[next] {
					sites, seen[next] = append(sites, site{next, coarse}), true
				}
			}
		}
	}
	for _, found := range findings {
		if e.Anywhere = max(e.Anywhere, found.error); found.fitted {
			e.Fitted, e.Meets = max(e.Fitted, found.error), true
		}
	}
	e.Anywhere, e.Fitted = max(e.Anywhere, e.OnData), max(e.Fitted, e.OnData)
	if to.Rows > 0 && e.Fitted > 0 {
		e.Share = cmp.Or(e.OnData, e.Fitted) / diagonal(to)
	}
	return e, nil
}

func (f *Field) errorOnData(places linalg.Matrix) (worst float64, err error) {
	centres, err := f.warp.centres()
	if err != nil {
		return 0, err
	}
	findings, err := f.probe(f.sitesAt(normalize.Thin(centres, 2*samples, 0), places))
	for _, found := range findings {
		worst = max(worst, found.error)
	}
	return worst, err
}

// cellAt returns the cell nearest to some indices.
func (g Grid) cellAt(index func(axis int) float64) (c cell) {
	for k, size := range g.Size {
		if v := min(index(k), float64(size-2)); v > 0 {
			c[k] = int(v)
		}
	}
	return c
}

// samples is how many cells a search starts from, of each kind.
const samples = 1000

func (f *Field) randomSites(places linalg.Matrix) (sites []site) {
	r := rand.New(rand.NewPCG(1, 0))
	for range min(samples, 4*f.Nodes()) {
		sites = append(sites, site{f.cellAt(func(k int) float64 { return r.Float64() * float64(f.Size[k]-1) }), places})
	}
	return sites
}

// sitesAt returns the cells of some points, with those points added to their
// places: one cell may be larger than all the data.
func (f *Field) sitesAt(points, places linalg.Matrix) (sites []site) {
	if points.Rows == 0 {
		return nil
	}
	offsets := points.Clone()
	for i := range offsets.Data {
		offsets.Data[i] -= f.Origin[i%offsets.Cols]
	}
	indices, err := linalg.LeastSquares(f.Axes.T(), offsets.T())
	if err != nil {
		return nil // they are too far to have indices
	}
	for i := range offsets.Rows {
		s := site{f.cellAt(func(k int) float64 { return indices.At(k, i) }), places.Clone()}
		// The point takes the place of the cell's centre.
		for k := range offsets.Cols {
			s.places.Set(places.Rows/2, k, max(0, min(1, indices.At(k, i)-float64(s.cell[k]))))
		}
		sites = append(sites, s)
	}
	return sites
}

// worst returns the few worst cells in the fitted region, and as many beyond it.
func worst(findings []finding) (cells []cell) {
	const few = 8
	slices.SortStableFunc(findings, func(a, b finding) int { return cmp.Compare(b.error, a.error) })
	taken := map[bool]int{}
	for _, found := range findings {
		if taken[found.fitted] < few && !slices.Contains(cells, found.cell) {
			cells = append(cells, found.cell)
			taken[found.fitted]++
		}
	}
	return cells
}

// probe compares the field with the warp at each site.
func (f *Field) probe(sites []site) (findings []finding, err error) {
	if len(sites) == 0 {
		return nil, nil
	}
	d := f.Dim()
	indices, rows := f.distinctPlaces(sites)
	points := f.place(indices)
	images, _, err := f.warp.move(points)
	if err != nil {
		return nil, err
	}
	outside, err := f.warp.outside(points, images)
	if err != nil {
		return nil, err
	}

	guess := make([]float64, d)
	for _, s := range sites {
		in, out, corners := finding{s.cell, -1, true}, finding{s.cell, -1, false}, s.corners()
		for i := range s.places.Rows {
			copy(guess, points.Row(rows[i]))
			for _, j := range corners {
				weight := 1.0
				for k, v := range s.places.Row(i) {
					weight *= 1 - math.Abs(v-s.places.At(j, k))
				}
				for k := range guess {
					guess[k] += weight * f.displacement(points.At(rows[j], k), images.At(rows[j], k))
				}
			}
			found := &in
			if outside[rows[i]] {
				found = &out
			}
			found.error = max(found.error, distance(guess, images.Row(rows[i])))
		}
		findings = append(findings, slices.DeleteFunc([]finding{in, out}, func(f finding) bool { return f.error < 0 })...)
		rows = rows[s.places.Rows:]
	}
	return findings, nil
}

// distinctPlaces returns the indices of the sites' places, and for each place in
// turn its row among them. Neighbouring cells share most, and those by a fold are
// the dearest to invert.
func (g Grid) distinctPlaces(sites []site) (indices linalg.Matrix, rows []int) {
	indices.Cols = g.Dim()
	rowOf := map[[3]float64]int{}
	for _, s := range sites {
		for i := range s.places.Rows {
			var index [3]float64
			for k, share := range s.places.Row(i) {
				index[k] = min(float64(s.cell[k])+share, float64(g.Size[k]-1))
			}
			row, seen := rowOf[index]
			if !seen {
				row, rowOf[index] = indices.Rows, indices.Rows
				indices.Rows, indices.Data = row+1, append(indices.Data, index[:indices.Cols]...)
			}
			rows = append(rows, row)
		}
	}
	return indices, rows
}

// corners returns the first row at which each corner stands.
func (s site) corners() []int {
	corners := unitLattice(s.places.Cols, 2)
	rows := make([]int, corners.Rows)
	for j := range rows {
		for !slices.Equal(s.places.Row(rows[j]), corners.Row(j)) {
			rows[j]++
		}
	}
	return rows
}
