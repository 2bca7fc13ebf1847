package propose

import (
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// A descriptor sums up the surface round a point, in rings and heights about its
// normal, as harmonics of the angle. Spinning the surface only shifts their phases.
const (
	rings, heights = 4, 5
	channels       = 3 // a normal's parts: along the axis, outwards and round it
	bins           = rings * heights * channels
	harmonics      = 5 // from 0
	// A descriptor has the bins for harmonic 0, then for the cosine and sine of each other.
	waves          = 2*harmonics - 1
	descriptorSize = bins * waves

	descriptorRadius = 5    // in pitches
	descriptorPitch  = 0.55 // of the points that it looks at, in pitches
	highest          = 0.7  // of the heights, in its radius
)

// frame returns a rotation whose last column is the mean normal round a point, and
// the points within the descriptor's radius, of the first so many.
func (b *body) frame(i, count int, radius float64, near []int32) (vec.M, []int32) {
	var axis vec.V
	at, normal := b.points[i], b.normals[i]
	for k, p := range b.points[:count] {
		distance2 := p.Minus(at).Length2()
		if distance2 >= radius*radius {
			continue
		}
		near = append(near, int32(k))
		cos := b.normals[k].Dot(normal)
		if w := 1 - 4*distance2/(radius*radius); w > 0 && (cos > 0 || !b.signed) {
			axis = axis.Add(math.Copysign(w, cos), b.normals[k])
		}
	}
	axis = axis.Add(1e-9, normal).Unit()
	u := axis.Across()
	return vec.M{X: u, Y: axis.Cross(u), Z: axis}, near
}

// describe writes the descriptor, of unit length, of the points near a centre. Unless
// the normals of both sets are signed, it squares their parts.
func (b *body) describe(out []float64, center vec.V, frame *vec.M, near []int32, radius float64, signed bool) {
	var sums [bins][waves]float64
	for _, k := range near {
		p, n := frame.Back(b.points[k].Minus(center)).Times(1/radius), frame.Back(b.normals[k])
		if b.signed && n.Z < -0.3 && signed {
			continue
		}
		rho := math.Sqrt(p.X*p.X+p.Y*p.Y) + 1e-12
		cos, sin := p.X/rho, p.Y/rho
		parts := [channels]float64{n.Z, n.X*cos + n.Y*sin, n.Y*cos - n.X*sin}
		if !signed {
			parts = [channels]float64{parts[0] * parts[0], parts[1] * parts[1], parts[2] * parts[2]}
		}
		var wave [waves]float64
		wave[0] = min(1, 4*(1-p.Length())) / math.Sqrt(rho+0.15)
		for m, c, s := 1, cos, sin; m < harmonics; m, c, s = m+1, c*cos-s*sin, s*cos+c*sin {
			size := wave[0] * math.Sqrt2 * min(1, 6*rho/float64(m))
			wave[2*m-1], wave[2*m] = size*c, size*s
		}
		ring, outer := between(rho*rings-0.5, rings)
		height, upper := between((p.Z/highest+1)/2*(heights-1), heights)
		for corner, w := range [4]float64{(1 - outer) * (1 - upper), (1 - outer) * upper, outer * (1 - upper), outer * upper} {
			first := ((ring+corner/2)*heights + height + corner%2) * channels
			for c, part := range parts {
				s, v := &sums[first+c], w*part
				s[0], s[1], s[2], s[3], s[4] = s[0]+v*wave[0], s[1]+v*wave[1], s[2]+v*wave[2], s[3]+v*wave[3], s[4]+v*wave[4]
				s[5], s[6], s[7], s[8] = s[5]+v*wave[5], s[6]+v*wave[6], s[7]+v*wave[7], s[8]+v*wave[8]
			}
		}
	}
	for bin := range sums {
		for w, v := range sums[bin] {
			out[w*bins+bin] = v
		}
	}
	inverse := 1 / math.Sqrt(kernel.Dot(out, out)+1e-300)
	for i := range out {
		out[i] *= inverse
	}
}

// between returns the lower of the two bins, of so many, that a place lies between, and the upper's share.
func between(place float64, count int) (int, float64) {
	place = max(0, min(float64(count-1)-1e-9, place))
	return int(place), place - math.Floor(place)
}

// spins is how many angles about the normal are tried.
const spins = 24

// A correlator holds correlate's buffers.
type correlator struct {
	floats []float64
	best   []uint64
}

// correlate writes, for each row of some and each column of others, their best
// correlation over so many of the spins, and that spin.
func (c *correlator) correlate(likeness []float32, spin []uint8, some, others linalg.Matrix, tried int) {
	rows, n := some.Rows, others.Cols
	c.floats, c.best = slices.Grow(c.floats[:0], rows*(waves*n+2*bins)+tried*n), slices.Grow(c.best[:0], n)
	terms, rest := c.floats[:rows*waves*n], c.floats[rows*waves*n:cap(c.floats)]
	turned, values, best := rest[:rows*2*bins], rest[rows*2*bins:][:tried*n], c.best[:n]
	clear(terms)
	kernel.MulAdd(rows, n, bins, 1, some.Data, some.Cols, others.Data, n, terms, waves*n)
	for first := 1; first < waves; first += 2 {
		// With a and b the complex harmonics, the real and imaginary parts of Σ conj(a)·b.
		for i := range rows {
			for k, re := range some.Row(i)[first*bins:][:bins] {
				turned[2*i*bins+k], turned[(2*i+1)*bins+k] = -some.At(i, (first+1)*bins+k), re
			}
		}
		b := others.Data[first*bins*n:]
		kernel.MulAdd(rows, n, 2*bins, 1, some.Data[first*bins:], some.Cols, b, n, terms[first*n:], waves*n)
		kernel.MulAdd(rows, n, 2*bins, 1, turned, 2*bins, b, n, terms[(first+1)*n:], waves*n)
	}
	for i := range rows {
		for at := range values {
			values[at] = 2
		}
		kernel.MulAdd(tried, n, waves, 1, spinWaves[:], waves, terms[i*waves*n:], n, values, n)
		// Positive numbers order as their bits do, of which the last can carry the spin.
		clear(best)
		for s := range tried {
			for j, v := range values[s*n:][:len(best)] {
				best[j] = max(best[j], math.Float64bits(v)&^0xff|uint64(s))
			}
		}
		for j, bits := range best {
			likeness[i*n+j], spin[i*n+j] = float32(math.Float64frombits(bits)-2), uint8(bits)
		}
	}
}

// spinWaves has 1, cos θ, sin θ, cos 2θ, … for each spin θ.
var spinWaves = func() (table [spins * waves]float64) {
	for s := range spins {
		row := table[s*waves:]
		row[0] = 1
		for m := 1; m < harmonics; m++ {
			row[2*m], row[2*m-1] = math.Sincos(2 * math.Pi * float64(s*m) / spins)
		}
	}
	return table
}()
