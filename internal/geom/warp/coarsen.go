package warp

import (
	"math"

	"github.com/acpd-go/acpd/linalg"
)

// DataWeight is the sum of weights from which the patches given to NewPatches
// act alone.
const DataWeight = 0.03

// These values fold least of the space round bent tubes and dented spheres.
const (
	// growth is the ratio of a level's radius to that of the one before.
	growth = 2.5
	// coarseThreshold is so high that a coarse level hands over across most of
	// its radius. A narrow hand-over folds.
	coarseThreshold = 1
	// A coarse patch matches a finer one over this share of the finer radius.
	extent = 0.35
	// A coarse patch keeps at least this share of the finer ones' mean determinant.
	leastVolume = 0.95
)

// NewPatches returns the blend of affine patches, in two or three dimensions and
// at least one. The arguments are those of a [Level] whose threshold is DataWeight.
//
// Off the data, ever coarser patches take over, each fitted to the finer ones
// round it, and at last one affine map. So a point follows the data that is
// about as near as the nearest, and the map is as smooth as it is far from them.
func NewPatches(centers, maps linalg.Matrix, radius float64) Stage {
	d := centers.Cols
	levels := []level{newLevel(Level{min(max(radius, MinRadius), MaxRadius), DataWeight, centers, maps})}
	for {
		fine := &levels[len(levels)-1]
		kept := fine.thin()
		if len(kept) == 1 || growth*fine.radius > MaxRadius {
			var all moments
			for j := range fine.patches {
				all.add(1, fine.centers[j].minus(kept[0]), &fine.patches[j])
			}
			far, shift := all.fit(d, extent*fine.radius), make([]float64, d)
			far.at(kept[0].times(-1)).put(shift, d, 1)
			s := affineStage(shift, far.slope.dense(d))
			s.levels = levels
			return s
		}
		levels = append(levels, fine.coarsen(d, kept))
	}
}

// thin returns centres a radius or more apart, which reach all the others.
func (l *level) thin() (kept []vector) {
	var near []neighbour
	reached := make([]bool, len(l.centers))
	for j, center := range l.centers {
		if reached[j] {
			continue
		}
		kept, near = append(kept, center), l.within(near, center)
		for _, n := range near {
			reached[n.index] = true
		}
	}
	return kept
}

// coarsen returns the level after l, on the given centres.
func (l *level) coarsen(d int, centers []vector) level {
	radius := growth * l.radius
	coarse := level{newGrid(centers, radius), radius, coarseThreshold, make([]patch, len(centers))}
	var near []neighbour
	sums := make([]moments, len(centers))
	for j, center := range l.centers {
		near = coarse.within(near, center)
		for _, n := range near {
			sums[n.index].add(n.weight(), center.minus(centers[n.index]), &l.patches[j])
		}
	}
	for j := range sums {
		coarse.patches[j] = sums[j].fit(d, extent*l.radius)
	}
	return coarse
}

// moments are weighted sums over patches, at offsets u from a centre.
type moments struct {
	weight, volume       float64 // of 1 and det A
	offset, image        vector  // of u and t
	spread, cross, slope matrix  // of u·uᵀ, t·uᵀ and A
}

func (m *moments) add(w float64, offset vector, p *patch) {
	m.weight += w
	m.volume += w * p.slope.det()
	m.offset, m.image = m.offset.plus(w, offset), m.image.plus(w, p.image)
	m.spread.addOuter(offset.times(w), offset)
	m.cross.addOuter(p.image.times(w), offset)
	m.slope.add(w, &p.slope)
}

// fit returns the patch (t, A) with the least Σ wⱼ(|t + A·uⱼ − tⱼ|² + ρ²‖A − Aⱼ‖²).
// The second term settles the directions in which the centres do not spread.
func (m moments) fit(d int, rho float64) patch {
	offset, image := m.offset.times(1/m.weight), m.image.times(1/m.weight)
	var spread, cross matrix
	unit, scale := identity(), 1/(m.weight*rho*rho)
	m.spread.addOuter(m.offset, offset.times(-1))
	m.cross.addOuter(m.image, offset.times(-1))
	spread.add(scale, &m.spread)
	spread.add(1, &unit)
	cross.add(scale, &m.cross)
	cross.add(1/m.weight, &m.slope)
	slope := matrix{spread.solve(cross.x), spread.solve(cross.y), spread.solve(cross.z)}
	if volume := leastVolume * m.volume / m.weight; slope.det()/volume < 1 {
		slope = inflate(slope, d, volume)
	}
	return patch{image.minus(slope.apply(offset)), slope}
}

// inflate raises the least singular values of m until its determinant is the
// given one. A mean of patches that turn far apart is flat or inside out, and
// would fold all the space that it governs.
func inflate(m matrix, d int, det float64) matrix {
	svd, err := linalg.NewSVD(m.dense(d))
	if err != nil {
		return m
	}
	left := math.Abs(det)
	for k, value := range svd.Values {
		value = max(value, math.Pow(left, 1/float64(d-k)))
		if k == d-1 {
			value = math.Copysign(left, det*svd.U.Det()*svd.V.Det())
		}
		left /= value
		svd.Values[k] = value
	}
	for i := range svd.U.Data {
		svd.U.Data[i] *= svd.Values[i%d]
	}
	return matrixAt(svd.U.Mul(svd.V.T()).Data, d, d, 1)
}
