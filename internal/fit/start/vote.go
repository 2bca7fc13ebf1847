package start

import (
	"cmp"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

const (
	modelPoints = 160 // of the smaller set, all of whose pairs are tabled
	voters      = 48  // points of the other set, for each that its size is of the smaller's
	lengthBins  = 16
	slopeBins   = 9 // odd, so that a flat pair is in the middle of one
	spinBins    = 24
	pairKinds   = lengthBins * slopeBins * slopeBins * 3
)

// oriented is points with their normals, at the fixed set's scale.
type oriented struct{ points, normals []vec.V }

func (b body) oriented(n int, linear vec.M, scale float64) oriented {
	o := oriented{make([]vec.V, n), make([]vec.V, n)}
	for i := range n {
		o.points[i], o.normals[i] = linear.Apply(b.Points[i]).Times(scale), linear.Apply(b.Normals[i])
	}
	return o
}

// frameAbout returns a rotation whose first column is the normal. In the plane it keeps Z.
func frameAbout(normal vec.V) vec.M {
	pole := vec.V{Z: 1}
	if math.Abs(normal.Z) > 0.9 {
		pole = vec.V{X: 1}
	}
	side := pole.Cross(normal).Unit()
	return vec.M{X: normal, Y: side, Z: normal.Cross(side)}
}

// pairs calls visit for each point within span of point i, with what kind of
// pair they make whatever the pose, and the pair's spin about the frame's normal.
func (o oriented) pairs(i int, frame *vec.M, span float64, visit func(other, kind, spin int)) {
	slope := func(v float64) int { return max(0, min(slopeBins-1, int((v+1)*(slopeBins/2.0)))) }
	for k, p := range o.points {
		offset := p.Minus(o.points[i])
		length := offset.Length()
		if k == i || !(length > 0 && length < span) {
			continue
		}
		local, cos := frame.Back(offset), o.normals[k].Dot(frame.X)
		kind := min(lengthBins-1, int(length/span*lengthBins))
		kind = kind*slopeBins + slope(local.X/length)
		kind = kind*slopeBins + slope(math.Copysign(1, cos)*o.normals[k].Dot(offset)/length)
		kind = kind*3 + min(2, int(3*cos*cos))
		visit(k, kind, int(math.Atan2(local.Z, local.Y)*(spinBins/(2*math.Pi))+spinBins+0.5)%spinBins)
	}
}

// A ballot lists the model's pairs by kind.
type ballot struct {
	oriented
	span    float64
	first   []int32 // where each kind begins
	entries []ballotEntry
}

type ballotEntry struct{ point, other, spin uint8 }

func newBallot(model oriented, span float64) *ballot {
	b := &ballot{oriented: model, span: span, first: make([]int32, pairKinds+2)}
	n := len(model.points)
	entries, kinds := make([]ballotEntry, 0, n*n), make([]int32, 0, n*n)
	for i, normal := range model.normals {
		frame := frameAbout(normal)
		model.pairs(i, &frame, span, func(other, kind, spin int) {
			entries, kinds = append(entries, ballotEntry{uint8(i), uint8(other), uint8(spin)}), append(kinds, int32(kind))
			b.first[kind+2]++
		})
	}
	for kind := range pairKinds {
		b.first[kind+2] += b.first[kind+1]
	}
	b.entries = make([]ballotEntry, len(entries))
	for i, kind := range kinds {
		b.entries[b.first[kind+1]] = entries[i]
		b.first[kind+1]++
	}
	return b
}

// A proposal takes the model onto the other set.
type proposal struct {
	placement
	votes float32
}

// poll lets the pairs of point i of the other set vote for the model's point
// that it is, and for the spin about its normal. alike may be nil.
func (b *ballot) poll(other oriented, i int, frame vec.M, flat bool, alike [][]float32, tally []float32) proposal {
	clear(tally)
	other.pairs(i, &frame, b.span, func(k, kind, spin int) {
		entries := b.entries[b.first[kind]:b.first[kind+1]]
		if len(entries) > 2*len(b.points) { // so common a kind says nothing
			return
		}
		weight := float32(1 / math.Sqrt(float64(len(entries)+4)))
		for _, e := range entries {
			at := int(e.point)*2*spinBins + spinBins + spin - int(e.spin)
			if alike == nil {
				tally[at] += weight
			} else {
				tally[at] += weight * alike[i][e.point] * alike[k][e.other]
			}
		}
	})
	var best proposal
	var point, spin int
	for p := range b.points {
		row := tally[p*2*spinBins:][:2*spinBins]
		for s := 0; s < spinBins && (s == 0 || !flat); s++ { // a spin would leave the plane
			if votes := row[s] + row[s+spinBins]; votes > best.votes {
				best.votes, point, spin = votes, p, s
			}
		}
	}
	sin, cos := math.Sincos(2 * math.Pi * float64(spin) / spinBins)
	spun := vec.M{X: frame.X, Y: frame.Y.Times(cos).Add(sin, frame.Z), Z: frame.Z.Times(cos).Add(-sin, frame.Y)}
	from := frameAbout(b.normals[point])
	from = from.T()
	best.placement = carrying(b.points[point], other.points[i], spun.Mul(&from), 1)
	return best
}

// vote returns the poses that the most pairs of points agree on, best first
// (Drost and others, 2010). Unlike the principal axes, it needs only a part of
// each set to be in the other. The moving set is first mapped by hand.
func (s scene) vote(scale float64, hand vec.M) []placement {
	nx, ny := s.counts(scale, modelPoints, 6*modelPoints)
	model, other := s.y.oriented(ny, hand, scale), s.x.oriented(nx, vec.Identity(), 1)
	unlike := func(o, m int) float64 { return s.Unlike(int32(o), int32(m)) }
	swapped := nx < ny
	if swapped {
		model, other = other, model
		unlike = func(o, m int) float64 { return s.Unlike(int32(m), int32(o)) }
	}
	n := min(modelPoints, len(model.points))
	b := newBallot(oriented{model.points[:n], model.normals[:n]}, 2*s.unit(scale))
	var alike [][]float32
	for o := 0; s.Guided() && o < len(other.points); o++ {
		alike = append(alike, make([]float32, n))
		for m := range n {
			alike[o][m] = float32(math.Exp(-unlike(o, m) / 2))
		}
	}

	var proposals []proposal
	tally := make([]float32, n*2*spinBins)
	// The first points of a sample lie on its rim, where normals are poor.
	for i := len(other.points) - 1; i >= max(0, len(other.points)-voters*min(3*n, len(other.points))/n); i-- {
		for _, sign := range []float64{1, -1} {
			proposals = append(proposals, b.poll(other, i, frameAbout(other.normals[i].Times(sign)), s.X.Dim == 2, alike, tally))
		}
	}
	slices.SortStableFunc(proposals, func(a, b proposal) int { return cmp.Compare(b.votes, a.votes) })
	poses := make([]placement, len(proposals))
	for i, p := range proposals {
		if swapped {
			p.placement = carrying(p.shift, vec.V{}, p.turn.T(), 1)
		}
		poses[i] = placement{turn: p.turn.Mul(&hand), scale: scale, shift: p.shift}
	}
	return poses
}
